"""Each UAV's day as a linked list of sorties, and a journal with which a few edits to those can be undone.

A list begins with a *start*, which lands the UAV where the horizon finds it. Each sortie owns the stay that follows it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.jit import inlined
from planners.jmate.local.flight_index import Record, Records
from planners.jmate.model.instance import NONE
from radio.network import Ints

MOST_EDITS = 128
DUST_WH = 1e-7


class Chains(NamedTuple):
    """The fleet's missions."""

    sorties: Records
    """The starts, the sorties, and some spares that are not flown. `first` is the first covered slot, `level_wh` is
    at take-off, `charge` heads the stay's list of charges, and `lack_wh` is at the end of a UAV's last stay."""
    charges: Records
    owner: NDArray[np.int32]
    """[area, slot]: the sortie that covered it before the present edits, or NONE."""
    start_site: Ints
    start_group: Ints
    """[UAV], both."""
    slots: int
    usable_wh: float
    slot_charge_wh: float
    ends_full: bool
    refill_per_wh: float
    counts: Records
    """One record: how many sorties are `edited` and `changed`, how many `offers` are listed, the first `free_charge`,
    and by how many the pads are `overused`."""
    edited: Ints
    saved: Records
    """The edited sorties as they were."""
    changed: Ints
    """Those whose flight may be another."""
    random: NDArray[np.uint64]


@inlined
def pick(chains: Chains, count: int) -> int:
    """A random whole number below `count`, from Knuth's 64-bit linear congruential generator."""
    chains.random[0] = chains.random[0] * at(6364136223846793005) + at(1442695040888963407)
    return np.int64((chains.random[0] >> at(32)) * at(count) >> at(32))  # type: ignore[return-value]


@inlined
def pick_from(chains: Chains, lists: Ints, row: int) -> int:
    """A random member of a row that starts with its length. From an empty row it is any number that is in bounds."""
    return lists[at(row), at(1 + pick(chains, lists[at(row), 0]))]


@inlined
def is_start(sortie: Record) -> bool:
    """Whether it begins a UAV's list."""
    return sortie.previous == NONE


@inlined
def stay_end(chains: Chains, sortie: Record) -> int:
    """The slot of the next take-off, or the horizon's end."""
    return chains.slots if sortie.next == NONE else chains.sorties[at(sortie.next)].take_off


@inlined
def edit(chains: Chains, number: int) -> Record:
    """A sortie, saved so that what is done to it can be undone."""
    sortie, counts = chains.sorties[at(number)], chains.counts[0]
    if not sortie.is_edited:
        chains.edited[at(counts.edited)], chains.saved[at(counts.edited)] = number, sortie
        sortie.is_edited = True
        counts.edited += 1
    return sortie


@inlined
def change(chains: Chains, number: int) -> Record:
    """A sortie whose flight is about to be edited."""
    sortie, counts = edit(chains, number), chains.counts[0]
    if not sortie.is_changed:
        chains.changed[at(counts.changed)], sortie.is_changed = number, True
        counts.changed += 1
    return sortie
