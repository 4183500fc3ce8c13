"""Closed-loop control of a day as flown: plan the rest of it again when something has gone wrong."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from scenarios.errors import HovercellWarning
from sim.events import Event, Kind
from sim.metrics import EQUAL_WITHIN
from sim.plan import Dispatch, Grant, Plan, Step
from sim.problem import Problem
from sim.remainder import remainder
from sim.simulation import Simulation, as_executed, simulate

Row = TypeVar("Row", Step, Grant, Dispatch)

TAKES_OVER = "The new plan takes over"
"""In the message of each replan whose plan was kept."""

_CAUSES = {
    "failure": "{uav} failed",
    "aborted": "{uav} turned home early",
    "outage": "{place} lost the grid",
    "restored": "{place} has the grid again",
}
_MOST_CAUSES_SHOWN = 3


@dataclass(frozen=True)
class Triggers:
    """Plan again after each failure, abort and unforeseen outage's start or end; with `minutes`, also that often."""

    minutes: float | None = None

    def __str__(self) -> str:
        return "events" if self.minutes is None else f"{self.minutes:.12g}"

    def due(self, slot: int, slot_s: int) -> bool:
        """Whether this slot is the first to start at or after some multiple of `minutes` into the horizon."""
        if self.minutes is None or slot == 0:
            return False
        periods = slot_s / 60 / self.minutes
        return math.floor(slot * periods + 1e-9) > math.floor((slot - 1) * periods + 1e-9)


class Replanner:
    """Asks for new plans during one day as flown, and takes each that is better than the plan in force.

    `ask` takes the rest of the day and the time, and returns a plan or why there is none. It is given the forecast
    and the state, and so nothing of what is still to happen.
    """

    def __init__(self, day: Simulation, ask: Callable[[Problem, str], Plan | str]) -> None:
        self.day = day
        self.ask = ask
        self.forecast = day.logs.scenario.forecast()
        self.interrupted = False

    def run(self, triggers: Triggers) -> bool:
        """Run the day, until it ends or a planner answers Ctrl-C. Returns whether one did."""
        day, events = self.day, self.day.logs.events
        causes: dict[str, None] = {}
        seen, waiting = 0, False
        while not day.finished and not self.interrupted:
            causes |= dict.fromkeys(self._causes(events[seen:]))
            if triggers.due(day.slot, self.forecast.horizon.slot_s) and not causes:
                causes[f"every {triggers} minutes"] = None
            if causes and not (stranded := day.stranded):
                self._note("replan", f"Planned again ({_listed(list(causes))}). {self._plan_again()}")
                causes, waiting = {}, False
            elif causes and not waiting:
                text = f"{_listed(stranded)} would lack the battery or the time for the way home"
                self._note("postponed", f"Planning again ({_listed(list(causes))}) has to wait: {text}.")
                waiting = True
            seen = len(events)
            day.run_to(day.slot + 1)
        return self.interrupted

    def _causes(self, events: Iterable[Event]) -> list[str]:
        """A failed UAV's abort is no news."""
        news = [event for event in events if event.event in _CAUSES]
        failed = self.day.state.failed if news else frozenset()
        news = [event for event in news if event.event != "aborted" or event.uav not in failed]
        return [_CAUSES[event.event].format(uav=event.uav, place=event.place) for event in news]

    def _plan_again(self) -> str:
        """Ask for a plan, and take it if it is better. Returns what came of it."""
        day, state, places = self.day, self.day.state, self.day.places
        state = state._replace(uavs=tuple(uav._replace(place=places[uav.id]) for uav in state.uavs))
        # The whole day's scenario has been warned of.
        with warnings.catch_warnings(action="ignore", category=HovercellWarning):
            rest = remainder(self.forecast, state)
        answer = self.ask(Problem(rest), self.forecast.horizon.clock(day.slot))
        if isinstance(answer, str):
            return f"The old plan stands, since the planner failed: {answer}"
        self.interrupted = answer.interrupted
        planned = simulate(rest, answer, day.logs.arcs)
        if planned.violations:
            return f"The old plan stands, since the new one cannot be flown: {planned.violations[0].message}"
        plan = _delayed(as_executed(answer, planned), day.slot)

        # Both are flown on from this very state, so that what UAVs make of the old plan by themselves counts for it.
        with_old, with_new = day.fork(), day.fork()
        with_new.follow(plan)
        old, new = with_old.finish().objective, with_new.finish().objective
        if breaches := with_new.logs.violations:
            return f"The old plan stands, since the new one cannot be flown: {breaches[0].message}"
        if new <= old + EQUAL_WITHIN:
            return f"The old plan stands, since the new one is no better: {new:z,.4f} for the day, against {old:z,.4f}."
        day.follow(plan)
        day.logs.plans_taken += 1
        return f"{TAKES_OVER}: {new:z,.4f} for the day, against {old:z,.4f}."

    def _note(self, kind: Kind, message: str) -> None:
        self.day.logs.events.append(Event(self.day.slot, kind, None, None, message))


def _delayed(plan: Plan, slots: int) -> Plan:
    """A plan for the rest of a day, in the slots of the whole day."""

    def later(rows: Sequence[Row]) -> list[Row]:
        return [row._replace(slot=row.slot + slots) for row in rows]

    return replace(
        plan,
        missions={uav: later(steps) for uav, steps in plan.missions.items()},
        grants=plan.grants and later(plan.grants),
        dispatch=plan.dispatch and later(plan.dispatch),
    )


def _listed(texts: Sequence[str]) -> str:
    more = len(texts) - _MOST_CAUSES_SHOWN
    return ", ".join(texts[:_MOST_CAUSES_SHOWN]) + (f" and {more} more" if more > 0 else "")
