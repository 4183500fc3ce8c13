"""The day with no UAV flown, which is NC's, and against which a plan's service is judged."""

from collections.abc import Iterable, Iterator

from scenarios.scenario import Scenario
from sim.logs import Logs
from sim.metrics import measure
from sim.plan import Plan
from sim.simulation import fly, simulate

NC_KEY = "nc_unserved_person_hours"
"""In a summary. It is None unless the scenario puts a price on service."""


def nc_days(scenario: Scenario, seeds: Iterable[int] | None = None) -> Iterator[Logs]:
    """NC's day as flown under each seed, or without seeds its planned day."""
    parked = Plan({})
    planned = simulate(scenario, parked)
    yield from [planned] if seeds is None else fly(parked, planned, seeds)


def nc_figures(scenario: Scenario, seeds: Iterable[int] | None = None) -> Iterator[dict[str, float | None]]:
    """What each of `nc_days` adds to a summary. Nothing is simulated where service has no price."""
    if scenario.unserved_cost.any():
        yield from ({NC_KEY: measure(day)["unserved_person_hours"]} for day in nc_days(scenario, seeds))
    else:
        yield from ({} for _ in ([0] if seeds is None else seeds))
