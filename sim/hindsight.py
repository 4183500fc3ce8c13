"""The perfect-information relaxation of a day as flown.

Whatever any policy does on one seed's day, some feasible plan of the relaxed scenario earns as much. So a bound on
that scenario's plans bounds every policy. docs/replanning.md has the argument.
"""

from dataclasses import replace

import numpy as np

from radio.network import Floats
from scenarios.arrays import read_only
from scenarios.graph import shared_arcs
from scenarios.reach import start_problems
from scenarios.scenario import Scenario
from scenarios.schema.disturbances import Draw
from sim.random_streams import RandomStreams


class UnprovableError(Exception):
    """No relaxation is known to hold for this day. The message says why."""


def relaxation(scenario: Scenario, seed: int) -> Scenario:
    """One seed's day with no disturbance left in it: each is either known beforehand, or taken at its kindest."""
    if scenario.crews:
        raise UnprovableError("none is proven for a scenario with crews or equipment")
    streams, forecast, spec = RandomStreams(scenario, seed), scenario.forecast(), scenario.spec
    factor, sun = _least_flight_factor(scenario, streams), streams.solar_factors
    boundary = "open" if spec.fleet.boundary == "open" else "refill"
    # Copied and not loaded, since a file could not state a margin under 0. A UAV that is forced home owes no cover.
    sections = {
        "uav": spec.uav.model_copy(update={"planning_margin": factor - 1, "min_cover_minutes": 0.0}),
        "fleet": spec.fleet.model_copy(update={"boundary": boundary}),
    }
    relaxed = replace(
        forecast,
        spec=forecast.spec.model_copy(update=sections),
        kw_per_kwp=read_only(forecast.kw_per_kwp * sun),
        site_kw_per_kwp=read_only(forecast.site_kw_per_kwp * sun[:, None]),
        outages=(*forecast.outages, *streams.disturbances.cuts),
        cell_outages=(*forecast.cell_outages, *streams.disturbances.cell_cuts),
        backhaul_outages=(*forecast.backhaul_outages, *streams.disturbances.backhaul_cuts),
    )
    if problem := next(start_problems(relaxed), None):
        raise UnprovableError(f"with flight at {factor:.3g} times its nominal energy, {problem.partition(':')[0]}")
    # Wind still takes tethered cells down, so the limit is set past the keys that it follows from.
    vars(relaxed)["max_airborne"] = read_only(_most_airborne(scenario, streams))
    return relaxed


def _least_flight_factor(scenario: Scenario, streams: RandomStreams) -> float:
    """The kindest of all the draws that a sortie could meet."""
    factor = streams.disturbances.flight_energy_factor
    if not isinstance(factor, Draw):
        return factor
    if not factor.sd:
        return factor.mean
    if scenario.fleet_size and scenario.buy_per_kwh.min() < 0:
        raise UnprovableError(
            "the buy price is negative in some slot, so a flight that takes more energy may earn more, and "
            "flight_energy_factor is drawn for each sortie. Give it as one number"
        )
    slots = range(-1, scenario.horizon.slots)
    return min(streams.flight_factor(area, slot) for area in scenario.areas for slot in slots)


def _most_airborne(scenario: Scenario, streams: RandomStreams) -> Floats:
    """[slot]: the most UAVs that can be in the air, those that are forced home included."""
    spec, slots, fleet = scenario.spec, np.arange(scenario.horizon.slots), scenario.fleet_size
    longest = max(shared_arcs(scenario).flight_slots.values(), default=0)
    if spec.fleet.start is None:
        aloft = fleet * (spec.fleet.boundary == "open")
    else:
        aloft = sum(bool(uav.slots_left) or uav.place in scenario.areas for uav in spec.fleet.start)
    # No UAV takes off past the limit, but one that is forced home may still be aloft for a flight after it falls.
    limit = scenario.max_airborne + aloft * (slots < max(1, 2 * longest))
    most = limit.copy()
    for back in range(1, min(longest + 1, len(slots))):
        most[back:] = np.maximum(most[back:], limit[:-back])
    if spec.fleet.boundary == "open":
        return most
    # A failed UAV has landed after two flights at most. A named failure may strike one that has failed at random.
    first_named = {uav: slot for slot, uav in reversed(streams.disturbances.failures)}
    kinds = (sorted(first_named.values()), list(streams.random_failure_slots(fleet)))
    landed = np.max([np.searchsorted(failures, slots - 2 * longest, side="right") for failures in kinds], axis=0)
    return np.minimum(most, fleet - landed)
