"""The state of a finished run at some time, and the scenario that goes on from it."""

import math
from collections.abc import Sequence
from datetime import datetime, time
from itertools import takewhile
from typing import TYPE_CHECKING, Protocol

from energy.battery import TOLERANCE_WH
from scenarios.errors import InputError, show, warn
from scenarios.graph import Arcs, shared_arcs
from scenarios.horizon import Horizon, seconds_into, warn_of_several_days
from scenarios.scenario import Scenario
from scenarios.schema.ids import find_id, id_lookup, which_uav
from scenarios.schema.operations import SPAN_KEYS
from scenarios.schema.times import moment_or_time
from sim.events import OUTAGES
from sim.logs import Logs, UavLog
from sim.plan import Job, Plan, Step
from sim.remainder import remainder
from sim.simulation import Simulation
from sim.state import State, UavState, initial_state
from sim.violations import Violation

if TYPE_CHECKING:
    import pandas as pd


class Run(Protocol):
    """What is needed of a `Result`."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def planner(self) -> str: ...
    @property
    def violations(self) -> list[Violation]: ...
    @property
    def uavs(self) -> "pd.DataFrame": ...
    @property
    def sites(self) -> "pd.DataFrame": ...
    @property
    def events(self) -> "pd.DataFrame": ...


def scenario_at(result: Run, when: str | datetime | time, without: Sequence[str], jobs: Sequence[Job]) -> Scenario:
    """`Result.scenario_at`, given the jobs of the day as flown."""
    scenario = result.scenario
    if result.violations:
        raise InputError(
            f"{result.planner}'s plan cannot be flown, so it leads to no state: {result.violations[0].message} "
            "Start from a feasible run."
        )
    state = _state(result, _slot(when, scenario.horizon))
    if scenario.crews:
        # Nothing that happens to UAVs or sites moves a crew or a unit.
        (day := Simulation(scenario, Plan({}, jobs=jobs))).run_to(state.slot)
        state = state._replace(crews=day.state.crews, stock=day.state.stock, units=day.state.units)
    names = [uav.id for uav in state.uavs] + [crew.id for crew in state.crews]
    lookup, out = id_lookup(names), set(state.failed)
    for typed in without:
        # A name with a comma in it is seldom one UAV's.
        for part in [typed] if find_id(typed, lookup) else typed.split(","):
            if not (uav := find_id(part, lookup)):
                what = "UAV or crew" if state.crews else "UAV"
                raise InputError(f"--without is {show(part)}, which is no {what} of this run. {which_uav(part, names)}")
            out.add(uav)
    arcs = shared_arcs(scenario)
    uavs = tuple(_with_way_home(uav, scenario, arcs, state.slot) for uav in state.uavs if uav.id not in out)
    for cause, sites in state.unforeseen.items():
        lack = "is off the grid" if cause == "power" else f"is without {OUTAGES[cause].of}"
        for site in sorted(sites):
            warn(
                f"{site} {lack} at {scenario.horizon.clock(state.slot)}, and is taken to stay so. To say for how "
                f"long, set sites.{site}.{SPAN_KEYS[cause]}."
            )
    return remainder(
        scenario, state._replace(uavs=uavs, crews=tuple(each for each in state.crews if each.id not in out))
    )


def flown_missions(result: Run) -> Logs:
    """Logs that hold what each UAV did on the day as flown, and nothing else."""
    logs, tables = Logs(result.scenario, shared_arcs(result.scenario)), result.uavs.groupby("uav", sort=False)
    for start, (_, rows) in zip(_state(result, 0).uavs, tables, strict=True):
        steps = [Step(*row) for row in rows[list(Step._fields)].itertuples(False, None)]
        logs.uavs[start.id] = UavLog(start, steps, rows.used_wh.tolist(), rows.battery_wh.tolist())
    return logs


def _slot(when: str | datetime | time, horizon: Horizon) -> int:
    try:
        moment = moment_or_time(when)
    except ValueError as error:
        raise InputError(f"--at is {show(when)}, {error}") from None
    slot, past_s = divmod(seconds_into(horizon, moment, "--at"), horizon.slot_s)
    if past_s:
        nearest = " or ".join(f'"{horizon.clock(each)}"' for each in (slot, slot + 1) if each < horizon.slots)
        raise InputError(f"--at is {show(str(when))}, in the middle of a slot. Give the start of one: {nearest}.")
    warn_of_several_days(moment, horizon, "the replan")
    return slot


def _state(result: Run, slot: int) -> State:
    """As a slot begins, from the tables of the day as flown."""
    start, slots = initial_state(result.scenario), result.scenario.horizon.slots
    stated = {uav.id: uav for uav in start.uavs if uav.place}
    rows = list(result.uavs[["uav", "action", "origin", "destination", "battery_wh"]].itertuples(False, None))
    uavs = []
    for own in (rows[first : first + slots] for first in range(0, len(rows), slots)):
        uav, action, origin, place, level_wh = own[max(0, slot - 1)]
        if slot == 0:
            uavs.append(stated.get(uav) or UavState(uav, origin, result.scenario.spec.uav.battery_wh))
            continue
        # The next flight starts where the last one ended, so equal MOV rows in a row are one flight.
        ahead = [row[1:4] for row in own[slot:]] if action == "MOV" else []
        slots_left = len(list(takewhile((action, origin, place).__eq__, ahead)))
        uavs.append(UavState(uav, place, level_wh, origin if slots_left else None, slots_left))
    past = result.events[result.events.slot <= slot]

    def out_of(cause: str) -> frozenset[str]:
        begins, ends, _ = OUTAGES[cause]
        events = past[past.event.isin([begins, ends])]
        latest = dict(zip(events.place, events.event, strict=True))
        return frozenset(site for site, event in latest.items() if event == begins)

    state = start._replace(
        slot=slot,
        uavs=tuple(uavs),
        failed=frozenset(past.uav[past.event == "failure"]),
        off_grid=out_of("power"),
        damaged=out_of("damage"),
        cut_off=out_of("backhaul"),
    )
    # A folder from an earlier release lacks the columns for what its scenario cannot have.
    sites = result.sites[result.sites.slot == slot - 1]
    if slot and "cell_on" in sites:
        state = state._replace(
            site_battery_kwh=tuple(sites.battery_level_kwh), dark=frozenset(sites.site[~sites.cell_on])
        )
    if slot and "fuel_kwh" in sites:
        state = state._replace(site_fuel_kwh=tuple(sites.fuel_kwh.fillna(math.inf)))
    return state


def _with_way_home(uav: UavState, scenario: Scenario, arcs: Arcs, slot: int) -> UavState:
    """No scenario starts with a UAV that cannot get home, as one may be near the end of an open horizon."""
    place, left = str(uav.place), scenario.horizon.slots - slot
    legs = arcs.way_home(place, uav.origin, uav.slots_left)
    if not legs and place in scenario.sites:
        return uav
    needed_wh = sum(arcs.slot_wh["MOV", origin, to] for origin, to in legs) + scenario.spec.uav.reserve_wh
    if 0 < len(legs) <= left and needed_wh <= uav.battery_wh + TOLERANCE_WH:
        return uav
    site = legs[-1][1] if legs else scenario.bases[0]
    warn(f"{uav.id} has no way home from {scenario.horizon.clock(slot)} on, so it starts on the ground at {site}.")
    return UavState(uav.id, site, uav.battery_wh)
