"""Compile J-MATE's loops ahead of its first plan: python -m planners.jmate.warm"""

from functools import cache

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.bound.rosters import Duty, best_roster, states_of
from planners.jmate.local.cooling import Cooling
from planners.jmate.model.allocation import Allocator
from planners.jmate.model.instance import ANYWHERE, NONE, Flights, Instance, Radio, Service, Sites, Starts
from planners.jmate.model.schedule import empty_schedule
from planners.jmate.search.price_directed import PriceDirected
from radio import service as radio_service
from radio.backhaul import Backhaul


def _toy() -> Instance:
    """One UAV, site, area and flight, which is enough to call every loop."""
    zero, one, unit, by_slot = np.zeros(1, np.int64), np.ones(1, np.int64), np.ones(1), np.ones((4, 1))
    flights = Flights(zero, NONE * one, zero, one, one, zero, 3 * one, zero, 3 * one, zero, one, unit, unit)
    radio = Radio(by_slot, np.arange(2), zero, zero, unit, unit > 0, by_slot)
    pairs = np.arange(2), np.zeros(2, np.int64), np.ones(2), np.zeros(2)
    service = Service(by_slot, np.arange(3), *pairs, np.ones(4), unit < 0, True)
    assignment = radio_service.Service(1, *pairs, np.ones(2), unit, by_slot, np.zeros(4))
    power = Sites._make([np.ones(4), np.zeros(4), *[by_slot] * 4, by_slot < 0, by_slot < 0, *[unit] * 9, unit < 0])
    fleet = Starts(zero, ANYWHERE * one, 2 * unit), True, 2.0, 2.0, 1.0, 0.0, one, np.ones(4, np.int64), flights
    return Instance(*fleet, radio, service, assignment, Backhaul(NONE * one, by_slot < 0), power)


def _toy_duals() -> Duals:
    by_slot, zero, nothing = np.ones((4, 1)), np.zeros(1, np.int64), np.empty(0)
    listed = zero, zero, np.zeros(1), np.zeros(1)
    return Duals(np.ones((4, 3)), by_slot, by_slot, by_slot, np.ones(1), *listed, 1.0, np.zeros(1), nothing, nothing)


@cache
def compile_bound() -> None:
    """Compile the bound's loops, or load them from disk."""
    relaxation = LagrangianBound(_toy(), np.linspace(0, 1, 2))
    relaxation.improve(1, 1.0)
    relaxation.prove()


@cache
def compile_search() -> None:
    """Compile the search's loops, or load them from disk."""
    search = PriceDirected(_toy(), np.random.default_rng(0))
    search.start(_toy_duals())
    search.sweep(0.0, 0.0, search.whole, 0.0, 0.0)


@cache
def compile_local() -> None:
    """Compile simulated annealing's loops, or load them from disk."""
    instance = _toy()
    parked = empty_schedule(instance)._replace(site=np.zeros((1, 4), np.int64))
    Cooling(instance, np.random.default_rng(0)).cool(parked, _toy_duals(), 0.0, 0)


def compile_rosters() -> None:
    """Compile the loop that only scenarios with few pilots need."""
    states, by_slot = states_of([Duty(0, 1, 1, 3)], 1, 100), np.zeros((1, 2))
    assert states
    best_roster(
        states, np.ones(1, np.int64), by_slot[:, :1].copy(), by_slot, np.zeros((2, 5)), np.zeros((1, 1), np.int16)
    )


def compile_allocation() -> None:
    """Compile the loops that only scenarios with shared service need."""
    allocator, cells = Allocator(_toy()), np.ones((4, 2), bool)
    allocator.served_value(cells)
    allocator.cover_gains(cells, np.ones((4, 1), bool), 0, 4)


if __name__ == "__main__":
    compile_allocation()
    compile_rosters()
    compile_bound()
    compile_search()
    compile_local()
