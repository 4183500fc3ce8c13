"""Submodular cuts: a cell that is on for a part of the time adds no more than it would to the cells that stay on.

Without them a full mast would seem to save up its spectrum for the slots in which its neighbours are dark. For any
worths v >= 0 of the areas, let f(S) be the most that the cells S can serve. f is submodular, so for any cells T

    Σ v · served <= f(T) + Σ (f(T + c) − f(T)) · working of c,  over the cells c outside T

A mast works only while those that it hangs on do, so in its term they count as in T. That is the larger part of the
gain: a chain of masts is on all at once, and may then have more spectrum than people.
"""

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.model.allocation import Allocator
from planners.jmate.model.instance import NONE
from planners.jmate.model.program import Program, values_of
from planners.jmate.params import BOUND
from radio.network import Ints

_ROUNDING = 1e-7
"""More than the compiled simplex can be out by, as a share of a cut's largest coefficient."""


def with_service_cuts(master: Master) -> Program | None:
    """The master's relaxation, with the cuts that its solution breaks most in each period. None if there are none."""
    if master.instance.service.is_by_links or not master.relaxation.periods:
        return None
    instance, program = master.instance, master.relaxation.copy()
    period, cells = master.relaxation.periods
    service, slots, unserved = instance.service, np.bincount(period)[:, None], program.columns["unserved"]
    first = np.unique(period, return_index=True)[1]
    working = np.add.reduceat(cells.base + cells.sign * values_of(master.x_fixed, cells.column), first) / slots
    may_work = (cells.base | (cells.column != NONE))[first]
    # At these worths a cut is never weaker than the rows themselves, while the cells in T stay on.
    worth = np.maximum(master.dual("service"), 0)
    allocator = Allocator(instance, worth, service.demand[first])
    served = 1 - values_of(master.x_fixed, unserved)
    added = 0
    for members, areas in allocator.components():
        for least in BOUND.cut_shares:
            stay = (working >= least) & members
            value, gains = allocator.marginals(stay, may_work & members & ~stay)
            for mast in np.flatnonzero(members[: instance.sites] & (instance.backhaul.hangs_on != NONE)).tolist():
                uplink, is_asked = stay.copy(), np.zeros_like(stay)
                uplink[:, _ancestors(instance.backhaul.hangs_on, mast)] = True
                is_asked[:, mast] = may_work[:, mast] & ~stay[:, mast]
                gains[:, mast] = allocator.marginals(uplink & members, is_asked)[1][:, mast]
            own = worth * areas
            broken = (own * served).sum(axis=1) - value - (gains * working).sum(axis=1)
            size = np.maximum(np.maximum(own.max(axis=1), gains.max(axis=1)), 1e-9)
            is_cut = broken > BOUND.least_cut * size
            added += is_cut.sum()
            rhs = slots[:, 0] * (value - own.sum(axis=1) + _ROUNDING * size)
            rhs += np.add.reduceat((gains[period] * cells.base).sum(axis=1), first)
            rows = program.add_rows(f"service cuts {len(program.rows)}", rhs / size, is_cut, at_most=True)
            program.enter(unserved, rows[:, None], -slots * own / size[:, None])
            program.enter(cells.column, rows[period, None], -(gains / size[:, None])[period] * cells.sign)
    return program if added and allocator.is_exact else None


def _ancestors(hangs_on: Ints, mast: int) -> list[int]:
    chain = [mast]
    while hangs_on[chain[-1]] != NONE:
        chain.append(hangs_on[chain[-1]])
    return chain[1:]
