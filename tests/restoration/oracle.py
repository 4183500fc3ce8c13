"""Service worked out afresh from a scenario's keys and a result's tables, sharing no code with the simulator."""

import numpy as np
from pytest import approx
from scipy.optimize import linprog

CAUSES = [f"unserved_{cause}" for cause in ("power", "backhaul", "damage", "full_cell", "out_of_reach")]


def by_slot(table, column, slots):
    return table[column].to_numpy().reshape(-1, slots).T


def share_within(distance_m, disc_m, radius_m):
    """By adding up thin strips of the disc."""
    x = (np.arange(20_000) + 0.5) / 10_000 * disc_m - disc_m
    own, other = np.sqrt(disc_m**2 - x**2), np.sqrt(np.maximum(radius_m**2 - (x - distance_m) ** 2, 0))
    return np.minimum(own, other).sum() / own.sum()


def connected_masts(scenario, slot, on, flown):
    cuts = [*scenario.backhaul_outages, *(scenario.disturbances.backhaul_cuts if flown else ())]
    sites = {site.id: site for site in scenario.spec.sites}

    def connected(site):
        cut = any(name == site and first <= slot < end for name, first, end in cuts)
        return on[site] and not cut and (sites[site].backhaul is None or connected(sites[site].backhaul))

    return [site for site in sites.values() if connected(site.id)]


def offers(scenario, masts, covered):
    """(cell, its MHz, area's index, share, spectral efficiency) for each area that each cell at work can serve."""
    spec, radio, uav = scenario.spec, scenario.spec.radio, scenario.spec.uav

    def apart_m(one, other):
        return np.hypot(one.x_m - other.x_m, one.y_m - other.y_m)

    def serves(mhz, efficiency):
        return 0 < radio.overhead * mhz * efficiency >= radio.min_mbps

    keyless = [area.reach for area in spec.areas] + [uav.cell_radius_m, uav.backhaul_m]
    keyless = radio.mbps_per_person == 0 and all(value is None for value in keyless)
    efficiencies = [area.uav_spectral_efficiency or radio.uav_spectral_efficiency for area in spec.areas]
    for a, area in enumerate(spec.areas):
        links = {
            each.site: each.spectral_efficiency
            for each in area.links
            if serves(each.bandwidth_mhz, each.spectral_efficiency)
        }
        reach = links if area.reach is None else area.reach
        if not (keyless and covered[a]):
            yield from ((mast.id, mast.bandwidth_mhz, a, 1, reach[mast.id]) for mast in masts if mast.id in reach)
        fed = uav.backhaul_m is None or any(m.bandwidth_mhz and apart_m(m, area) <= uav.backhaul_m for m in masts)
        if covered[a] and fed and serves(radio.uav_bandwidth_mhz, efficiencies[a]):
            for b, other in enumerate(spec.areas):
                share = uav.cell_radius_m and share_within(apart_m(area, other), other.radius_m, uav.cell_radius_m)
                yield area.id, radio.uav_bandwidth_mhz, b, a == b if share is None else share, efficiencies[b]


def most_served(offered, people, worth, mbps, overhead):
    """The greatest worth, as one linear programme in people."""
    if not offered:
        return 0.0
    cells = {cell: mhz for cell, mhz, *_ in offered}
    rows = [[(cell == name) * mbps / overhead / efficiency for cell, *_, efficiency in offered] for name in cells]
    rows += [[a == area for _, _, a, _, _ in offered] for area in range(len(people))]
    bounds = [(0, share * people[a]) for _, _, a, share, _ in offered]
    return -linprog([-worth[a] for _, _, a, _, _ in offered], rows, [*cells.values(), *people], bounds=bounds).fun


def assert_service_is_best(result):
    """Check the connected masts, the people served and their causes in every slot. Returns the cost of the rest."""
    scenario, areas = result.scenario, result.areas
    slots, hours, people = scenario.horizon.slots, scenario.horizon.slot_hours, scenario.people
    on, connected = (by_slot(result.sites, name, slots) for name in ("cell_on", "connected"))
    covered, served = (by_slot(areas, name, slots) for name in ("covered", "people_served"))
    flown = result.events.event.eq("backhaul_outage").any()
    for slot, weight in enumerate(scenario.weight):
        masts = connected_masts(scenario, slot, dict(zip(scenario.sites, on[slot], strict=True)), flown)
        assert [site in masts for site in scenario.spec.sites] == connected[slot].tolist()
        mbps = scenario.series["radio", "mbps_per_person"][slot]
        best = most_served(
            list(offers(scenario, masts, covered[slot])), people, weight, mbps, scenario.spec.radio.overhead
        )
        assert served[slot] @ weight == approx(best, rel=1e-4, abs=1e-3)
    assert (areas[CAUSES] >= 0).all(axis=None)
    np.testing.assert_allclose(areas[CAUSES].sum(axis=1), areas.people - areas.people_served, atol=1e-6)
    assert (areas.served == (areas.people_served == areas.people))[areas.people > 0].all()
    assert result.summary["unserved_person_hours"] == approx((people - served).sum() * hours, abs=1e-9)
    return ((people - served) * scenario.weight).sum(axis=1) @ scenario.series["prices", "unserved"] * hours
