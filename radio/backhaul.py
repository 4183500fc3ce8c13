"""Which cells reach the rest of the network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from radio.network import Bools, Ints


@dataclass(frozen=True, eq=False)
class Backhaul:
    """The masts' lines, and the masts that a UAV's cell can hang on."""

    hangs_on: Ints
    """[site]: the index of the site that it hangs on, or -1 for a line of its own. There is no loop."""
    cut: Bools
    """[slot, site]: where its line is known to be cut."""
    uav_masts: Bools | None = None
    """[area, site]: the masts near enough to a UAV over that area. None where UAVs go by satellite."""

    @cached_property
    def can_fail(self) -> bool:
        """Whether, as forecast, a cell that is on may not be connected."""
        return bool(self.uav_masts is not None or self.hangs_on.max() >= 0 or self.cut.any())

    @cached_property
    def _ancestors(self) -> list[Ints]:
        """The site 1, 2, 4, ... steps up each chain, or its top, so that a chain of n takes log n passes."""
        jumps: list[Ints] = []
        up = np.where(self.hangs_on < 0, np.arange(len(self.hangs_on)), self.hangs_on)
        while self.hangs_on.max() >= 0 and not (jumps and (jumps[-1] == up).all()):
            jumps.append(up)
            up = up[up]
        return jumps

    def connected(self, cell_on: Bools, cut: Bools, satellite: Bools | None = None) -> Bools:
        """[..., site]: its cell is on, and it has a satellite kit, or a whole line to any site, itself connected."""
        connected = cell_on & ~(cut if satellite is None else cut & ~satellite)
        for up in self._ancestors:
            if satellite is None:
                connected = connected & connected[..., up]
            else:
                # A chain ends at its first kit.
                connected, satellite = connected & (satellite | connected[..., up]), satellite | satellite[..., up]
        return connected

    def uav_connected(self, covered: Bools, connected: Bools) -> Bools:
        """[slot, area]: where a UAV covers and its cell works, given the masts that are `connected`."""
        if self.uav_masts is None:
            return covered
        works = np.zeros_like(covered)
        for area in np.flatnonzero(covered.any(axis=0)):
            works[:, area] = covered[:, area] & connected[:, self.uav_masts[area]].any(axis=1)
        return works
