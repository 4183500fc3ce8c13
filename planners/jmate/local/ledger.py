"""What the sorties and charges use and earn, kept up to date. Sites' batteries and dark cells stay fixed."""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import compiled, inlined
from planners.jmate.local.routes import Record, Records, records
from planners.jmate.model.instance import Instance, Radio
from planners.jmate.model.radio import serving_cells
from planners.jmate.model.schedule import Schedule, airborne, coverage, pad_draw_wh, pads_in_use
from planners.jmate.model.sites import spare_wh
from radio.network import Floats, Ints, sum_links


class Ledger(NamedTuple):
    """A site's energies and their prices are on the UAVs' side of the charger."""

    areas: Records
    """[area, slot + 1]: the `gain` from covering, grants aside, and a running total of the `estimate` with grants."""
    cells: Records
    """[site, slot]: the bandwidth that is released, and what a MHz earns on the best link that is not covered."""
    sites: Records
    """[site, slot]: a pad costs the `price`, and each beyond the `limit` the `penalty` too. The meter's three prices
    hold up to `curtailed_wh`, `sun_wh` and `most_wh`. One charge pays `own_per_wh` more for its part beyond the sun."""
    pilots: Records
    """[slot], with a typical price of energy."""
    has_few_pilots: bool
    radio: Radio
    area_start: Ints
    """[area + 1]: where each area's links start in the next."""
    area_links: Ints


def ledger_of(instance: Instance, schedule: Schedule) -> Ledger:
    """With the schedule's use of everything, and no prices yet."""
    power, slots, efficiency = instance.power, instance.slots, instance.charge_efficiency
    radio = instance.radio._replace(value_per_mhz=instance.radio.value_per_mhz * ~schedule.dark[:, instance.radio.site])
    areas = records((instance.areas, slots + 1), floats="gain estimate", bools="is_covered")
    unserved = radio.unserved_cost * (serving_cells(instance, ~power.down & ~schedule.dark) == 0)
    baseline = sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.area, instance.areas)
    areas["gain"][:, :-1] = (radio.cover_value + unserved - baseline).T
    areas["is_covered"][:, :-1] = coverage(instance, schedule).T

    meter = "drawn_wh curtailed_wh sun_wh most_wh curtailed_per_wh sun_per_wh bought_per_wh own_per_wh"
    sites = records((instance.sites, slots), "used limit", "price penalty " + meter)
    sun_wh = spare_wh(power, np.zeros(1), schedule.battery_wh, 0.0, schedule.dark)
    edges_wh = sun_wh - power.export_wh, sun_wh, sun_wh + power.import_wh + power.generator_wh
    for name, energy_wh in zip(meter.split(), (pad_draw_wh(instance, schedule), *edges_wh), strict=False):
        sites[name] = energy_wh.T * efficiency
    sites["most_wh"] = np.maximum(sites["most_wh"], sites["drawn_wh"])
    sites["used"], sites["limit"] = pads_in_use(instance, schedule).T, instance.pads[:, None]
    pilots = records(slots, "used limit", "energy_per_wh")
    pilots["used"], pilots["limit"] = airborne(instance, schedule), instance.max_airborne

    order = np.argsort(radio.area, kind="stable")
    links = np.searchsorted(radio.area[order], np.arange(instance.areas + 1)), order
    cells = records((instance.sites, slots), floats="released_mhz best_per_mhz")
    radio = radio._replace(value_per_mhz=np.ascontiguousarray(radio.value_per_mhz))
    ledger = Ledger(areas, cells, sites, pilots, bool((instance.max_airborne < instance.uavs).any()), radio, *links)
    if len(radio.area):
        has_links, released = np.diff(radio.cell_start) > 0, areas["is_covered"][radio.area, :-1]
        first = radio.cell_start[:-1][has_links]
        cells["released_mhz"][has_links] = np.add.reduceat(released * radio.bandwidth_mhz[:, None], first)
        cells["best_per_mhz"][has_links] = np.maximum.reduceat(~released * radio.value_per_mhz.T, first)
    return ledger


def meter_prices(instance: Instance) -> Floats:
    """[site, slot, segment]: a site that has no grid pays for fuel."""
    power = instance.power
    bought = np.where(power.import_wh > 0, power.buy_per_wh[:, None], np.maximum(power.fuel_per_wh, 0))
    prices = np.broadcast_arrays(0.0, power.sell_per_wh, bought.T)
    return np.stack(prices, axis=2) / instance.charge_efficiency


@compiled
def estimate_areas(ledger: Ledger) -> None:
    """Note what each area earns by being covered, while the others stay as they are."""
    areas, slots = ledger.areas.shape
    for area in range(areas):
        for slot in range(slots - 1):
            gain = 0.0
            for _ in range(2):
                sign = -1 if ledger.areas[area, slot].is_covered else 1
                gain = sign * book_cover(ledger, area, slot, sign)
            ledger.areas[area, slot + 1].estimate = ledger.areas[area, slot].estimate + gain


@inlined
def book_cover(ledger: Ledger, area: int, slot: int, sign: int) -> float:
    """Cover an area, or if the sign is negative leave it. Returns the gain."""
    radio, now, here = ledger.radio, at(slot), ledger.areas[at(area), at(slot)]
    here.is_covered, gain = sign > 0, sign * here.gain
    for nth in range(at(ledger.area_start[at(area)]), at(ledger.area_start[at(area + 1)])):
        link = at(ledger.area_links[nth])
        site, per_mhz = at(radio.site[link]), radio.value_per_mhz[now, link]
        cell = ledger.cells[site, now]
        best = max(cell.best_per_mhz, per_mhz * (sign < 0))
        if sign > 0 and 0 < best <= per_mhz:
            best = 0.0
            for other in range(at(radio.cell_start[site]), at(radio.cell_start[site + at(1)])):
                is_open = not ledger.areas[at(radio.area[other]), now].is_covered
                best = max(best, radio.value_per_mhz[now, other] * is_open)
        released_mhz = cell.released_mhz + sign * radio.bandwidth_mhz[link]
        gain += released_mhz * best - cell.released_mhz * cell.best_per_mhz
        cell.released_mhz, cell.best_per_mhz = released_mhz, best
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
