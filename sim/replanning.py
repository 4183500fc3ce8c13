"""Closed-loop control of a day as flown: plan the rest of it again when something has gone wrong."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from scenarios.errors import HovercellWarning
from sim.events import OUTAGES, Event, Kind
from sim.logs import Logs
from sim.metrics import EQUAL_WITHIN
from sim.plan import Dispatch, Grant, Job, Plan, Step
from sim.problem import Problem
from sim.remainder import remainder
from sim.simulation import Simulation, as_executed, simulate

Row = TypeVar("Row", Step, Grant, Dispatch, Job)

TAKES_OVER = "The new plan takes over"
"""In the message of each replan whose plan was kept."""

_CAUSES = {
    "failure": "{uav} failed",
    "aborted": "{uav} turned home early",
    "diverted": "{uav} was diverted to {place}",
    **{outage.begins: f"{{place}} lost {outage.of}" for outage in OUTAGES.values()},
    **{outage.ends: f"{{place}} has {outage.of} again" for outage in OUTAGES.values()},
}
_MOST_CAUSES_SHOWN = 3
_LEAST_GAIN_TO_RISK = 0.1
"""During an outage, the least that a new plan must gain if it lasts, as a share of what it loses if it ends at once."""


@dataclass(frozen=True)
class Triggers:
    """Plan again after each failure, abort, diversion and unforeseen outage's start or end, and every `minutes`."""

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
        self._before_outage: Simulation | None = None
        """A fork with the plan that was given up for an outage, which may be the best again once that is over."""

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
        """A failed UAV's abort or diversion is no news."""
        news = [event for event in events if event.event in _CAUSES]
        failed = self.day.state.failed if news else frozenset()
        news = [event for event in news if event.event == "failure" or event.uav not in failed]
        return [_CAUSES[event.event].format(uav=event.uav, place=event.place) for event in news]

    def _plan_again(self) -> str:
        """Ask for a plan, and go on with the best at hand. Returns what came of it."""
        day, in_outage, earlier = self.day, any(self.day.state.unforeseen.values()), self._before_outage
        # Each is flown on from this very state, so that what UAVs make of an old plan by themselves counts for it.
        old = day.fork().finish().objective
        plan, new = self._new_plan(), -math.inf
        if isinstance(plan, Plan):
            logs = self._trial(lambda fork: fork.follow(plan))
            new = -math.inf if logs.violations else logs.objective
            reason = _cannot_be_flown(logs) if logs.violations else f"the new one is no better: {_against(new, old)}"
        else:
            reason = plan
        if not in_outage:
            self._before_outage = None
        if earlier:
            logs = self._trial(lambda fork: fork.resume(earlier))
            if not logs.violations and logs.objective > max(old, new) + EQUAL_WITHIN:
                day.resume(earlier)
                self._before_outage = None
                return f"The plan from before the outage is best again: {_against(logs.objective, max(old, new))}"
        if isinstance(plan, str) or new <= old + EQUAL_WITHIN:
            return f"The old plan stands, since {reason}"
        if in_outage:
            risk = day.fork(outages_last=False).finish().objective
            risk -= self._trial(lambda fork: fork.follow(plan), outages_last=False).objective
            if new - old < _LEAST_GAIN_TO_RISK * risk:
                odds = f"gains {new - old:,.4f} if the outage lasts, but loses {risk:,.4f} if it ends"
                return f"The old plan stands, since the new one {odds}."
            self._before_outage = earlier or day.fork()
        day.follow(plan)
        day.logs.plans_taken += 1
        return f"{TAKES_OVER}: {_against(new, old)}"

    def _new_plan(self) -> Plan | str:
        """The planner's answer in the slots of the whole day, or why there is none that can be flown."""
        day, state, places = self.day, self.day.state, self.day.places
        state = state._replace(uavs=tuple(uav._replace(place=places[uav.id]) for uav in state.uavs))
        # The whole day's scenario has been warned of.
        with warnings.catch_warnings(action="ignore", category=HovercellWarning):
            rest = remainder(self.forecast, state)
        answer = self.ask(Problem(rest), self.forecast.horizon.clock(day.slot))
        if isinstance(answer, str):
            return f"the planner failed: {answer}"
        self.interrupted = answer.interrupted
        planned = simulate(rest, answer, day.logs.arcs)
        return _cannot_be_flown(planned) if planned.violations else _delayed(as_executed(answer, planned), day.slot)

    def _trial(self, change: Callable[[Simulation], None], outages_last: bool = True) -> Logs:
        """The whole day, if its plan is changed now and nothing more goes wrong."""
        change(fork := self.day.fork(outages_last=outages_last))
        return fork.finish()

    def _note(self, kind: Kind, message: str) -> None:
        self.day.logs.events.append(Event(self.day.slot, kind, None, None, message))


def _cannot_be_flown(logs: Logs) -> str:
    return f"the new one cannot be flown: {logs.violations[0].message}"


def _against(objective: float, other: float) -> str:
    return f"{objective:z,.4f} for the day, against {other:z,.4f}."


def _delayed(plan: Plan, slots: int) -> Plan:
    """A plan for the rest of a day, in the slots of the whole day."""

    def later(rows: Sequence[Row]) -> list[Row]:
        return [row._replace(slot=row.slot + slots) for row in rows]

    return replace(
        plan,
        missions={uav: later(steps) for uav, steps in plan.missions.items()},
        grants=plan.grants and later(plan.grants),
        dispatch=plan.dispatch and later(plan.dispatch),
        jobs=plan.jobs and later(plan.jobs),
    )


def _listed(texts: Sequence[str]) -> str:
    more = len(texts) - _MOST_CAUSES_SHOWN
    return ", ".join(texts[:_MOST_CAUSES_SHOWN]) + (f" and {more} more" if more > 0 else "")
