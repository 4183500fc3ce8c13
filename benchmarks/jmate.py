"""J-MATE against its targets. All parts take 15 minutes; name some to run only those: `jmate.py small midday`.

With `--beside COMMIT`, each run is repeated with that commit's code, and the times are compared.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil
import tomli_w
from towns import town

import hovercell

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
DAY = "rotorua-frozen"
MIDDAY = {"time.start": "2018-12-21T10:00", "time.slots": 24}
MOST_OVERRUN_S = 2
MOST_TIMES_AS_LONG = 1.25

Overrides = dict[str, Any]
Summary = dict[str, Any]

beside: list[Path] = []
"""The other commit's code, if any."""
times_s: list[tuple[float, float]] = []


def run(scenario: object, sets: Overrides, seconds: float, gap: float, *more: str) -> Summary:
    """A run's summary, and the other commit's as `beside`."""
    found = run_with(ROOT, scenario, sets, seconds, gap, *more)
    for code in beside:
        found["beside"] = run_with(code, scenario, sets, seconds, gap, *more)
        times_s.append((found["plan_seconds"], found["beside"]["plan_seconds"]))
    return found


def run_with(code: Path, scenario: object, sets: Overrides, seconds: float, gap: float, *more: str) -> Summary:
    """The summary of a `run` process, with the peak of its and its workers' resident memory."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "hovercell", "run", str(scenario), "--planner", "jmate", "--out", folder]
        command += ["--time-limit", str(seconds), "--gap", str(gap), *more]
        command += [f"--set={key}={value}" for key, value in sets.items()]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process, peak_gb = psutil.Popen(command, cwd=code, env=os.environ | {"PYTHONPATH": str(code)}, **quiet), 0.0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak_gb = max(peak_gb, sum(each.memory_info().rss for each in [process, *process.children()]) / 1e9)
            time.sleep(0.25)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed.")
        summary = json.loads((Path(folder) / "summary.json").read_text())
    return summary | {"gb": peak_gb, "in_time": summary["plan_seconds"] <= seconds + MOST_OVERRUN_S}


def report(name: str, found: Summary, target: str = "", met: bool = True) -> None:
    proof = "no bound" if found["gap"] is None else f"bound {found['bound']:.4f}, gap {found['gap']:.3%}"
    verdict = f"; target {target}: {'met' if met and found['in_time'] else 'missed'}" if target else ""
    figures = f"{found['objective']:.4f}, {proof}, {found['plan_seconds']:.1f} s, {found['gb']:.2f} GB"
    if other := found.get("beside"):
        verdict += f"; beside: gap {other['gap']:.3%}, {other['plan_seconds']:.1f} s, {other['gb']:.2f} GB"
    print(f"{name}: {figures}{verdict}", flush=True)


def reach(name: str, scenario: object, sets: Overrides, gap: float, seconds: float) -> Summary:
    """Run until the gap or the time, and say whether it was the gap."""
    found = run(scenario, sets, seconds, gap)
    report(name, found, f"{gap:.2%} in {seconds} s", found["gap"] <= gap)
    return found


def described(sets: Overrides) -> str:
    return " ".join(f"{key}={value}" for key, value in sets.items())


def small() -> None:
    for folder, seconds in ("small", 20), ("operations", 30):
        for row in csv.DictReader((CASES / folder / "optima.csv").read_text().splitlines()):
            found = run(CASES / folder / row["scenario"], {}, seconds, 0)
            proved = found["gap"] == 0 and abs(found["objective"] - float(row["optimum"])) <= 1e-5
            report(row["scenario"], found, f"the optimum, proved in {seconds} s", proved)


def midday() -> None:
    for price in 0.00001, 0.0001, 0.001, 0.0012, 0.01:
        report(f"midday at {price}", run(DAY, MIDDAY | {"prices.throughput": price}, 10, 0.001))


def day() -> None:
    reach("day", DAY, {}, 0.01, 10)
    reach("day", DAY, {}, 0.003, 60)
    for price in 0.001, 0.01:
        report(f"day at {price}", run(DAY, {"prices.throughput": price}, 20, 0.001))
    reach("week", DAY, {"time.slots": 1008}, 0.01, 30)
    reach("ten Rotoruas", CASES / "rotorua-x10.toml", {}, 0.01, 300)


def scarce_variation(seed: int) -> Overrides:
    """Rotorua with 5 to 30 UAVs, and by chance few pads, short slots, or another aircraft, charger or boundary."""
    random = np.random.default_rng(seed)
    sets = {"fleet.size": int(random.integers(5, 31)), "prices.throughput": round(0.0016 * 6.25 ** random.random(), 4)}
    short_slots = {"time.slot_minutes": 5, "time.slots": 288}
    for choices in (
        [{}, {"sites.*.pads": 1}, {"sites.*.pads": 2}],
        [{}, {}, short_slots, short_slots | {"uav.propulsion_efficiency": 0.45, "uav.charge_w": 1500}],
        [{}, {}, {"uav.battery_wh": 2000}, {"uav.charge_w": 12000}],
        [{}, {"fleet.boundary": "open"}],
    ):
        sets |= choices[random.integers(len(choices))]
    return sets


def scarce() -> None:
    reach("27 UAVs at 0.01", DAY, {"fleet.size": 27, "prices.throughput": 0.01}, 0.01, 10)
    for sets in map(scarce_variation, range(12)):
        reach(described(sets), DAY, sets, 0.0075, 30)


def storm() -> None:
    reach("valley", "valley", {}, 0.02, 30)
    for sets in (
        {"fleet.size": 4},
        {"fleet.size": 12},
        {"fleet.max_airborne": 2},
        {"fleet.size": 14, "fleet.max_airborne": 8},
        {"sites.fire-station.pads": 0, "sites.ridge.pads": 3},
        {"sites.coast.pads": 2},
        {"sites.*.pv_kwp": 0},
        {"sites.*.pv_kwp": 12},
    ):
        reach(f"valley with {described(sets)}", "valley", sets, 0.05, 60)
    sets = {"prices.throughput": 0.002, "uav.charge_efficiency": 0.9, "sites.*.load_kw": 1.3, "sites.*.import_kw": 7}
    reach("day with real sites", DAY, sets | {"sites.*.battery": "{kwh=10,kw=5,efficiency=0.85}"}, 0.03, 60)


def towns() -> None:
    for seed in range(8):
        tables = town(seed)
        size = len(tables["sites"]), len(tables["areas"]), tables["fleet"]["size"], tables["time"]["slots"]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "town.toml").write_text(tomli_w.dumps(tables))
            reach("town {} ({} sites, {} areas, {} UAVs, {} slots)".format(seed, *size), path, {}, 0.01, 60)


def second() -> None:
    """The rest of a day, planned in the process that planned all of it, and again without two UAVs."""
    for price in 0.0012, 0.01:
        first = hovercell.run(hovercell.load_scenario(DAY, {"prices.throughput": price}), "jmate")
        for at, failed in product(("00:30", "06:00", "12:00"), (0, 2)):
            rest = first.scenario_at(at, without=first.scenario.uavs[:failed])
            found = hovercell.run(rest, "jmate", time_limit_s=10).summary
            verdict = "met" if found["gap"] <= 0.01 and found["plan_seconds"] <= 0.5 else "missed"
            figures = f"{found['gap']:.2%} in {found['plan_seconds']:.2f} s"
            print(f"from {at} at {price}, less {failed} UAVs: {figures}; target 1% in 0.5 s: {verdict}", flush=True)


def pieces() -> None:
    """What each tightening of the bound is worth, by leaving it out."""
    from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
    from planners.jmate.model.moves import breakpoints_around, breakpoints_of
    from planners.jmate.model.translate import instance_of
    from planners.jmate.params import BOUND

    def bound(sets: Overrides, cover_slots: int = 0, **params: float) -> float:
        instance = instance_of(hovercell.Problem(hovercell.load_scenario(DAY, sets)))
        energy_wh = instance.flights.energy_wh[instance.flights.cover_slots == cover_slots].min()
        around = breakpoints_around(instance, energy_wh) if cover_slots else []
        with patch.multiple(BOUND, **{"stages": BOUND.stages} | params):
            relaxation = LagrangianBound(instance, np.union1d(breakpoints_of(instance, 8), around))
            relaxation.master.start_cold()
            for weight in falling_weights(30, 1):
                relaxation.improve(50, weight)
            return relaxation.prove()

    few = {"time.start": "2018-12-21T06:00", "time.slots": 30, "fleet.size": 4, "prices.throughput": 0.002}
    slow = {"time.slot_minutes": 5, "time.slots": 72, "uav.propulsion_efficiency": 0.45, "uav.charge_w": 1500}
    slow |= {"fleet.size": 12, "sites.*.pads": 1, "prices.throughput": 0.01}
    week = {"time.slots": 1008, "fleet.size": 2, "prices.throughput": 0.01}
    for name, with_it, without in (
        ("rounding cuts", bound(few), bound(few, most_charge_sizes=1)),
        ("breakpoints at a sortie's energy", bound(slow, 7), bound(slow)),
        ("the coarse step", bound(week), bound(week, coarse_share=0.0)),
    ):
        print(f"without {name}, the bound is {without / with_it - 1:.2%} higher", flush=True)


def idle() -> None:
    """Workers that are kept between plans use no core."""
    hovercell.run(hovercell.load_scenario(DAY, MIDDAY), "jmate")
    used_s = [sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children()) for _ in map(time.sleep, (1, 2))]
    print(f"idle workers use {(used_s[1] - used_s[0]) / 2:.1%} of a core", flush=True)


def paper() -> None:
    sets = MIDDAY | {"prices.throughput": 0.001}
    ours = run(DAY, sets, 60, 0.02)
    report("midday to 2%", ours)
    theirs = run(DAY, sets, 130 * ours["plan_seconds"], 0.02, "--option", "formulation=paper")
    ratio = theirs["plan_seconds"] / ours["plan_seconds"]
    slower = f"{'' if theirs['status'] == 'optimal' else 'more than '}{ratio:.0f} times as long"
    report(f"the paper's formulation takes {slower}", theirs, "100 times", ratio >= 100 and ours["status"] == "optimal")


def check_out(commit: str, folder: Path) -> None:
    """Put a commit's code in a folder, and compile it."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "planners.jmate.warm"], cwd=folder, check=True)


def main(*all_parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or all."""
    parts, parser = {part.__name__: part for part in all_parts}, argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--beside", metavar="COMMIT")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        sys.exit(f"There is no part {', '.join(unknown)}. Choose from {', '.join(parts)}.")
    subprocess.run([sys.executable, "-m", "planners.jmate.warm"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        if given.beside:
            check_out(given.beside, Path(folder))
            beside.append(Path(folder))
        for name in given.parts or parts:
            parts[name]()
            if times_s:
                ratio = np.divide(*np.sum(times_s, axis=0))
                verdict = "met" if ratio <= MOST_TIMES_AS_LONG else "missed"
                print(
                    f"{name} takes {ratio:.2f} times as long in all; target {MOST_TIMES_AS_LONG}: {verdict}", flush=True
                )
                times_s.clear()


if __name__ == "__main__":
    main(small, midday, day, scarce, storm, towns, second, pieces, idle, paper)
