"""Who may take off, on a day as flown."""

import math


class Pilots:
    """A UAV has a pilot from take-off to landing, even one that is forced home. `max_airborne` is their number."""

    def __init__(self, limits: list[float]) -> None:
        self._limits = limits
        self._busy_until: dict[str, float] = {}

    def free(self, slot: int) -> bool:
        """Whether one more UAV may be in the air in this slot."""
        if len(self._busy_until) >= self._limits[slot]:
            self._busy_until = {uav: end for uav, end in self._busy_until.items() if end > slot}
        return len(self._busy_until) < self._limits[slot]

    def hold(self, uav: str) -> None:
        """Keep a pilot for a UAV until `release`."""
        self._busy_until[uav] = math.inf

    def release(self, uav: str, slot: int) -> None:
        """A UAV is on the ground from this slot on."""
        if uav in self._busy_until:
            self._busy_until[uav] = slot

    def copy(self) -> "Pilots":
        """One that changes apart from this."""
        twin = Pilots(self._limits)
        twin._busy_until = dict(self._busy_until)
        return twin
