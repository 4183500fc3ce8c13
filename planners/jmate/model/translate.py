"""From a problem to J-MATE's arrays, and from its schedules back to plans."""

import numpy as np

from planners.jmate.model.flights import list_flights
from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Instance, Radio, Sites, Starts
from planners.jmate.model.schedule import Schedule
from sim.plan import Dispatch, Plan, Step
from sim.problem import Problem
from sim.state import UavState

_UNLIMITED_WH = 1e13


def instance_of(problem: Problem, nearest: int | None = None) -> Instance:
    """The problem's arrays, with flights from and to each area's `nearest` sites, or all in range."""
    uavs, usable_wh = len(problem.uavs), problem.battery_wh - problem.reserve_wh
    starts, groups = _starts(problem)
    return Instance(
        starts=starts,
        ends_full=problem.boundary == "closed",
        usable_wh=usable_wh,
        slot_charge_wh=min(problem.slot_charge_wh, usable_wh - float(starts.level_wh.min(initial=0.0))),
        charge_efficiency=problem.charge_efficiency,
        refill_per_wh=problem.refill_per_kwh / 1000 / problem.charge_efficiency * (problem.boundary == "refill"),
        pads=np.array([uavs if pads is None else min(pads, uavs) for pads in problem.pads], dtype=np.int64),
        max_airborne=np.array(problem.max_airborne),
        flights=list_flights(problem, groups, nearest),
        radio=_radio(problem),
        power=_sites(problem),
    )


def _starts(problem: Problem) -> tuple[Starts, list[UavState]]:
    """The start groups, and the first UAV of each."""
    firsts: dict[tuple[object, ...], UavState] = {}
    for uav in problem.start.uavs:
        firsts.setdefault(uav[1:], uav)
    numbers = {key: number for number, key in enumerate(firsts)}
    sites = {None: ANYWHERE} | {site: s for s, site in enumerate(problem.sites)}
    level_wh = np.array([uav.battery_wh - problem.reserve_wh for uav in firsts.values()], float)
    # A UAV that a rounding error left under its reserve would cost the search a second copy of its graph.
    level_wh[np.abs(level_wh) < 1e-7] = 0
    starts = Starts(
        group=np.array([numbers[uav[1:]] for uav in problem.start.uavs], np.int64),
        site=np.array([ALOFT if uav.slots_left else sites.get(uav.place, ALOFT) for uav in firsts.values()], np.int64),
        level_wh=level_wh,
    )
    return starts, list(firsts.values())


def _radio(problem: Problem) -> Radio:
    network, per_mbps = problem.network, problem.worth_per_mbps
    order = np.concatenate(network.cell_links)
    site, area = network.site[order], network.area[order]
    per_mhz = per_mbps[:, area] * network.spectral_efficiency[order] * network.overhead
    return Radio(
        cover_value=np.ascontiguousarray(
            per_mbps * network.cover_rate_mbps - problem.unserved_cost * ~network.uav_serves
        ),
        unserved_cost=np.array(problem.unserved_cost, order="C"),
        cell_start=np.cumsum([0, *map(len, network.cell_links)]),
        site=site,
        area=area,
        bandwidth_mhz=network.bandwidth_mhz[order].astype(float),
        serves=network.link_serves[order],
        value_per_mhz=np.ascontiguousarray(per_mhz * ~problem.power.cell_down[:, site]),
    )


def _sites(problem: Problem) -> Sites:
    power, sells = problem.power, problem.sell_per_kwh >= 0
    rate_kwh = np.minimum(power.battery_rate_kwh, power.battery_kwh / power.battery_efficiency)
    sites = Sites(
        buy_per_wh=problem.buy_per_kwh / 1000,
        sell_per_wh=problem.sell_per_kwh * sells / 1000,
        solar_wh=power.solar_kwh * 1000,
        load_wh=power.load_kwh * ~power.cell_down * 1000,
        import_wh=np.minimum(power.import_kwh * 1000, _UNLIMITED_WH),
        export_wh=np.minimum(power.export_kwh, power.solar_kwh + rate_kwh + power.generator_kwh)
        * sells[:, None]
        * 1000,
        down=power.cell_down,
        switchable=~power.cell_down & ~power.must_run,
        battery_wh=power.battery_kwh * 1000,
        start_wh=np.array(problem.start.site_battery_kwh) * 1000,
        rate_wh=rate_kwh * 1000,
        efficiency=power.battery_efficiency,
        refill_per_wh=problem.refill_per_kwh / 1000 / power.battery_efficiency * problem.closed,
        generator_wh=power.generator_kwh * 1000,
        fuel_per_wh=power.fuel_per_kwh / 1000,
    )
    # Compiled loops are specialised to an array's layout, and to whether it can be written to.
    return Sites._make(np.array(array, order="C") for array in sites)


def plan_of(problem: Problem, instance: Instance, schedule: Schedule) -> Plan:
    """A step for each UAV and slot, and the dispatch of each site that has something to decide."""
    missions = {}
    rows = zip(schedule.flight.tolist(), schedule.site.tolist(), schedule.charge_wh.tolist(), strict=True)
    for uav, (flights, sites, charges_wh) in zip(problem.start.uavs, rows, strict=True):
        steps: list[Step] = []
        for slot, (flight, site, charge_wh) in enumerate(zip(flights, sites, charges_wh, strict=True)):
            if site != NONE:
                steps.append(
                    Step(slot, "REC" if charge_wh else "STAY", problem.sites[site], problem.sites[site], charge_wh)
                )
            elif flight != NONE:
                steps += (Step(slot + n, *arc) for n, arc in enumerate(_arcs(problem, instance, uav, flight)))
        missions[uav.id] = steps
    battery_kwh, generator_kwh = (schedule.battery_wh / 1000).tolist(), (schedule.generator_wh / 1000).tolist()
    cell_on = (~schedule.dark & ~instance.power.down).tolist()
    dispatch = [
        Dispatch(slot, problem.sites[s], battery_kwh[slot][s], generator_kwh[slot][s], cell_on[slot][s])
        for s in np.flatnonzero(problem.power.dispatchable).tolist()
        for slot in range(problem.slots)
    ]
    return Plan(missions, dispatch=dispatch or None)


def _arcs(problem: Problem, instance: Instance, uav: UavState, number: int) -> list[tuple[str, str, str]]:
    """A flight's action, origin and destination in each of its slots."""
    flights = instance.flights
    origin, area = flights.origin[number], problem.areas[flights.area[number]]
    lead, cover = int(flights.lead_slots[number]), int(flights.cover_slots[number])
    out = ("MOV", uav.origin or "", uav.place or "") if origin == ALOFT else ("MOV", problem.sites[origin], area)
    back = ("MOV", area, problem.sites[flights.destination[number]])
    return [out] * lead + [("COV", area, area)] * cover + [back] * (int(flights.slots[number]) - lead - cover)
