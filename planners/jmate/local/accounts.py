"""What the sorties and charges use and earn, kept up to date. Sites' batteries and dark cells stay fixed."""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import compiled, inlined
from planners.jmate.local.flight_index import Record, Records, records
from planners.jmate.model import capacities
from planners.jmate.model.instance import Instance, Radio
from planners.jmate.model.objective import cover_service, cover_terms, user_excess
from planners.jmate.model.schedule import Schedule, pad_draw_wh, usage
from planners.jmate.model.sites import has_tank, spare_wh
from radio.network import Bools, Floats, Ints, sum_links


class Accounts(NamedTuple):
    """A site's energies and their prices are on the UAVs' side of the charger."""

    areas: Records
    """[area, slot + 1]: the `gain` from covering, grants aside, and a running total of the `estimate` with grants."""
    cells: Records
    """[site, slot]: the bandwidth that is released, and what a MHz earns on the best link that is not covered."""
    sites: Records
    """[base, slot]: a pad costs the `price`, and each beyond the `limit` the `penalty` too. The meter's three prices
    hold up to `curtailed_wh`, `sun_wh` and `most_wh`. One charge pays `own_per_wh` more for its part beyond the sun."""
    pilots: Records
    """[slot], with a typical price of energy."""
    has_few_pilots: bool
    radio: Radio
    area_start: Ints
    """[area + 1]: where each area's links start in the next."""
    area_links: Ints
    rows: Records
    """A user's: each unit of `excess` costs the `price`, and above 0 the `penalty` too."""
    terms: Records
    """What covering adds to those rows, from each area and slot's `first_term` to the next slot's."""


def accounts_of(instance: Instance, schedule: Schedule) -> Accounts:
    """With the schedule's use of everything, and no prices yet."""
    power, slots, efficiency = instance.power, instance.slots, instance.charge_efficiency
    radio = instance.radio._replace(value_per_mhz=instance.radio.value_per_mhz * ~schedule.dark[:, instance.radio.site])
    areas = records((instance.areas, slots + 1), "first_term", "gain estimate", "is_covered")
    limit, used, resources = capacities.limits(instance), usage(instance, schedule), instance.resources
    areas["is_covered"][:, :-1] = used[:, resources.areas].T
    rows = records(len(instance.user_rows.rhs), floats="excess price penalty")
    rows["excess"], (place, row, value) = user_excess(instance, schedule), cover_terms(instance, schedule.dark)
    order, terms = np.argsort(place, kind="stable"), records(len(place), "row", "value")
    terms["row"], terms["value"] = row[order], value[order]
    areas["first_term"] = np.searchsorted(
        place[order], np.arange(instance.areas)[:, None] * slots + np.arange(slots + 1)
    )

    meter = "drawn_wh curtailed_wh sun_wh most_wh curtailed_per_wh sun_per_wh bought_per_wh own_per_wh"
    sites = records((instance.bases, slots), "used limit", "price penalty " + meter)
    sun_wh = spare_wh(power, np.zeros(1), schedule.battery_wh, 0.0, schedule.dark)
    ration_wh = schedule.generator_wh + (power.tank_wh - schedule.generator_wh.sum(axis=0)) / slots
    made_wh = np.where(has_tank(power), np.minimum(ration_wh, power.generator_wh), power.generator_wh)
    edges_wh = sun_wh - power.export_wh, sun_wh, sun_wh + power.import_wh + made_wh
    for name, energy_wh in zip(meter.split(), (pad_draw_wh(instance, schedule), *edges_wh), strict=False):
        sites[name] = energy_wh.T[: instance.bases] * efficiency
    sites["most_wh"] = np.maximum(sites["most_wh"], sites["drawn_wh"])
    sites["used"], sites["limit"] = used[:, resources.pads].T, limit[:, resources.pads].T
    pilots = records(slots, "used limit", "energy_per_wh")
    pilots["used"], pilots["limit"] = used[:, resources.pilots], limit[:, resources.pilots]

    order = np.argsort(radio.area, kind="stable")
    links = np.searchsorted(radio.area[order], np.arange(instance.areas + 1)), order
    cells = records((instance.sites, slots), floats="released_mhz best_per_mhz")
    radio = radio._replace(value_per_mhz=np.ascontiguousarray(radio.value_per_mhz))
    accounts = Accounts(
        areas, cells, sites, pilots, bool((pilots["limit"] < instance.uavs).any()), radio, *links, rows, terms
    )
    if len(radio.area):
        has_links, released = np.diff(radio.cell_start) > 0, areas["is_covered"][radio.area, :-1]
        first = radio.cell_start[:-1][has_links]
        cells["released_mhz"][has_links] = np.add.reduceat(released * radio.bandwidth_mhz[:, None], first)
        cells["best_per_mhz"][has_links] = np.maximum.reduceat(~released * radio.value_per_mhz.T, first)
    price_areas(accounts, instance, schedule.dark)
    return accounts


def price_areas(accounts: Accounts, instance: Instance, dark: Bools) -> None:
    """Set each area's gain. Where cells share the service, that holds only while the others stay as they are."""
    radio, covered = accounts.radio, accounts.areas["is_covered"][:, :-1].T
    baseline = sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.area, instance.areas)
    accounts.areas["gain"][:, :-1] = (radio.cover_value + cover_service(instance, covered, dark) - baseline).T


def meter_prices(instance: Instance) -> Floats:
    """[base, slot, segment]: a site that has no grid pays for fuel."""
    power = instance.power
    bought = np.where(power.import_wh > 0, power.buy_per_wh[:, None], np.maximum(power.fuel_per_wh, 0))
    prices = np.broadcast_arrays(0.0, power.sell_per_wh, bought.T[: instance.bases])
    return np.stack(prices, axis=2) / instance.charge_efficiency


@compiled
def estimate_areas(accounts: Accounts) -> None:
    """Note what each area earns by being covered, while the others stay as they are."""
    areas, slots = accounts.areas.shape
    for area in range(areas):
        for slot in range(slots - 1):
            gain = 0.0
            for _ in range(2):
                sign = -1 if accounts.areas[area, slot].is_covered else 1
                gain = sign * book_cover(accounts, area, slot, sign)
            accounts.areas[area, slot + 1].estimate = accounts.areas[area, slot].estimate + gain


@inlined
def book_cover(accounts: Accounts, area: int, slot: int, sign: int) -> float:
    """Cover an area, or if the sign is negative leave it. Returns the gain."""
    radio, now, here = accounts.radio, at(slot), accounts.areas[at(area), at(slot)]
    here.is_covered, gain = sign > 0, sign * here.gain
    for nth in range(at(accounts.area_start[at(area)]), at(accounts.area_start[at(area + 1)])):
        link = at(accounts.area_links[nth])
        site, per_mhz = at(radio.site[link]), radio.value_per_mhz[now, link]
        cell = accounts.cells[site, now]
        best = max(cell.best_per_mhz, per_mhz * (sign < 0))
        if sign > 0 and 0 < best <= per_mhz:
            best = 0.0
            for other in range(at(radio.cell_start[site]), at(radio.cell_start[site + at(1)])):
                is_open = not accounts.areas[at(radio.area[other]), now].is_covered
                best = max(best, radio.value_per_mhz[now, other] * is_open)
        released_mhz = cell.released_mhz + sign * radio.bandwidth_mhz[link]
        gain += released_mhz * best - cell.released_mhz * cell.best_per_mhz
        cell.released_mhz, cell.best_per_mhz = released_mhz, best
    for nth in range(at(here.first_term), at(accounts.areas[at(area), now + at(1)].first_term)):
        row, change = accounts.rows[at(accounts.terms[nth].row)], sign * accounts.terms[nth].value
        gain -= row.price * change + row.penalty * (max(row.excess + change, 0.0) - max(row.excess, 0.0))
        row.excess += change
    return gain


@inlined
def charge_cost(site: Record, others_wh: float, own_wh: float) -> float:
    """What a site's pads cost in energy, if one UAV takes so much and the others so much."""
    drawn_wh = others_wh + own_wh
    return (
        site.curtailed_per_wh * drawn_wh
        + (site.sun_per_wh - site.curtailed_per_wh) * max(drawn_wh - site.curtailed_wh, 0.0)
        + (site.bought_per_wh - site.sun_per_wh) * max(drawn_wh - site.sun_wh, 0.0)
        + site.own_per_wh * max(own_wh - site.sun_wh, 0.0)
    )


@inlined
def book_charge(site: Record, counts: Record, old_wh: float, new_wh: float) -> float:
    """Change one UAV's charge. Returns the gain."""
    others_wh = site.drawn_wh - old_wh
    site.drawn_wh = others_wh + new_wh
    gain = charge_cost(site, others_wh, old_wh) - charge_cost(site, others_wh, new_wh)
    pads = (new_wh > 0) - (old_wh > 0)
    overused = max(site.used + pads - site.limit, 0) - max(site.used - site.limit, 0)
    site.used, counts.overused = site.used + pads, counts.overused + overused
    return gain - pads * site.price - overused * site.penalty
