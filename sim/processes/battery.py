"""A UAV's battery, which reports each breach of its limits once."""

from energy.battery import TOLERANCE_WH


class Battery:
    """A shortfall lowers every later level too, so only one that goes deeper after a recharge is a new fault."""

    def __init__(self, capacity_wh: float, reserve_wh: float, level_wh: float) -> None:
        self.capacity_wh = capacity_wh
        self.reserve_wh = reserve_wh
        self.level_wh = level_wh
        self.known = True
        """False from a step whose cost is unknown, until the battery is next full."""
        self._excused_wh = 0.0
        self._under = False

    def drain(self, energy_wh: float) -> float:
        """Take energy out. Returns how far under the reserve this leaves it, if that is a new fault, and else 0."""
        self.level_wh -= energy_wh
        short_wh = self.reserve_wh - self.level_wh
        if short_wh <= self._excused_wh + TOLERANCE_WH:
            return 0.0
        first = not self._under
        self._under, self._excused_wh = True, short_wh
        return short_wh if first else 0.0

    def charge(self, energy_wh: float) -> float:
        """Put energy in. Returns what did not fit, if that is a fault of this charge, and else 0."""
        self.level_wh += energy_wh
        self._under = False
        over_wh = self.level_wh - self.capacity_wh
        self._excused_wh = min(self._excused_wh, max(0.0, -over_wh))
        if over_wh < -TOLERANCE_WH:
            return 0.0
        known, self.known = self.known, True
        if over_wh <= TOLERANCE_WH:
            return 0.0
        self.level_wh = self.capacity_wh
        return over_wh if known else 0.0

    def excuse(self, energy_wh: float) -> None:
        """A step that is already reported may have been meant to add this much, or to use any amount."""
        self.known = False
        self._excused_wh += energy_wh

    def missing_wh(self) -> float:
        """What it lacks of being full, unless a reported step may account for that."""
        missing_wh = self.capacity_wh - self.level_wh
        return missing_wh if missing_wh > TOLERANCE_WH + (0.0 if self.known else self._excused_wh) else 0.0
