"""The two halves of a run: let a planner plan, then let the simulator judge."""

import platform
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from importlib.metadata import version
from itertools import dropwhile, tee
from pathlib import Path
from typing import Any

import hovercell
from hovercell.results import Result
from hovercell.runs.baseline import nc_as_flown, nc_as_planned
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.option_text import storable
from hovercell.runs.planner_specs import PlannerSpec
from hovercell.runs.summary import blank_summary
from hovercell.storage.run_folder import FORMAT
from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario
from sim.logs import Logs
from sim.metrics import EQUAL_WITHIN, SETBACKS, bought_saving, measure, relative_gap
from sim.plan import Plan, tidy
from sim.problem import Limits, Planner, Problem
from sim.replanning import Replanner, Triggers
from sim.simulation import flown_days, may_differ, simulate


@dataclass(frozen=True)
class Planned:
    """A planner's answer: a plan, or why there is none."""

    planner: str
    options: dict[str, Any]
    limits: Limits
    plan: Plan | None
    seconds: float | None = None
    error: str | None = None
    planner_object: Planner | None = field(default=None, compare=False)
    """The one that answered, to be asked again."""


@dataclass(frozen=True)
class Replanning:
    """When a planner is asked again during the day, and with what limits."""

    planner_spec: PlannerSpec
    triggers: Triggers
    limits: Limits
    announce: Callable[[str], object] | None = None
    """Takes the time of day, as the planner is asked."""

    @classmethod
    def of(
        cls,
        settings: DaySettings,
        planner_spec: PlannerSpec,
        limits: Limits,
        announce: Callable[[str], object] | None = None,
    ) -> "Replanning | None":
        """With the first plan's `limits`, but for the time. None if the settings ask for no replans."""
        limits = replace(limits, time_limit_s=settings.replan_time_limit_s)
        return cls(planner_spec, settings.triggers, limits, announce) if settings.triggers else None


def make_plan(scenario: Scenario, planner_spec: PlannerSpec, limits: Limits) -> Planned:
    """Let a new object of a planner plan a scenario."""
    return _ask(Problem(scenario), planner_spec, limits, None)


def _ask(problem: Problem, planner_spec: PlannerSpec, limits: Limits, planner: Planner | None) -> Planned:
    """Whatever a planner raises, Ctrl-C apart, becomes the answer's `error`."""
    start, unanswered = time.perf_counter(), Planned(planner_spec.name, planner_spec.options, limits, None)
    try:
        planner = planner_spec.build() if planner is None else planner
        answer = planner.plan(problem, limits)
        seconds = time.perf_counter() - start
        return replace(unanswered, plan=tidy(answer), seconds=seconds, planner_object=planner)
    except (Exception, SystemExit) as error:
        return replace(unanswered, seconds=time.perf_counter() - start, error=_explain(error), planner_object=planner)


def execute(scenario: Scenario, planned: Planned, seed: int, replanning: Replanning | None = None) -> Result:
    """Simulate a plan and sum up the day as flown."""
    return next(execute_seeds(scenario, planned, [seed], replanning))


def execute_seeds(
    scenario: Scenario, planned: Planned, seeds: Iterable[int], replanning: Replanning | None = None
) -> Iterator[Result]:
    """A result for each seed. The planned day is checked once, and a plan that fails there is not flown."""
    plan, (summary, logs) = planned.plan, _judge(scenario, planned)
    if replanning:
        summary |= {"replan": str(replanning.triggers), "replan_time_limit_s": replanning.limits.time_limit_s}
    if plan is not None and logs is not None and (replanning or may_differ(scenario)):
        if not logs.violations:
            seeds, day_seeds, nc_seeds = tee(seeds, 3)
            days = flown_days(plan, logs, day_seeds)
            for seed, day, nc in zip(seeds, days, nc_as_flown(scenario, nc_seeds), strict=True):
                stopped = plan.interrupted
                if replanning and not stopped:
                    stopped = Replanner(day, _asker(replanning, planned.planner_object)).run(replanning.triggers)
                figures = _as_flown(day.finish()) | nc | {"seed": int(seed), "interrupted": stopped}
                yield Result(scenario, deepcopy(summary) | figures, plan, day.logs)
            return
        summary |= dict.fromkeys(SETBACKS)
    for seed in seeds:
        yield Result(scenario, deepcopy(summary) | {"seed": int(seed)}, plan, logs)


def _asker(replanning: Replanning, planner: Planner | None) -> Callable[[Problem, str], Plan | str]:
    """One planner object answers for a whole day: the one given, or else a new one."""

    def ask(problem: Problem, clock: str) -> Plan | str:
        nonlocal planner
        if replanning.announce:
            replanning.announce(clock)
        answer = _ask(problem, replanning.planner_spec, replanning.limits, planner)
        planner = answer.planner_object
        return answer.plan or str(answer.error)

    return ask


def execute_as_planned(scenario: Scenario, planned: Planned) -> Result:
    """The planned day: the forecast with the planning margin, and no disturbances."""
    summary, logs = _judge(scenario, planned)
    return Result(scenario, summary, planned.plan, logs)


def execute_flown(scenario: Scenario, planned: Planned, flown: Logs, seed: int) -> Result:
    """Sum up a day that has been flown already, beside its plan's planned day."""
    summary, flown.planned = _judge(scenario, planned)
    summary |= _as_flown(flown) | next(nc_as_flown(scenario, [seed])) | {"seed": seed}
    return Result(scenario, summary, planned.plan, flown)


def _as_flown(logs: Logs) -> dict[str, Any]:
    """UAVs protect themselves, so a breach on this day is the simulator's own, and must not pass unseen."""
    breaches = [asdict(found) | {"message": f"as flown, {found.message}"} for found in logs.violations]
    return measure(logs) | ({"status": "infeasible", "violations": breaches} if breaches else {})


def _judge(scenario: Scenario, planned: Planned) -> tuple[dict[str, Any], Logs | None]:
    """The planned day and its summary, which has the same keys whatever became of the run."""
    plan = planned.plan
    summary: dict[str, Any] = blank_summary(with_costs=scenario.spec.costs is not None) | {
        "format": FORMAT,
        "scenario": scenario.name,
        "planner": planned.planner,
        "status": "failed",
        "plan_seconds": planned.seconds,
        "sells": plan.sells if plan else None,
        "has_dispatch": bool(scenario.power.dispatchable.any()),
        "crew_jobs": len(plan.jobs or ()) if plan and scenario.spec.crews else None,
        "currency": scenario.spec.prices.currency,
        "interrupted": bool(plan and plan.interrupted),
        "error": planned.error,
        "violations": [],
        "notes": list(scenario.assumptions),
        "options": {key: storable(value) for key, value in planned.options.items()},
        "time_limit_s": planned.limits.time_limit_s,
        "gap_limit": planned.limits.gap,
        "seed": 0,
        "versions": dict(versions()),
    }
    if plan is None:
        return summary, None
    logs = simulate(scenario, plan)
    summary |= measure(logs) | {"status": "infeasible", "violations": [asdict(found) for found in logs.violations]}
    if not logs.violations:
        bound = _credible(planned.planner, plan.bound, logs.objective)
        gap = relative_gap(logs.objective, bound)
        proved = gap is not None and gap <= planned.limits.gap
        summary |= {"bound": bound, "gap": gap, "status": "optimal" if proved else "feasible"}
    return summary | nc_as_planned(scenario, logs.objective, summary["bound"]), logs


def add_bought_saving(summary: dict[str, Any], mc_nes: dict[str, Any]) -> None:
    """Fill in the one metric that is relative to another run."""
    if summary["bought_kwh"] is not None and mc_nes["bought_kwh"] is not None:
        summary["bought_saving"] = bought_saving(summary["bought_kwh"], mc_nes["bought_kwh"])


@cache
def versions() -> dict[str, str]:
    """Those of hovercell, Python and the libraries on which a result depends."""
    libraries = {name: version(name) for name in ("simpy", "mip", "highspy", "numba", "numpy", "pvlib")}
    return {"hovercell": hovercell.__version__, "python": platform.python_version(), **libraries}


def _credible(planner: str, bound: float | None, objective: float) -> float | None:
    if bound is not None and bound < objective - EQUAL_WITHIN * max(1.0, abs(objective)):
        warn(f"{planner} claims a bound of {bound:.6f}, but its own plan earns {objective:.6f}. The bound is dropped.")
        return None
    return None if bound is None else max(bound, objective)


def _explain(error: BaseException) -> str:
    """One line, with the innermost place in the planner's own code."""
    if isinstance(error, InputError) and not isinstance(error, TypeError):
        return str(error)
    root = Path(__file__).parents[2]
    ours = (Path(__file__).parent, root / "sim", root / "sim" / "processes", root / "planners")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if Path(f.filename).parent not in ours]
    # A built-in planner may call a user's function.
    theirs = [*dropwhile(lambda frame: Path(frame.filename).parent == root / "planners" / "jmate", theirs)] or theirs
    last = next((f for f in reversed(theirs) if f.filename == theirs[0].filename), None)
    place = f" ({Path(last.filename).name}, line {last.lineno})" if last else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:500]}{place}"
