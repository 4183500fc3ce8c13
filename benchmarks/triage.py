"""Triage plans a region's 72 hours in 10 s, and ten regions side by side in at most 15 times as long."""

import sys
import time
import warnings

from region import COPIES, MOST_TIMES_AS_LONG, islands

import hovercell
from hovercell import Limits, Plan, Problem
from planners.triage import Triage

TARGET_S = 10.0


def _time(copies: int) -> tuple[float, float]:
    """The CPU seconds that planning takes, and what the plan saves on each island against flying nothing."""
    problem = Problem(islands(copies))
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


if __name__ == "__main__":
    main()
