"""What J-MATE regains in closed loop: on Rotorua's day with random failures, and in a drill in the valley.

The loss is the planned objective less that of the same plan flown blind. It takes some five minutes.
"""

import argparse
import statistics

import hovercell
from hovercell.runs.day_settings import DaySettings
from hovercell.runs.execute import Replanning, execute, make_plan
from hovercell.runs.hindsight import Hindsight
from hovercell.runs.planner_specs import resolve_planners

LEAST_REGAINED = 0.7
ROTORUA = {
    "prices.throughput": 0.01,
    "disturbances.uav_failures_per_day": 6,
    "disturbances.outages": [
        {"site": "s1", "start": "06:00", "minutes": 120},
        {"site": "s3", "start": "18:00", "minutes": 120},
    ],
}
VALLEY = {
    "disturbances.failures": [{"uav": "u1", "at": "2025-07-15T09:00"}, {"uav": "u3", "at": "2025-07-15T14:00"}],
    "disturbances.outages": [{"site": "fire-station", "start": "2025-07-15T17:00", "minutes": 120}],
}


def days(scenario: hovercell.Scenario, planner: str, seeds: int, time_limit_s: float) -> list[tuple[dict, dict]]:
    """One plan, flown blind and in closed loop under each seed."""
    (spec,), limits = resolve_planners([planner], None), hovercell.Limits(time_limit_s=time_limit_s)
    planned = make_plan(scenario, spec, limits)
    replanning = Replanning.of(DaySettings.checked("events", 2, False), spec, limits)
    pairs = []
    for seed in range(seeds):
        blind, again = execute(scenario, planned, seed).summary, execute(scenario, planned, seed, replanning).summary
        bound = Hindsight.prove(scenario, seed, limits).bound
        print(
            f"{scenario.name}, seed {seed}: planned {blind['planned_objective']:.1f}, blind {blind['objective']:.1f}, "
            f"closed loop {again['objective']:.1f} ({again['replans_kept']} of {again['replans']} replans kept), "
            f"hindsight bound {bound and round(bound, 1)}",
            flush=True,
        )
        pairs.append((blind, again | {"hindsight_bound": bound}))
    return pairs


def report(target: str, figure: str, met: bool) -> None:
    print(f"{target}: {figure}, {'met' if met else 'missed'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planner", default="jmate")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=60.0, help="seconds for each first plan")
    given = parser.parse_args()

    pairs = days(hovercell.load_scenario("rotorua-frozen", ROTORUA), given.planner, given.seeds, given.time_limit)
    lost = statistics.mean(blind["planned_objective"] - blind["objective"] for blind, _ in pairs)
    regained = statistics.mean(again["objective"] - blind["objective"] for blind, again in pairs) / lost
    report(
        f"Rotorua, {LEAST_REGAINED:.0%} of the loss regained",
        f"{regained:.0%} of {lost:.1f}",
        regained >= LEAST_REGAINED,
    )

    pairs += days(hovercell.load_scenario("valley", VALLEY), given.planner, 1, given.time_limit)
    blind_hours, hours = (summary["unserved_person_hours"] for summary in pairs[-1])
    report(f"valley, under the fixed plan's {blind_hours:,.0f} person-hours", f"{hours:,.0f}", hours < blind_hours)

    bounded = sum(day["hindsight_bound"] is not None and day["objective"] <= day["hindsight_bound"] for _, day in pairs)
    report("every day under its hindsight bound", f"{bounded} of {len(pairs)}", bounded == len(pairs))
    violations = sum(len(day["violations"]) for pair in pairs for day in pair)
    report("no violation", str(violations), not violations)


if __name__ == "__main__":
    main()
