"""Who has service: which cell can serve which area, and how many people the cells at work do serve."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from radio.assignment import Entries, assign
from radio.network import Bools, Floats, Ints, sum_links

CAUSES = ("power", "backhaul", "damage", "full_cell", "out_of_reach")
"""Why people have no service."""

_ROUNDING = 1e-9
_MOST_REMEMBERED = 4_000_000
"""Numbers in each of the two caches."""


class _Cache(dict[bytes, Floats]):
    """Starts afresh once it is full."""

    size = 0

    def __setitem__(self, key: bytes, value: Floats) -> None:
        if self.size > _MOST_REMEMBERED:
            self.clear()
            self.size = 0
        self.size += len(key) // 8 + len(value)
        super().__setitem__(key, value)


@dataclass(frozen=True, eq=False)
class Service:
    """An entry for each cell and each area that it can serve, in order of area and then of falling efficiency.

    Cell `s` is the mast at site `s`, and cell `sites + a` is a UAV over area `a`. Serving one person takes
    `mbps_per_person[slot] × mhz_per_mbps[entry]` of the cell's `bandwidth_mhz`. In a slot with no demand there is no
    limit.
    """

    sites: int
    cell: Ints
    area: Ints
    share: Floats
    """[entry]: the most of the area's people whom the cell can serve; 1 for a mast."""
    mhz_per_mbps: Floats
    """[entry]: 1 ÷ (overhead × spectral efficiency)."""
    bandwidth_mhz: Floats
    """[cell]"""
    people: Floats
    """[area]"""
    weight: Floats
    """[slot, area]"""
    mbps_per_person: Floats
    """[slot]"""
    _by_slot: _Cache = field(default_factory=_Cache, init=False, repr=False)
    _by_component: _Cache = field(default_factory=_Cache, init=False, repr=False)

    def served_share(self, slot: int, connected: Bools, uav_connected: Bools) -> Floats:
        """[area]: the share of its people served in a slot, by these masts [site] and the UAVs over these areas [area].

        The network serves the most people that it can, counted by weight, and of equal ways uses least spectrum.
        """
        at_work, demand = np.concatenate([connected, uav_connected]), self.mbps_per_person[slot]
        key = at_work.tobytes() + (demand.tobytes() + self.weight[slot].tobytes() if demand else b"")
        if (share := self._by_slot.get(key)) is None:
            entries, x = self.assignment(slot, at_work)
            share = self._by_slot[key] = _whole(np.bincount(self.area[entries], x, len(self.people)).astype(float))
            share.flags.writeable = False
        return share

    def assignment(self, slot: int, at_work: Bools) -> tuple[Ints, Floats]:
        """The entries of the cells that are `at_work` [cell], and the share of its area that each serves."""
        demand = self.mbps_per_person[slot]
        live = np.flatnonzero((at_work & (self.bandwidth_mhz > 0) if demand else at_work)[self.cell])
        area = self.area[live]
        people = self.people[area]
        mhz, worth = people * demand * self.mhz_per_mbps[live], people * self.weight[slot, area]
        entries = Entries(self.cell[live], area, self.share[live], mhz, worth, people)
        return live, assign(entries, self.bandwidth_mhz, self._by_component)

    @cached_property
    def best_mast(self) -> Ints:
        """[area]: the site that serves it at the highest efficiency, or -1 if none can."""
        best, masts = np.full(len(self.people), -1), self.cell < self.sites
        areas, first = np.unique(self.area[masts], return_index=True)
        best[areas] = self.cell[masts][first]
        return best

    def unserved_by_cause(
        self, served_share: Floats, at_work: Bools, cell_on: Bools, cell_down: Bools, line_cut: Bools
    ) -> dict[str, Floats]:
        """[slot, area] for each of CAUSES: the people without service. `at_work` is [slot, cell].

        Those within reach of a cell at work found it full. The others lack what their best mast lacks: it is damaged;
        or else its line is cut, or it is on and hangs on a site that is not connected; or else it has no power.
        """
        in_reach = _whole(sum_links(at_work[:, self.cell] * self.share, self.area, len(self.people)))
        beyond = self.people * (1 - np.maximum(in_reach, served_share))
        has_mast, damaged = self.best_mast >= 0, cell_down[:, self.best_mast]
        cut_off = ~damaged & (line_cut | cell_on)[:, self.best_mast]
        people = (
            beyond * (has_mast & ~damaged & ~cut_off),
            beyond * (has_mast & cut_off),
            beyond * (has_mast & damaged),
            self.people * np.maximum(in_reach - served_share, 0.0),
            beyond * ~has_mast,
        )
        return dict(zip(CAUSES, people, strict=True))


def _whole(share: Floats) -> Floats:
    """Shares, with those that only rounding keeps from 0 or 1 set to it."""
    return np.where(share > 1 - _ROUNDING, 1.0, np.where(share < _ROUNDING, 0.0, share))


def disc_share(distance_m: Floats, disc_m: Floats, radius_m: float) -> Floats:
    """The share of a disc of radius `disc_m` that lies within `radius_m` of a point `distance_m` from its centre."""
    d, r, big = np.maximum(distance_m, 1e-9), disc_m, radius_m
    own = np.arccos(np.clip((d**2 + r**2 - big**2) / (2 * d * r), -1, 1))
    other = np.arccos(np.clip((d**2 + big**2 - r**2) / (2 * d * big), -1, 1))
    # Two circular segments, each of area radius² × (θ − sin 2θ ÷ 2).
    lens = (own - np.sin(2 * own) / 2 + (big / r) ** 2 * (other - np.sin(2 * other) / 2)) / np.pi
    nested = np.minimum(1.0, (big / r) ** 2)
    return np.where(distance_m >= r + big, 0.0, np.where(distance_m <= abs(r - big), nested, np.clip(lens, 0, nested)))
