"""Load and simulate a region's 72 hours in 5 s, and ten regions side by side in at most 15 times as long.

The plan is Triage's for one island, flown on each. Each time is the best of three.
Other benchmarks import `islands`.
"""

import sys
import tempfile
import time
import warnings
from copy import deepcopy
from pathlib import Path

import hovercell
from hovercell import Plan, Scenario

TARGET_S = 5.0
COPIES = 10
MOST_TIMES_AS_LONG = 15.0
APART_M = 200_000.0
"""From south to north, so that no UAV can fly from one island to the next."""


def islands(copies: int = COPIES) -> Scenario:
    """Copies of `island`, each with its own share of the fleet and the pilots. Ids end in -0, -1 and so on."""
    island = hovercell.load_scenario("island")
    document = island.inline_document()
    tables = deepcopy(document) | {"name": f"{copies} islands", "sites": [], "areas": []}
    for copy in range(copies):
        for kind, positions_m in (("sites", island.site_xy_m), ("areas", island.area_xy_m)):
            for place, (x_m, y_m) in zip(document[kind], positions_m.tolist(), strict=True):
                tables[kind].append(_moved(place, copy, x_m, y_m + copy * APART_M))
    tables["uav"]["bases"] = [f"{base}-{copy}" for copy in range(copies) for base in island.bases]
    tables["outages"] = [
        alarm | {"site": f"{alarm['site']}-{copy}"} for copy in range(copies) for alarm in document.get("outages", ())
    ]
    tables["fleet"]["size"] *= copies
    if (pilots := island.series.get(("fleet", "max_airborne"))) is not None:
        tables["fleet"]["max_airborne"] = (copies * pilots).tolist()
    return hovercell.load_scenario(tables)


def _moved(place: dict, copy: int, x_m: float, y_m: float) -> dict:
    moved = {key: deepcopy(value) for key, value in place.items() if key not in ("latitude", "longitude")}
    moved |= {key: f"{place[key]}-{copy}" for key in ("id", "backhaul") if key in place} | {"x_m": x_m, "y_m": y_m}
    for link in moved.get("links", ()):
        link["site"] += f"-{copy}"
    if "reach" in place:
        moved["reach"] = {f"{site}-{copy}": efficiency for site, efficiency in place["reach"].items()}
    return moved


def _on_each(plan: Plan, copies: int) -> Plan:
    return Plan(
        {
            f"{uav}-{n}": [
                step._replace(origin=f"{step.origin}-{n}", destination=f"{step.destination}-{n}") for step in steps
            ]
            for n in range(copies)
            for uav, steps in plan.missions.items()
        }
    )


def _time(plan: Plan, copies: int, folder: str) -> tuple[float, float]:
    """The CPU seconds to load a file and validate a plan, and the objective for each island."""
    path, plan = Path(folder, f"{copies}.toml"), _on_each(plan, copies)
    path.write_text(islands(copies).to_toml(), encoding="utf-8")
    start = time.process_time()
    result = hovercell.validate(path, plan)
    seconds = time.process_time() - start
    if not result.feasible or result.objective is None:
        sys.exit(result.violations[0].message)
    return seconds, result.objective / copies


def main() -> None:
    warnings.simplefilter("ignore", hovercell.HovercellWarning)
    plan = hovercell.run("island", "triage").plan
    with tempfile.TemporaryDirectory() as folder:
        (one_s, one), (all_s, each) = (min(_time(plan, n, folder) for _ in range(3)) for n in (1, COPIES))
    if abs(each - one) > 1e-6 * abs(one):
        sys.exit(f"Each of {COPIES} islands earns {each}, but one alone earns {one}.")
    times = all_s / one_s
    print(f"One island in {TARGET_S:g} s: {one_s:.1f} s, {'met' if one_s <= TARGET_S else 'missed'}")
    verdict = "met" if times <= MOST_TIMES_AS_LONG else "missed"
    print(f"{COPIES} islands in {MOST_TIMES_AS_LONG:g} times as long: {all_s:.1f} s, or {times:.1f} times, {verdict}")


if __name__ == "__main__":
    main()
