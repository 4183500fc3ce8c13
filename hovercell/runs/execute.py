"""The two halves of a run: let a planner plan, then let the simulator judge."""

import platform
import time
import traceback
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from itertools import tee
from pathlib import Path
from typing import Any

import hovercell
from hovercell.results import Result
from hovercell.runs.baseline import nc_figures
from hovercell.runs.planner_specs import PlannerSpec
from hovercell.runs.summary import blank_summary
from hovercell.storage.run_folder import FORMAT
from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario
from sim.logs import Logs
from sim.metrics import EQUAL_WITHIN, SETBACKS, bought_saving, measure, relative_gap
from sim.plan import Plan, tidy
from sim.problem import Limits, Problem
from sim.simulation import fly, may_differ, simulate


@dataclass(frozen=True)
class Planned:
    """A planner's answer: a plan, or why there is none."""

    planner: str
    options: dict[str, Any]
    limits: Limits
    plan: Plan | None
    seconds: float | None = None
    error: str | None = None


def make_plan(scenario: Scenario, planner_spec: PlannerSpec, limits: Limits) -> Planned:
    """Whatever a planner raises, Ctrl-C apart, becomes the answer's `error`."""
    problem = Problem(scenario)
    start = time.perf_counter()
    try:
        answer = planner_spec.build().plan(problem, limits)
        seconds = time.perf_counter() - start
        return Planned(planner_spec.name, planner_spec.options, limits, tidy(answer), seconds)
    except (Exception, SystemExit) as error:
        return Planned(
            planner_spec.name, planner_spec.options, limits, None, time.perf_counter() - start, _explain(error)
        )


def execute(scenario: Scenario, planned: Planned, seed: int) -> Result:
    """Simulate a plan and sum up the day as flown."""
    return next(execute_seeds(scenario, planned, [seed]))


def execute_seeds(scenario: Scenario, planned: Planned, seeds: Iterable[int]) -> Iterator[Result]:
    """A result for each seed. The planned day is checked once, and a plan that fails there is not flown."""
    plan, (summary, logs) = planned.plan, _judge(scenario, planned)
    if plan is not None and logs is not None and may_differ(scenario):
        if not logs.violations:
            seeds, flown_seeds, nc_seeds = tee(seeds, 3)
            days = zip(seeds, fly(plan, logs, flown_seeds), nc_figures(scenario, nc_seeds), strict=True)
            for seed, flown, nc in days:
                yield Result(scenario, deepcopy(summary) | _as_flown(flown) | nc | {"seed": int(seed)}, plan, flown)
            return
        summary |= dict.fromkeys(SETBACKS)
    for seed in seeds:
        yield Result(scenario, deepcopy(summary) | {"seed": int(seed)}, plan, logs)


def execute_as_planned(scenario: Scenario, planned: Planned) -> Result:
    """The planned day: the forecast with the planning margin, and no disturbances."""
    summary, logs = _judge(scenario, planned)
    return Result(scenario, summary, planned.plan, logs)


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
        "currency": scenario.spec.prices.currency,
        "interrupted": bool(plan and plan.interrupted),
        "error": planned.error,
        "violations": [],
        "options": {key: _storable(value) for key, value in planned.options.items()},
        "time_limit_s": planned.limits.time_limit_s,
        "gap_limit": planned.limits.gap,
        "seed": 0,
        "versions": dict(versions()),
    }
    if plan is None:
        return summary, None
    logs = simulate(scenario, plan)
    summary |= measure(logs) | {"status": "infeasible", "violations": [asdict(found) for found in logs.violations]}
    summary |= next(nc_figures(scenario))
    if not logs.violations:
        bound = _credible(planned.planner, plan.bound, logs.objective)
        gap = relative_gap(logs.objective, bound)
        proved = gap is not None and gap <= planned.limits.gap
        summary |= {"bound": bound, "gap": gap, "status": "optimal" if proved else "feasible"}
    return summary, logs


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


def _storable(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    finite = isinstance(value, float) and abs(value) < float("inf")
    return value if finite or isinstance(value, str | int | None) else str(value)


def _explain(error: BaseException) -> str:
    """One line, with the innermost place in the planner's own code."""
    if isinstance(error, InputError) and not isinstance(error, TypeError):
        return str(error)
    root = Path(__file__).parents[2]
    ours = (Path(__file__).parent, root / "sim", root / "sim" / "processes", root / "planners")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if Path(f.filename).parent not in ours]
    last = next((f for f in reversed(theirs) if f.filename == theirs[0].filename), None)
    place = f" ({Path(last.filename).name}, line {last.lineno})" if last else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:500]}{place}"
