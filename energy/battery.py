"""A UAV's battery: how long it can cover, and how long it takes to charge."""

import math

TOLERANCE_WH = 0.001
"""Energies closer than this count as equal."""


def cover_slots(usable_wh: float, flights_wh: float, cover_wh: float) -> int:
    """The most slots that a sortie can cover after paying for its flights; negative if it cannot fly them."""
    # Half the tolerance, so that rounding in a long sum never carries a plan past the whole of it.
    return math.floor((usable_wh - flights_wh + TOLERANCE_WH / 2) / cover_wh)


def charge_slots(missing_wh: float, slot_charge_wh: float) -> int:
    """The slots on a pad that put `missing_wh` back."""
    return max(0, math.ceil((missing_wh - TOLERANCE_WH / 100) / slot_charge_wh))
