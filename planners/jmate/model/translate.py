"""From a problem to J-MATE's arrays, and from its schedules back to plans."""

from itertools import product

import numpy as np

from energy.battery import TOLERANCE_WH
from planners.jmate.model.instance import ALOFT, Flights, Instance, Links
from planners.jmate.model.schedule import NONE, Schedule
from radio.network import rates_mbps
from sim.plan import Plan, Step
from sim.problem import Problem


def instance_of(problem: Problem, nearest: int | None = None) -> Instance:
    """With flights from and to each area's `nearest` sites, or all in range."""
    network, worth, uavs = problem.network, problem.worth_per_mbps, len(problem.uavs)
    usable_wh = problem.battery_wh - problem.reserve_wh
    baseline_mbps = rates_mbps(network, np.zeros((1, network.areas), bool), np.zeros((1, len(network.area))))
    order = np.concatenate(network.cell_links)
    return Instance(
        uavs=uavs,
        closed=problem.closed,
        usable_wh=usable_wh,
        slot_charge_wh=min(problem.slot_charge_wh, usable_wh),
        pads=np.array([uavs if pads is None else min(pads, uavs) for pads in problem.pads], dtype=np.int64),
        buy_per_wh=problem.buy_per_kwh / 1000,
        sell_per_wh=np.maximum(problem.sell_per_kwh, 0.0) / 1000,
        solar_wh=np.ascontiguousarray(problem.solar_kwh * 1000),
        baseline_worth=float((worth * baseline_mbps).sum()),
        cover_worth=np.ascontiguousarray(worth * (network.uav_rate_mbps - baseline_mbps)),
        flights=_flights(problem, usable_wh, nearest),
        links=Links(
            np.cumsum([0, *map(len, network.cell_links)]),
            network.area[order],
            network.bandwidth_mhz[order],
            np.ascontiguousarray((worth[:, network.area] * network.spectral_efficiency * network.overhead)[:, order]),
        ),
    )


def _flights(problem: Problem, usable_wh: float, nearest: int | None) -> Flights:
    index = {site: s for s, site in enumerate(problem.sites)}
    aloft = [] if problem.closed else [(ALOFT, 0.0)]
    trips = []
    for a, area in enumerate(problem.areas):
        sites = problem.sites_in_range(area)[:nearest]
        outs = [(index[site], problem.energy_wh("MOV", site, area)) for site in sites] + aloft
        backs = [(index[site], problem.energy_wh("MOV", area, site)) for site in sites] + aloft
        cover_wh = problem.energy_wh("COV", area, area)
        trips += [(o, a, d, out_wh + back_wh, cover_wh) for (o, out_wh), (d, back_wh) in product(outs, backs)]
    table = np.array(trips).reshape(-1, 5)
    legs = (table[:, 0] != ALOFT).astype(np.int64) + (table[:, 2] != ALOFT)
    longest = np.floor((usable_wh + TOLERANCE_WH * 0.999 - table[:, 3]) / table[:, 4])
    lengths = np.clip(longest, -1, np.maximum(problem.slots - legs, -1)).astype(np.int64) + 1
    trip = np.repeat(np.arange(len(table)), lengths)
    cover_slots = np.arange(len(trip)) - np.repeat(lengths.cumsum() - lengths, lengths)
    origin, area_of, destination = table[trip, :3].astype(np.int64).T
    slots = legs[trip] + cover_slots
    first = np.where(destination == ALOFT, problem.slots - slots, 0)
    last = np.where(origin == ALOFT, 0, problem.slots - slots)
    energy_wh = np.minimum(table[trip, 3] + cover_slots * table[trip, 4], usable_wh)
    columns = origin, area_of, cover_slots, destination, energy_wh, slots, first, last
    return Flights._make(column[first <= last] for column in columns)


def plan_of(problem: Problem, instance: Instance, schedule: Schedule) -> Plan:
    flights, sites = instance.flights, problem.sites
    missions = {}
    for uav, *rows in zip(problem.uavs, *(array.tolist() for array in schedule), strict=True):
        steps: list[Step] = []
        for slot, (flight, site, charge_wh) in enumerate(zip(*rows, strict=True)):
            if site != NONE:
                steps.append(Step(slot, "REC" if charge_wh else "STAY", sites[site], sites[site], charge_wh))
            elif flight != NONE:
                origin, area = flights.origin[flight], problem.areas[flights.area[flight]]
                if origin != ALOFT:
                    steps.append(Step(slot, "MOV", sites[origin], area))
                steps += [Step(len(steps) + n, "COV", area, area) for n in range(flights.cover_slots[flight])]
                if (destination := flights.destination[flight]) != ALOFT:
                    steps.append(Step(len(steps), "MOV", area, sites[destination]))
        missions[uav] = steps
    return Plan(missions)
