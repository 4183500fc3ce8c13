"""Draw the relaxation towards whole flights, to show the negotiation which of many equal patterns fit together."""

import numpy as np

from planners.jmate.bound.lagrangian import Bounder
from planners.jmate.model.schedule import NONE, Schedule
from planners.jmate.parallel.messages import Prices
from radio.network import Floats, Ints

_PULL = 0.003, 0.1
"""The first and last bonus for a covered slot, as a share of its mean price."""
_STEPS = 100


def dive(bounder: Bounder, prices: Prices, rounds: int) -> Prices:
    """Each round pays every sortie a bonus by how much of it is flown, so that the strong crowd out the weak."""
    bounder, flights, slots = bounder.copy(), bounder.instance.flights, bounder.instance.slots
    cover_slots, slot_worth = np.append(flights.cover_slots, 0), float(np.abs(prices.cover).mean())
    for pull in np.geomspace(*_PULL, rounds):
        flight, _, share = _shares(bounder)
        bounder.improve(_STEPS, pull * slot_worth * cover_slots[flight] * share)
    flight, start, share = _shares(bounder)
    shares = np.zeros((len(cover_slots), slots + 1), np.float32)
    shares[flight, start] = share
    return prices._replace(share=shares[prices.flight, prices.start].astype(np.float64))


def leaning_to(schedule: Schedule, prices: Prices, share: float) -> Prices:
    """The same prices, with this share for each flight of a plan, so that an anneal stays near it."""
    slots = schedule.flight.shape[1]
    flown = (schedule.flight * slots + np.arange(slots))[schedule.flight != NONE]
    return prices._replace(share=np.where(np.isin(prices.flight * slots + prices.start, flown), share, 0.0))


def _shares(bounder: Bounder) -> tuple[Ints, Ints, Floats]:
    """Half a move's share is its own flight's, and half that of all which cover the same slots from any site."""
    flights, width = bounder.instance.flights, bounder.instance.slots + 1
    flight, start, flown = bounder.flows()
    covers = np.where(flight == NONE, NONE, flights.area[flight] * width + flights.cover_slots[flight])
    share = np.zeros(len(flown))
    for key in flight, covers:
        group = np.unique(key * width + start, return_inverse=True)[1]
        share += np.minimum(np.bincount(group, flown), 1)[group] / 2
    return flight, start, share
