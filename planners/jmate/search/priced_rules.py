"""The rules that the compiled search does not know, and sees only as prices that are renewed before each turn."""

from typing import NamedTuple, Protocol

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.model.allocation import allocator_of
from planners.jmate.model.backhaul import cells_at_work, has_backhaul
from planners.jmate.model.instance import Instance
from radio.network import Bools, Floats, Ints


class Snapshot(NamedTuple):
    """The search's present plan, by slot."""

    used: Ints
    """[slot, resource]"""
    dark: Bools
    bought_wh: Floats
    generator_wh: Floats
    penalty: float
    """The conflict penalty, in money."""
    free_share: float
    """The share of the horizon that may change."""


class PricedRule(Protocol):
    """What a rule adds to the worth of each decision, while all the others stay as they are."""

    is_local: bool
    """Whether one UAV's reply changes its prices so much that the next needs new ones."""

    def start(self, duals: Duals) -> None:
        """Begin again from the relaxation's prices."""

    def capacity_bonus(self, plan: Snapshot, own: Ints | None, areas: Bools, slots: range) -> Floats:
        """[slot, resource]: in these areas and slots; in general, or for a UAV that now has the use `own`."""

    def cell_bonus(self, plan: Snapshot, site: int, first: int) -> Floats:
        """[slot]: for a site's cell being on, from slot `first`."""

    def update(self, plan: Snapshot, rate: float) -> tuple[Floats, Floats] | None:
        """Move its multipliers after a sweep. Returns any surcharges on a Wh bought and generated, by [slot, site]."""


class SharedService:
    """Service where masts take over from each other, hang on each other or fill up: a cell's marginal worth."""

    is_local = True

    def __init__(self, instance: Instance) -> None:
        self._instance, self._allocator = instance, allocator_of(instance)
        self._may_cover = (instance.max_airborne > 0)[:, None] & np.isin(range(instance.areas), instance.flights.area)

    def start(self, duals: Duals) -> None:
        """It has no multipliers."""

    def capacity_bonus(self, plan: Snapshot, own: Ints | None, areas: Bools, slots: range) -> Floats:
        """What covering adds beside the masts and the other UAVs."""
        instance, bonus, columns = self._instance, np.zeros(plan.used.shape), self._instance.resources.areas
        cells = cells_at_work(instance, plan.used[:, columns] > (0 if own is None else own[:, columns]), plan.dark)
        may_work = has_backhaul(instance, cells[:, : instance.sites]) & self._may_cover & areas
        bonus[:, columns] = self._allocator.cover_gains(cells, may_work, slots.start, slots.stop)
        return bonus

    def cell_bonus(self, plan: Snapshot, site: int, first: int) -> Floats:
        """What the mast adds, with those that hang on it and the UAVs that need it."""
        covered, dark = plan.used[:, self._instance.resources.areas] > 0, np.array([plan.dark, plan.dark])
        dark[0, :, site], dark[1, :, site] = False, self._instance.power.switchable[:, site]
        with_it, without = (cells_at_work(self._instance, covered, each) for each in dark)
        return self._allocator.gain(with_it, without, first)

    def update(self, plan: Snapshot, rate: float) -> None:
        """It has no multipliers."""
