"""Rounding cuts: inequalities that every plan obeys, and that stop parts of UAVs from sharing out a site's energy.

Without them the relaxation would send a third of a UAV to each of three sites, and charge it fully on a third of the
sun that one site would need. Let a site have s to spare, and its UAVs charge q₁, q₂... of at most Q each. What it must
find beyond s is `extra` >= Σq − s. Then for any threshold r, by mixed-integer rounding,

    Σ max(q − r, 0) − extra <= max over whole j of min(s, j·Q) − j·r

The strongest r is what is left of s after whole charges. It is rounded to one of the sizes that moves come in.

The supplies are read from the `power` rows: each counts either at its upper bound in s, or as a part of `extra`. So
the cuts hold whatever those rows come to contain.
"""

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.moves import Moves
from planners.jmate.model.program import Program
from radio.network import Floats

CUTS = "sun cuts", "supply cuts"


def add_rounding_cuts(program: Program, ground: Program, instance: Instance, moves: Moves, sizes: Floats) -> Floats:
    """Add the cuts on each base's sun and on its whole supply, as the programme's last rows. Returns their thresholds.

    `ground` is the programme before the moves. A charging move's entry is its whole charge, from which the caller must
    take the threshold of the row it falls in.
    """
    columns, balance, most, charges = (
        program.columns,
        program.rows["power"][:, : instance.bases],
        sizes[-1],
        moves.charge > 0,
    )
    place = np.full(len(ground.rhs), NONE)
    place[balance.ravel()] = np.arange(balance.size)
    column, row, value = ground.entries()
    supplies = (place[row] != NONE) & (value < 0)
    column, place, amount = column[supplies], place[row[supplies]], -value[supplies] * instance.charge_efficiency
    thresholds = []
    at_most = columns["meter"][..., :-1], np.append(columns["meter"], columns["generated"])
    for name, counted in zip(CUTS, at_most, strict=True):
        is_spare = np.isin(column, counted)
        spare = np.bincount(place, is_spare * amount * ground.upper[column], balance.size).reshape(balance.shape)
        spare = np.clip(spare + ground.rhs[balance] * instance.charge_efficiency, 0, instance.pads * most)
        whole, left = np.divmod(spare, most)
        threshold = np.append(0, sizes)[np.rint(left / sizes[0]).astype(np.int64)]
        binds = (threshold > 0) & (threshold < most)
        rhs = np.maximum(whole * (most - threshold), spare - (whole + 1) * threshold)
        cuts = program.add_rows(name, rhs * binds, binds.any(axis=0), at_most=True)
        program.enter(columns["moves"][charges], cuts[0, moves.origin[charges]], moves.charge[charges])
        program.enter(column, cuts.ravel()[place], -amount * (~is_spare & binds.ravel()[place]))
        thresholds.append(np.where(binds, threshold, np.inf).T[cuts.T != NONE])
    return np.concatenate(thresholds)
