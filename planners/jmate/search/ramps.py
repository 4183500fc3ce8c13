"""Three *ramps* that raise the penalties: over the whole horizon, in a rolling window, and in a window of a plan."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planners.jmate.model.schedule import Schedule
from planners.jmate.params import SEARCH
from planners.jmate.search.price_directed import PriceDirected
from planners.jmate.search.shortest_path import Paths
from planners.jmate.search.sweep import Window
from radio.network import Bools


class PenaltySchedule(NamedTuple):
    """The settings of one ramp."""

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


def ramp(
    search: PriceDirected, progress: Iterable[float], settings: PenaltySchedule, window: Window | None = None
) -> Schedule | None:
    """A sweep for each `progress` from 0 to 1, as the penalties grow and the bonus fades. Then it settles."""
    window = window or search.whole
    for share in progress:
        conflict, stiffness = (a * (b / a) ** share for a, b in (SEARCH.conflict_penalty, SEARCH.stiffness))
        bonus = settings.guide * SEARCH.guide_bonus * (1 - share * SEARCH.guide_fade)
        search.sweep(conflict * settings.firmness, stiffness, window, settings.rate, bonus)
    return search.settle(SEARCH.conflict_penalty[1] * settings.firmness, SEARCH.stiffness[1], window, settings.growth)


def roll(search: PriceDirected, sweeps: float, width: int, settings: PenaltySchedule) -> Schedule | None:
    """A rolling horizon: so many sweeps a slot of a window whose penalties fall over its first `width` slots."""
    slots, bonus = search.instance.slots, settings.guide * SEARCH.guide_bonus
    search.value_nodes(bonus)
    for step in range(-int(width * sweeps), int(slots * sweeps)):
        ahead, front = np.clip((np.arange(slots) - step / sweeps) / width, 0, 1), max(int(step / sweeps), 0)
        window = search.window(front - SEARCH.roll_behind, front + int(SEARCH.roll_ahead * width))
        conflict, stiffness = (b * (a / b) ** ahead for a, b in (SEARCH.roll_penalty, SEARCH.stiffness))
        conflict[window.end :] = 0
        search.sweep(conflict * settings.firmness, stiffness, window, settings.rate, bonus)
    return search.settle(SEARCH.roll_penalty[1] * settings.firmness, SEARCH.stiffness[1], search.whole, settings.growth)


def ramp_window(
    search: PriceDirected, paths: Paths, dark: Bools, width: int, progress: Iterable[float], settings: PenaltySchedule
) -> Schedule | None:
    """Large neighbourhood search: ramp a random window of these paths again, and leave the rest as it is."""
    first = int(search.random.integers(-width // 2, search.instance.slots - width // 2 + 1))
    window = search.window(first, max(first + width, 1), is_pinned=True)
    search.restart(paths, window, dark)
    return ramp(search, progress, settings, window)
