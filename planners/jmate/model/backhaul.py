"""Which cells are at work: masts that are connected, and UAVs that have a connected mast near enough."""

from typing import NamedTuple

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program
from radio.network import Bools, Ints


class Cells(NamedTuple):
    """The masts, and then a UAV over each area, by [slot, cell]. A cell works to the extent base + sign · column."""

    column: Ints
    base: Bools
    sign: Ints
    """[cell]"""

    @property
    def is_certain(self) -> Bools:
        """Where a cell works in every plan."""
        return self.base & (self.column == NONE)


def connected(instance: Instance, on: Bools) -> Bools:
    """[slot, site]: those of the masts that are `on` which reach the network."""
    return instance.backhaul.connected(on, instance.backhaul.cut)


def has_backhaul(instance: Instance, masts: Bools) -> Bools:
    """[slot, area]: where a UAV's cell would work, if these masts are connected."""
    return instance.backhaul.uav_connected(np.ones((instance.slots, instance.areas), bool), masts)


def cells_at_work(instance: Instance, covered: Bools, dark: Bools) -> Bools:
    """[slot, cell]"""
    masts = connected(instance, ~dark & ~instance.power.down)
    return np.hstack([masts, instance.backhaul.uav_connected(covered, masts)])


def add_backhaul(program: Program, instance: Instance) -> Cells:
    """Add columns where a cell's working depends on more than its own switch.

        own switch, uplink:  offline >= dark,   offline >= offline of the mast that it hangs on
        on station, relay:   working <= covered,   working <= Σ (1 − offline) over the masts that are near enough

    A whole programme also has the converse of each.
    """
    power, parent, relays = instance.power, instance.backhaul.hangs_on, instance.backhaul.uav_masts
    dark, covered = program.columns["dark"], program.columns["covered"]
    possible, certain = connected(instance, ~power.down), connected(instance, ~power.down & ~power.switchable)
    depends = possible & (parent != NONE) & ~certain[:, parent]
    program.index_by("slot", "site")
    offline = np.where(depends, program.add_columns("offline", 0.0, 1.0, depends), np.where(possible, dark, NONE))
    uplink = offline[:, parent]
    for name, cause in ("own switch", dark), ("uplink", uplink):
        rows = program.add_rows(name, 0.0, depends & (cause != NONE), at_most=True)
        program.enter(cause, rows, 1.0)
        program.enter(offline, rows, -1.0)
    if program.whole:
        rows = program.add_rows("offline for a reason", 0.0, depends, at_most=True)
        program.enter(np.array([offline, dark, uplink]), rows, np.array([1.0, -1.0, -1.0])[:, None, None])

    may_work = has_backhaul(instance, possible)
    in_doubt, working = may_work & ~has_backhaul(instance, certain), np.where(may_work, covered, NONE)
    if relays is not None:
        program.index_by("slot", "area")
        working = np.where(in_doubt, program.add_columns("working", 0.0, 1.0, in_doubt), working)
        on_station = program.add_rows("on station", 0.0, in_doubt, at_most=True)
        relay = program.add_rows("relay", possible.astype(float) @ relays.T, in_doubt, at_most=True)
        program.enter(working, np.array([on_station, relay]), 1.0)
        program.enter(covered, on_station, -1.0)
        area, site = np.nonzero(relays)
        program.enter(offline[:, site], relay[:, area], 1.0)
        if program.whole:
            program.index_by("slot")
            rows = program.add_rows("relayed", 0.0, in_doubt[:, area] & possible[:, site], at_most=True)
            terms = np.array([covered[:, area], working[:, area], offline[:, site]])
            program.enter(terms, rows, np.array([1.0, -1.0, -1.0])[:, None, None])
    signs = np.repeat([-1, 1], [instance.sites, instance.areas])
    return Cells(np.hstack([offline, working]), np.pad(possible, ((0, 0), (0, instance.areas))), signs)
