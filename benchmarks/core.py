"""BBSR on the frozen Rotorua day: planning, simulation and the whole `run` process, and the same on ten Rotoruas."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

DAY = "rotorua-frozen"
TENFOLD = str(Path(__file__).parent.parent / "tests" / "cases" / "rotorua-x10.toml")
TARGETS = {"planning (s)": 0.05, "simulation (s)": 0.3, "run process (s)": 3.0, "run process (MB)": 300.0}
MOST_RATIO = 15.0
REPEATS = 5


def whole_process(scenario: str) -> dict[str, float]:
    times_s, peaks_mb = [], []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "hovercell", "run", scenario, "--planner", "bbsr", "--out", folder]
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            times_s.append(time.perf_counter() - start)
        if status:
            sys.exit(f"{' '.join(command)} failed.")
        peaks_mb.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
    return {"run process (s)": statistics.median(times_s), "run process (MB)": max(peaks_mb)}


def median_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return statistics.median(times_s)


def parts(source: str) -> dict[str, float]:
    from hovercell import Limits, Problem, load_scenario
    from planners.bbsr import Bbsr
    from sim.simulation import simulate

    scenario = load_scenario(source)
    problem = Problem(scenario)
    plan = Bbsr().plan(problem, Limits())
    logs = simulate(scenario, plan)
    if logs.violations:
        sys.exit(logs.violations[0].message)
    print(f"{scenario}: objective {logs.objective:.6f}")
    return {
        "planning (s)": median_s(lambda: Bbsr().plan(problem, Limits())),
        "simulation (s)": median_s(lambda: simulate(scenario, plan)),
    }


def report(name: str, figure: float, target: float) -> None:
    print(f"{name}, target {target:g}: {figure:.3g}, {'met' if figure <= target else 'missed'}")


def main() -> None:
    # A child's peak memory starts at its parent's, so the processes run before anything heavy is imported here.
    day, tenfold = whole_process(DAY), whole_process(TENFOLD)
    day |= parts(DAY)
    tenfold |= parts(TENFOLD)
    for name, target in TARGETS.items():
        report(name, day[name], target)
    for name in TARGETS:
        report(f"ten Rotoruas over one, {name}", tenfold[name] / day[name], MOST_RATIO)


if __name__ == "__main__":
    main()
