"""An augmented Lagrangian for simulated annealing: meters and pads start soft, and harden as it cools.

A hard limit, or a step in price that is large beside the temperature, would freeze the sorties in place too early.
"""

import numpy as np

from planners.jmate.local.flight_index import Records
from planners.jmate.model.user_rows import is_met
from planners.jmate.params import LOCAL
from radio.network import Floats


class Meters:
    """Each convex meter's prices, drawn towards its multiplier."""

    def __init__(self, sites: Records, true_per_wh: Floats, multiplier: Floats) -> None:
        self._sites, self._true, self._multiplier = sites, true_per_wh, multiplier
        self._is_soft = (np.diff(true_per_wh) >= 0).all(axis=2) & (sites["sun_wh"] > 0)
        self._least = np.where(sites["curtailed_wh"] > 0, true_per_wh[..., 0], true_per_wh[..., 1])

    def update(self, progress: float) -> None:
        """At a `progress` of 1 they are the true prices. A UAV always pays in full for passing the sun by itself."""
        firmness = LOCAL.first_firmness ** (1 - progress)
        sites, multiplier = self._sites, np.clip(self._multiplier, self._least, self._true[..., 2])[..., None]
        prices = self._true + (self._is_soft * (1 - firmness))[..., None] * (multiplier - self._true)
        sites["curtailed_per_wh"], sites["sun_per_wh"], sites["bought_per_wh"] = curtailed, sun, bought = np.moveaxis(
            prices, 2, 0
        )
        sites["own_per_wh"] = self._true[..., 2] - bought
        below, above = (
            np.where(drawn_wh > sites["sun_wh"], bought, np.where(drawn_wh > sites["curtailed_wh"], sun, curtailed))
            for drawn_wh in (sites["drawn_wh"] - 1, sites["drawn_wh"] + 1)
        )
        multiplier = multiplier[..., 0]
        self._multiplier = multiplier + LOCAL.energy_rate * (np.clip(multiplier, below, above) - multiplier)


class Pads:
    """A pad costs its multiplier less a margin while some are free, and plus that margin when none is."""

    def __init__(self, sites: Records, multiplier: Floats, scale: float) -> None:
        self._sites, self._multiplier, self._scale = sites, multiplier, scale

    def update(self, progress: float, hard_rounds: float) -> None:
        """The margin grows with the `progress` up to 1, and then faster with each round."""
        sites, (first, last) = self._sites, LOCAL.margin
        margin = self._scale * first * (last / first) ** progress
        step = LOCAL.pad_rate * margin * np.sign(sites["used"] - sites["limit"])
        self._multiplier = multiplier = np.maximum(self._multiplier + step, 0)
        margin *= LOCAL.hardening**hard_rounds
        sites["price"] = price = np.maximum(multiplier - margin, 0)
        sites["penalty"] = multiplier + margin - price


class SoftRows:
    """A user's row costs its multiplier plus a margin while it is passed, and less that margin while it has room."""

    def __init__(self, rows: Records, multiplier: Floats, scale: float) -> None:
        self._rows, self._multiplier, self._scale = rows, multiplier, scale

    @property
    def are_met(self) -> bool:
        """Whether none is passed."""
        return bool(is_met(self._rows["excess"]).all())

    def update(self, progress: float, hard_rounds: float) -> None:
        """As for the pads."""
        rows, (first, last) = self._rows, LOCAL.row_margin
        margin = self._scale * first * (last / first) ** progress
        self._multiplier = np.maximum(self._multiplier + LOCAL.row_rate * margin * np.clip(rows["excess"], -1, 1), 0)
        rows["price"] = np.maximum(self._multiplier - margin, 0)
        rows["penalty"] = self._multiplier + margin * LOCAL.hardening**hard_rounds - rows["price"]
