"""Compile J-MATE's loops ahead of its first plan: python -m planners.jmate.warm"""

import numpy as np

from planners.jmate.bound.lagrangian import Bounder
from planners.jmate.model.instance import Flights, Instance, Links
from planners.jmate.parallel.messages import Prices
from planners.jmate.search.price_directed import Negotiation


def _toy() -> Instance:
    """One UAV, site, area and flight, which is enough to call every loop."""
    zero, one, by_slot = np.zeros(1, np.int64), np.ones(1, np.int64), np.ones((4, 1))
    flights = Flights(zero, zero, one, zero, np.ones(1), 3 * one, zero, one)
    links = Links(np.arange(2), zero, np.ones(1), by_slot)
    return Instance(1, True, 2.0, 2.0, one, np.ones(4), np.zeros(4), by_slot, 0.0, by_slot, flights, links)


def warm_negotiation() -> None:
    by_slot, zero = np.ones((4, 1)), np.zeros(1, np.int64)
    prices = Prices(by_slot, by_slot, by_slot, zero, zero, np.zeros(1), np.zeros(1))
    Negotiation(_toy(), np.random.default_rng(0)).anneal(prices, [0.0])


if __name__ == "__main__":
    Bounder(_toy(), np.linspace(0, 1, 2)).improve(1)
    warm_negotiation()
