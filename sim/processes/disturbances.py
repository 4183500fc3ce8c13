"""The processes that disturb a day as flown: changes of sun, failures of UAVs and outages."""

from collections.abc import Iterator, Mapping

import numpy as np
import simpy

from scenarios.disturbances import Cut
from scenarios.schema.disturbances import Draw
from sim.events import OUTAGES, Event
from sim.processes.clock import Phase, Process
from sim.processes.world import World
from sim.random_streams import RandomStreams


def disturb(world: World, streams: RandomStreams, uavs: Mapping[str, simpy.Process]) -> Iterator[Process]:
    """A process for each of the scenario's disturbances, given those of the UAVs to interrupt."""
    disturbances = streams.disturbances
    if isinstance(disturbances.solar_factor, Draw) and disturbances.solar_factor.sd:
        yield _tell_of_sun(world, streams)
    yield _fail_uavs(world, streams, uavs)
    for cause, cuts in disturbances.cuts_by_cause.items():
        yield from (_cut(world, cause, cut) for cut in cuts)


def _tell_of_sun(world: World, streams: RandomStreams) -> Process:
    factors = streams.solar_factors
    for slot in np.flatnonzero(np.diff(factors, prepend=0.0)).tolist():
        yield world.clock.at(slot, Phase.WEATHER)
        text = f"The panels give {factors[slot]:.3g} times their forecast on this day."
        world.logs.events.append(Event(slot, "sun", None, None, text))


def _fail_uavs(world: World, streams: RandomStreams, uavs: Mapping[str, simpy.Process]) -> Process:
    for slot, uav in streams.failures(uavs):
        yield world.clock.at(slot, Phase.DISTURB)
        uavs[uav].interrupt()


def _cut(world: World, cause: str, cut: Cut) -> Process:
    (site, first_slot, end_slot), events, outage = cut, world.logs.events, OUTAGES[cause]
    yield world.clock.at(first_slot, Phase.DISTURB)
    world.back_slot[cause][world.site_index[site]] = end_slot
    position = len(events)
    events.append(Event(first_slot, outage.begins, None, site, f"{site} loses {outage.of}."))
    yield world.clock.at(end_slot, Phase.DISTURB)
    # Only now is it known how long it lasted.
    minutes = (end_slot - first_slot) * world.scenario.horizon.slot_s / 60
    events[position] = events[position]._replace(message=f"{site} loses {outage.of} for {minutes:g} minutes.")
    if end_slot in world.slots:
        events.append(Event(end_slot, outage.ends, None, site, f"{site} has {outage.of} again."))
