"""From a problem to J-MATE's arrays, and from its schedules back to plans."""

from dataclasses import replace

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.jmate.model.flights import list_flights
from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE, Flights, Instance, Radio, Service, Sites, Starts
from planners.jmate.model.schedule import Schedule
from radio.backhaul import Backhaul
from radio.network import Bools, Ints
from sim.plan import Dispatch, Plan, Step
from sim.problem import Problem
from sim.state import UavState

_UNLIMITED_WH = 1e13


def site_order(problem: Problem) -> Ints:
    """The problem's number for each of an instance's sites, which begin with the bases."""
    bases = set(problem.bases)
    return np.argsort([site not in bases for site in problem.sites], kind="stable")


def instance_of(problem: Problem, nearest: int | None = None) -> Instance:
    """The problem's arrays, with flights from and to each area's `nearest` sites, or all in range."""
    uavs, usable_wh, order = len(problem.uavs), problem.battery_wh - problem.reserve_wh, site_order(problem)
    number, (starts, groups), backhaul = np.argsort(order), _starts(problem), problem.backhaul
    flights, pads = list_flights(problem, groups, nearest), [problem.pads[site] for site in order[: len(problem.bases)]]
    cell_number = np.append(number, len(order) + np.arange(len(problem.areas)))
    assignment = replace(
        problem.service,
        cell=cell_number[problem.service.cell],
        bandwidth_mhz=problem.service.bandwidth_mhz[np.argsort(cell_number)],
    )
    uav_masts = None if backhaul.uav_masts is None else backhaul.uav_masts[:, order]
    is_by_links = problem._scenario.serves_by_links and not backhaul.can_fail
    is_too_slow = ~problem.network.uav_serves & problem._scenario.serves_by_links
    return Instance(
        starts=starts,
        ends_full=problem.boundary == "closed",
        usable_wh=usable_wh,
        slot_charge_wh=min(_slot_charge_wh(problem, flights), usable_wh - float(starts.level_wh.min(initial=0.0))),
        charge_efficiency=problem.charge_efficiency,
        refill_per_wh=problem.refill_per_kwh / 1000 / problem.charge_efficiency * (problem.boundary == "refill"),
        pads=np.array([uavs if each is None else min(each, uavs) for each in pads], dtype=np.int64),
        max_airborne=np.array(problem.max_airborne),
        flights=flights,
        radio=_radio(problem, order, is_too_slow, is_by_links),
        service=_service(problem, cell_number, is_too_slow, is_by_links),
        assignment=assignment,
        backhaul=Backhaul(np.append(number, NONE)[backhaul.hangs_on[order]], backhaul.cut[:, order], uav_masts),
        power=_sites(problem, order),
    )


def _slot_charge_wh(problem: Problem, flights: Flights) -> float:
    """The charger's limit, with as much of the simulator's tolerance as lets whole charges make up for a flight."""
    charges, left_wh = np.divmod(flights.energy_wh, problem.slot_charge_wh)
    more_wh = left_wh[charges > 0] / charges[charges > 0]
    return problem.slot_charge_wh + float(more_wh[more_wh < 0.999 * TOLERANCE_WH].max(initial=0.0))


def _starts(problem: Problem) -> tuple[Starts, list[UavState]]:
    """The start groups, and the first UAV of each."""
    firsts: dict[tuple[object, ...], UavState] = {}
    for uav in problem.start.uavs:
        firsts.setdefault(uav[1:], uav)
    numbers = {key: number for number, key in enumerate(firsts)}
    sites = {None: ANYWHERE} | {site: s for s, site in enumerate(problem.bases)}
    level_wh = np.array([uav.battery_wh - problem.reserve_wh for uav in firsts.values()], float)
    # A UAV that a rounding error left under its reserve would cost the search a second copy of its graph.
    level_wh[np.abs(level_wh) < 1e-7] = 0
    starts = Starts(
        group=np.array([numbers[uav[1:]] for uav in problem.start.uavs], np.int64),
        site=np.array([ALOFT if uav.slots_left else sites.get(uav.place, ALOFT) for uav in firsts.values()], np.int64),
        level_wh=level_wh,
    )
    return starts, list(firsts.values())


def _radio(problem: Problem, sites: Ints, is_too_slow: Bools, is_by_links: bool) -> Radio:
    network, per_mbps, backhaul = problem.network, problem.worth_per_mbps, problem.backhaul
    cell_links = [network.cell_links[site] for site in sites]
    order = np.concatenate(cell_links)
    site, area = network.site[order], network.area[order]
    per_mhz = per_mbps[:, area] * network.spectral_efficiency[order] * network.overhead
    return Radio(
        cover_value=np.ascontiguousarray(per_mbps * network.cover_rate_mbps - problem.unserved_cost * is_too_slow),
        cell_start=np.cumsum([0, *map(len, cell_links)]),
        site=np.argsort(sites)[site],
        area=area,
        bandwidth_mhz=network.bandwidth_mhz[order].astype(float),
        serves=network.link_serves[order] & is_by_links,
        value_per_mhz=np.ascontiguousarray(
            per_mhz * backhaul.connected(~problem.power.cell_down, backhaul.cut)[:, site]
        ),
    )


def _service(problem: Problem, cell_number: Ints, is_too_slow: Bools, is_by_links: bool) -> Service:
    """Each cell's pairs are listed from the highest efficiency down. A UAV that is too slow is listed as serving."""
    table, slow = problem.service, np.flatnonzero(is_too_slow)
    mhz = table.people[table.area] * table.mhz_per_mbps * table.mbps_per_person.max()
    cell = cell_number[np.append(table.cell, len(problem.sites) + slow)]
    order = np.lexsort((np.append(table.mhz_per_mbps, 0 * slow), cell))
    return Service(
        unserved_cost=np.array(problem.unserved_cost, order="C"),
        cell_start=np.searchsorted(cell[order], np.arange(len(cell_number) + 1)),
        cell=cell[order],
        area=np.append(table.area, slow)[order],
        share=np.append(table.share, np.ones(len(slow)))[order],
        load=np.append(mhz / np.maximum(table.bandwidth_mhz[table.cell], 1e-12 * mhz + 1e-300), np.zeros(len(slow)))[
            order
        ],
        demand=table.mbps_per_person / (table.mbps_per_person.max() or 1.0),
        is_too_slow=is_too_slow,
        is_by_links=is_by_links,
    )


def _sites(problem: Problem, order: Ints) -> Sites:
    power, sells = problem.power, problem.sell_per_kwh >= 0
    rate_kwh = np.minimum(power.battery_rate_kwh, power.battery_kwh / power.battery_efficiency)
    most_sold_kwh = np.minimum(power.export_kwh, power.solar_kwh + rate_kwh + power.generator_kwh)
    by_site = {
        "solar_wh": power.solar_kwh * 1000,
        "load_wh": power.load_kwh * ~power.cell_down * 1000,
        "import_wh": np.minimum(power.import_kwh * 1000, _UNLIMITED_WH),
        "export_wh": most_sold_kwh * sells[:, None] * 1000,
        "down": power.cell_down,
        "switchable": ~power.cell_down & ~power.must_run,
        "battery_wh": power.battery_kwh * 1000,
        "start_wh": np.array(problem.start.site_battery_kwh) * 1000,
        "rate_wh": rate_kwh * 1000,
        "efficiency": power.battery_efficiency,
        "refill_per_wh": problem.refill_per_kwh / 1000 / power.battery_efficiency * problem.closed,
        "generator_wh": power.generator_kwh * 1000,
        "fuel_per_wh": power.fuel_per_kwh / 1000,
        "tank_wh": np.minimum(power.fuel_start_kwh * 1000, power.generator_kwh * 1000 * problem.slots),
        "restart_cost": np.full(len(order), float(problem.restart_cost)),
        "was_off": np.array([site in problem.start.dark for site in problem.sites]),
    }
    # Compiled loops are specialised to an array's layout, and to whether it can be written to.
    arrays = {name: np.array(array[..., order], order="C") for name, array in by_site.items()}
    return Sites(buy_per_wh=problem.buy_per_kwh / 1000, sell_per_wh=problem.sell_per_kwh * sells / 1000, **arrays)


def plan_of(problem: Problem, instance: Instance, schedule: Schedule) -> Plan:
    """A step for each UAV and slot, and the dispatch of each site that has something to decide."""
    missions = {}
    rows = zip(schedule.flight.tolist(), schedule.site.tolist(), schedule.charge_wh.tolist(), strict=True)
    for uav, (flights, sites, charges_wh) in zip(problem.start.uavs, rows, strict=True):
        steps: list[Step] = []
        for slot, (flight, site, charge_wh) in enumerate(zip(flights, sites, charges_wh, strict=True)):
            if site != NONE:
                steps.append(
                    Step(slot, "REC" if charge_wh else "STAY", problem.bases[site], problem.bases[site], charge_wh)
                )
            elif flight != NONE:
                steps += (Step(slot + n, *arc) for n, arc in enumerate(_arcs(problem, instance, uav, flight)))
        missions[uav.id] = steps
    battery_kwh, generator_kwh = (schedule.battery_wh / 1000).tolist(), (schedule.generator_wh / 1000).tolist()
    cell_on = (~schedule.dark & ~instance.power.down).tolist()
    dispatch = [
        Dispatch(slot, site, battery_kwh[slot][s], generator_kwh[slot][s], cell_on[slot][s])
        for site, s, decides in zip(
            problem.sites, np.argsort(site_order(problem)).tolist(), problem.power.dispatchable, strict=True
        )
        if decides
        for slot in range(problem.slots)
    ]
    return Plan(missions, dispatch=dispatch or None)


def _arcs(problem: Problem, instance: Instance, uav: UavState, number: int) -> list[tuple[str, str, str]]:
    """A flight's action, origin and destination in each of its slots."""
    flights = instance.flights
    origin, area = flights.origin[number], problem.areas[flights.area[number]]
    lead, cover = int(flights.lead_slots[number]), int(flights.cover_slots[number])
    out = ("MOV", uav.origin or "", uav.place or "") if origin == ALOFT else ("MOV", problem.bases[origin], area)
    back = ("MOV", area, problem.bases[flights.destination[number]])
    return [out] * lead + [("COV", area, area)] * cover + [back] * (int(flights.slots[number]) - lead - cover)
