"""Diving: push the relaxation's fractional flights towards 0 or 1, to learn which patterns fit together."""

from collections.abc import Callable

import numpy as np

from planners.jmate.bound.duals import Duals, flown_shares, with_shares
from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.params import SEARCH


def dive(relaxation: LagrangianBound, duals: Duals, rounds: int, pause: Callable[[], None] = lambda: None) -> Duals:
    """Each round pays every sortie a growing bonus, by how much of it is flown. Returns the duals with new shares."""
    relaxation = relaxation.copy()
    master = relaxation.master
    cover_slots = np.append(master.instance.flights.cover_slots, 0)[master.moves.flight]
    for pull in np.geomspace(*SEARCH.dive_bonus, rounds):
        pause()
        bonus = pull * duals.scale * cover_slots[master.move_and_slot()[0]] * flown_shares(master)
        relaxation.improve(SEARCH.dive_steps, SEARCH.dive_weight, bonus)
    return with_shares(duals, master)
