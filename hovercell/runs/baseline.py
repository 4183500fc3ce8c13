"""Doing nothing, which is NC's plan: no UAV flies, and each site follows the backup rule."""

from collections.abc import Iterable, Iterator

from scenarios.scenario import Scenario
from sim.logs import Logs
from sim.metrics import EQUAL_WITHIN, measure
from sim.plan import Plan
from sim.simulation import fly, simulate

NC_KEY = "nc_unserved_person_hours"
"""In a summary. It is None unless the scenario puts a price on service."""
NC_OBJECTIVE = "nc_planned_objective"
"""In a summary. It is None unless service has a price, or the plan has a bound."""


def saving_share(objective: float, bound: float | None, nc_objective: float) -> float | None:
    """(objective − NC's) ÷ (bound − NC's): the share of the greatest possible saving that a plan is proven to make."""
    if bound is None:
        return None
    if bound - objective <= EQUAL_WITHIN:
        return 1.0
    return (objective - nc_objective) / (bound - nc_objective) if bound - nc_objective > EQUAL_WITHIN else None


def nc_days(scenario: Scenario, seeds: Iterable[int] | None = None) -> Iterator[Logs]:
    """NC's day as flown under each seed, or without seeds its planned day."""
    parked = Plan({})
    planned = simulate(scenario, parked)
    yield from [planned] if seeds is None else fly(parked, planned, seeds)


def nc_as_planned(scenario: Scenario, objective: float, bound: float | None) -> dict[str, float | None]:
    """What NC's planned day adds to the summary of a plan. It is simulated only where that is something."""
    priced = bool(scenario.unserved_cost.any())
    if not priced and bound is None:
        return {}
    day = next(nc_days(scenario))
    figures = {NC_OBJECTIVE: day.objective, "saving_share": saving_share(objective, bound, day.objective)}
    return figures | ({NC_KEY: measure(day)["unserved_person_hours"]} if priced else {})


def nc_as_flown(scenario: Scenario, seeds: Iterable[int]) -> Iterator[dict[str, float | None]]:
    """What NC's day under each seed adds to a summary. Nothing is simulated where service has no price."""
    if scenario.unserved_cost.any():
        yield from ({NC_KEY: measure(day)["unserved_person_hours"]} for day in nc_days(scenario, seeds))
    else:
        yield from ({} for _ in seeds)
