"""The whole `report` process on a town's and a region's comparison of all planners, and the size of each page."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "hovercell"]
MOST_MB = 5.0
CASES = {"Rotorua": (["rotorua"], 15.0), "The island": (["island", "--breakdown", "--time-limit", "10"], 30.0)}
"""The arguments of `compare`, and the seconds that its report may take."""
REPEATS = 3


def hovercell(*arguments: str) -> tuple[float, float]:
    """A command's wall time and CPU time."""
    start_s, start_cpu_s = time.perf_counter(), children_cpu_s()
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"hovercell {' '.join(arguments)} failed:\n{done.stderr}")
    return time.perf_counter() - start_s, children_cpu_s() - start_cpu_s


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def show(name: str, figure: float, target: float) -> None:
    print(f"{name}, target {target:g}: {figure:.3g}, {'met' if figure <= target else 'missed'}")


def main() -> None:
    for name, (arguments, most_s) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            hovercell("compare", *arguments, "--out", folder)
            walls_s, cpus_s = zip(*(hovercell("report", folder) for _ in range(REPEATS)), strict=True)
            show(f"{name}'s report (s)", statistics.median(walls_s), most_s)
            print(f"of which CPU time (s): {statistics.median(cpus_s):.3g}")
            show(f"{name}'s report (MB)", (Path(folder) / "report.html").stat().st_size / 1e6, MOST_MB)


if __name__ == "__main__":
    main()
