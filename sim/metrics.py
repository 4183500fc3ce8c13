"""Figures of a finished simulation, the paper's Table 6 among them."""

import statistics
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any, get_type_hints

import numpy as np

from radio.network import Bools
from scenarios.scenario import Scenario
from sim.logs import Logs

EQUAL_WITHIN = 1e-6
_ROUNDING_KWH = 1e-11

SETBACKS = ("aborted_sorties", "cancelled_sorties", "lost_area_slots", "changed_dispatch_slots")
"""The metrics that compare a day as flown with its plan."""


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """The figures of every summary, in order. docs/outputs.md defines them. A ratio with no divisor is None."""

    objective: float
    planned_objective: float
    throughput_revenue: float
    energy_balance: float
    unserved_cost: float
    fuel_cost: float
    flight_cost: float
    restart_cost: float
    crew_cost: float
    refill_cost: float
    aborted_sorties: int
    cancelled_sorties: int
    gained_area_slots: int
    lost_area_slots: int
    changed_dispatch_slots: int
    replans: int
    replans_kept: int
    unserved_person_hours: float
    served_fraction: float | None
    longest_outage_minutes: float
    dark_hours: float
    restarts: int
    sorties: int
    covered_fraction: float
    areas_covered: int
    total_rate_mbps: float
    rate_fraction: float | None
    fairness: float | None
    released_mhz: float
    assigned_mhz: float
    solar_kwh: float
    load_kwh: float
    generated_kwh: float
    charged_kwh: float
    bought_kwh: float
    sold_kwh: float
    curtailed_kwh: float
    peak_import_kw: float
    sold_fraction: float | None
    battery_drawdown_kwh: float
    min_battery_wh: float | None
    stay_fraction: float | None
    rec_fraction: float | None
    mov_fraction: float | None
    cov_fraction: float | None


METRICS: dict[str, Any] = get_type_hints(Metrics)
"""Each metric's name and type."""
COST_METRICS = {"fixed_cost": float, "net": float}
"""Those that exist only where the scenario has `[costs]`."""


def ratio(numerator: float, denominator: float) -> float | None:
    """The quotient, or None if there is nothing to divide by."""
    return float(numerator / denominator) if denominator else None


def relative_gap(objective: float, bound: float | None) -> float | None:
    """(bound − objective) ÷ |objective|, and 0 where the two are within 1e-6."""
    if bound is None:
        return None
    return 0.0 if bound - objective <= EQUAL_WITHIN else ratio(bound - objective, abs(objective))


def bought_saving(bought_kwh: float, mc_nes_bought_kwh: float) -> float | None:
    """The share of MC-NES's purchases that a plan does without."""
    return ratio(mc_nes_bought_kwh - bought_kwh, mc_nes_bought_kwh)


def fixed_cost(scenario: Scenario, most_pads_used: list[int]) -> float | None:
    """What the equipment costs over the horizon. A site with no `pads` pays for as many as it used at once."""
    costs, sites = scenario.spec.costs, scenario.spec.sites
    if costs is None:
        return None
    pads = sum(used if site.pads is None else site.pads for site, used in zip(sites, most_pads_used, strict=True))
    kwp = sum(site.pv_kwp for site in sites)
    per_day = costs.per_uav_day * scenario.fleet_size + costs.per_kwp_day * kwp + costs.per_pad_day * pads
    per_day += costs.per_battery_kwh_day * sum(site.battery.kwh for site in sites if site.battery)
    per_day += costs.per_generator_kw_day * sum(site.generator.kw for site in sites if site.generator)
    if crews := scenario.crews:
        per_day += costs.per_crew_day * int(crews.on_duty.any(axis=0).sum())
    carried = Counter(unit for crew in scenario.spec.crews if crew.start for unit in crew.start.carrying)
    for each in scenario.spec.equipment:
        units = sum(each.stock.values()) + len(each.deployed) + carried[each.id]
        per_day += (costs.per_unit_day or {}).get(each.id, 0.0) * units
    return per_day * scenario.horizon.days


def measure(logs: Logs) -> dict[str, float | None]:
    """Every name in METRICS, and in COST_METRICS where the scenario has costs."""
    scenario, uavs, planned = logs.scenario, logs.uavs.values(), logs.planned or logs
    hours, covered, money = scenario.horizon.slot_hours, logs.covered_by >= 0, logs.money()
    unserved = 1 - logs.served_share()
    area_mbps = logs.rate_mbps.mean(axis=0)
    actions = Counter(map(attrgetter("action"), chain.from_iterable(log.steps for log in uavs)))
    events = Counter(event.event for event in logs.events)
    person_slots = float(unserved.sum(axis=0) @ scenario.people)
    unserved_fraction = ratio(person_slots, scenario.horizon.slots * scenario.people.sum())
    redispatched = logs.cell_on != planned.cell_on
    redispatched |= abs(logs.battery_kwh - planned.battery_kwh) > _ROUNDING_KWH
    redispatched |= abs(logs.generated_kwh - planned.generated_kwh) > _ROUNDING_KWH
    in_outage = (unserved > 0.5 + 1e-9) & (scenario.people > 0)
    metrics = Metrics(
        objective=logs.objective,
        planned_objective=planned.objective,
        **money._asdict(),
        refill_cost=logs.refill_cost,
        aborted_sorties=events["aborted"],
        cancelled_sorties=events["cancelled"],
        gained_area_slots=int(((planned.covered_by < 0) & covered).sum()),
        lost_area_slots=int(((planned.covered_by >= 0) & ~covered).sum()),
        changed_dispatch_slots=int(redispatched.sum()),
        replans=events["replan"],
        replans_kept=logs.plans_taken,
        unserved_person_hours=person_slots * hours,
        served_fraction=None if unserved_fraction is None else 1 - unserved_fraction,
        longest_outage_minutes=_longest_run(in_outage) * scenario.horizon.slot_s / 60,
        dark_hours=float((~logs.cell_on).sum() * hours),
        restarts=logs.restarts(),
        sorties=sum(logs.takeoffs),
        covered_fraction=float(covered.mean()),
        areas_covered=int(covered.any(axis=0).sum()),
        total_rate_mbps=float(logs.rate_mbps.sum()),
        rate_fraction=ratio(logs.rate_mbps.mean(), statistics.mean(scenario.network.cover_rate_mbps.tolist())),
        fairness=ratio(area_mbps.sum() ** 2, len(area_mbps) * (area_mbps**2).sum()),
        released_mhz=float(logs.released_mhz.sum()),
        assigned_mhz=float(logs.granted_mhz.sum()),
        solar_kwh=float(logs.solar_kwh.sum()),
        load_kwh=float(logs.load_kwh.sum()),
        generated_kwh=float(logs.generated_kwh.sum()),
        charged_kwh=float(logs.charged_kwh.sum()),
        bought_kwh=float(logs.bought_kwh.sum()),
        sold_kwh=float(logs.sold_kwh.sum()),
        curtailed_kwh=float(logs.curtailed_kwh.sum()),
        peak_import_kw=float(logs.bought_kwh.max() / hours),
        sold_fraction=ratio(logs.sold_kwh.sum(), logs.solar_kwh.sum()),
        battery_drawdown_kwh=round(sum(log.start.battery_wh - log.battery_wh[-1] for log in uavs) / 1000, 12) + 0.0,
        min_battery_wh=min((min(log.battery_wh) for log in uavs), default=None),
        stay_fraction=ratio(actions["STAY"], actions.total()),
        rec_fraction=ratio(actions["REC"], actions.total()),
        mov_fraction=ratio(actions["MOV"], actions.total()),
        cov_fraction=ratio(actions["COV"], actions.total()),
    )
    figures = dict(vars(metrics))
    if (cost := fixed_cost(scenario, logs.pads_used.max(axis=0).tolist())) is not None:
        figures |= zip(COST_METRICS, (cost, metrics.objective - cost), strict=True)
    return figures


def _longest_run(flags: Bools) -> int:
    """The most consecutive slots that are true in any one column."""
    slots = np.arange(1, len(flags) + 1)[:, None]
    return int((slots - np.maximum.accumulate(np.where(flags, 0, slots))).max())
