"""Three ways to raise the penalties: over the whole horizon, in a rolling window, and in one window of a good plan."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planners.jmate.model.schedule import Schedule
from planners.jmate.params import SEARCH
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.shortest_path import Paths
from planners.jmate.search.sweep import Window


class Temper(NamedTuple):
    """The settings of one anneal."""

    firmness: float = 1.0
    """Multiplies the conflict penalties."""
    rate: float = 0.4
    """The share of a penalty by which a multiplier moves in a sweep."""
    guide: float = 1.0
    """Multiplies the bonus for following the duals' shares."""
    growth: float = 1.5
    """By how much the penalties grow in each sweep as it settles."""
    rolls: bool = False
    """Whether it is to have a rolling horizon."""


def anneal(
    search: PriceDirected, progress: Iterable[float], temper: Temper, window: Window | None = None
) -> Schedule | None:
    """A sweep for each `progress` from 0 to 1, as the penalties grow and the bonus fades. Then it settles."""
    window = window or search.whole
    for share in progress:
        conflict, stiffness = (a * (b / a) ** share for a, b in (SEARCH.conflict_penalty, SEARCH.stiffness))
        bonus = temper.guide * SEARCH.guide_bonus * (1 - share * SEARCH.guide_fade)
        search.sweep(conflict * temper.firmness, stiffness, window, temper.rate, bonus)
    return search.settle(SEARCH.conflict_penalty[1] * temper.firmness, SEARCH.stiffness[1], window, temper.growth)


def roll(search: PriceDirected, sweeps: float, width: int, temper: Temper) -> Schedule | None:
    """A rolling horizon: so many sweeps a slot of a window whose penalties fall over its first `width` slots."""
    slots, bonus = search.instance.slots, temper.guide * SEARCH.guide_bonus
    search.value_nodes(bonus)
    for step in range(-int(width * sweeps), int(slots * sweeps)):
        ahead, front = np.clip((np.arange(slots) - step / sweeps) / width, 0, 1), max(int(step / sweeps), 0)
        window = search.window(front - SEARCH.roll_behind, front + int(SEARCH.roll_ahead * width))
        conflict, stiffness = (b * (a / b) ** ahead for a, b in (SEARCH.roll_penalty, SEARCH.stiffness))
        conflict[window.end :] = 0
        search.sweep(conflict * temper.firmness, stiffness, window, temper.rate, bonus)
    return search.settle(SEARCH.roll_penalty[1] * temper.firmness, SEARCH.stiffness[1], search.whole, temper.growth)


def reanneal(
    search: PriceDirected, paths: Paths, width: int, progress: Iterable[float], temper: Temper
) -> Schedule | None:
    """Large neighbourhood search: anneal a random window of these paths again, and leave the rest as it is."""
    first = int(search.random.integers(-width // 2, search.instance.slots - width // 2 + 1))
    window = search.window(first, max(first + width, 1), is_pinned=True)
    search.restart(paths, window)
    return anneal(search, progress, temper, window)
