"""Triage plans a region's 72 hours in 10 s, and ten regions side by side in at most 15 times as long.

With four crews and twelve units, it plans the region in 10 s too.
"""

import sys
import time
import warnings

from region import COPIES, MOST_TIMES_AS_LONG, islands

import hovercell
from hovercell import Limits, Plan, Problem
from planners.triage import Triage

TARGET_S = 10.0


def _with_crews(scenario: hovercell.Scenario) -> hovercell.Scenario:
    """Three crews by day and one by night, with eight generators, two satellite kits and two tethered cells."""
    depots, shifts = scenario.bases, [[0, 1, 1, 0]] * 3 + [[1, 0, 0, 1]]
    crews = [
        {"id": f"crew-{n}", "depot": depots[n % len(depots)], "on_duty": {"daily": shift}, "cost_per_hour": 120}
        for n, shift in enumerate(shifts)
    ]
    cell = {"radius_m": 4000, "bandwidth_mhz": 5, "spectral_efficiency": 2.5, "max_wind_m_s": 12, "altitude_m": 60}
    kinds = {
        "generator": ({"kw": 5, "cost_per_kwh": 0.8, "tank_kwh": 24}, 4),
        "satellite": (True, 1),
        "cell": (cell, 1),
    }
    equipment = [
        {"id": kind, kind: keys, "stock": dict.fromkeys(depots[:2], units), "setup_minutes": 30}
        for kind, (keys, units) in kinds.items()
    ]
    return hovercell.load_scenario(scenario, {"crews": crews, "equipment": equipment})


def _time(copies: int, crews: bool = False) -> tuple[float, float]:
    """The CPU seconds that planning takes, and what the plan saves on each island against flying nothing."""
    problem = Problem(_with_crews(islands(copies)) if crews else islands(copies))
    start = time.process_time()
    plan = Triage().plan(problem, Limits(time_limit_s=600))
    seconds = time.process_time() - start
    if not (score := problem.score(plan)).feasible:
        sys.exit(score.violations[0].message)
    return seconds, (score.objective - problem.score(Plan({})).objective) / copies


def main() -> None:
    warnings.simplefilter("ignore", hovercell.HovercellWarning)
    (one_s, one), (all_s, each) = map(_time, (1, COPIES))
    times = all_s / one_s
    print(f"One island in {TARGET_S:g} s: {one_s:.1f} s, {'met' if one_s <= TARGET_S else 'missed'}; saves {one:,.0f}")
    verdict = f"{all_s:.1f} s, or {times:.1f} times, {'met' if times <= MOST_TIMES_AS_LONG else 'missed'}"
    print(f"{COPIES} islands in {MOST_TIMES_AS_LONG:g} times as long: {verdict}; saves {each:,.0f} on each")
    crews_s, saved = _time(1, crews=True)
    verdict = f"{crews_s:.1f} s, {'met' if crews_s <= TARGET_S else 'missed'}"
    print(f"One island with crews in {TARGET_S:g} s: {verdict}; saves {saved:,.0f}")


if __name__ == "__main__":
    main()
