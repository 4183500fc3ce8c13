"""Rounding cuts: inequalities that every plan obeys, and that stop parts of UAVs from sharing out a site's energy.

Without them the relaxation would send a third of a UAV to each of three sites, and charge it fully on a third of the
sun that one site would need. Let a site have s to spare, and its UAVs charge q₁, q₂... of at most Q each. What it must
find beyond s is `extra` >= Σq − s. Then for any threshold r, by mixed-integer rounding,

    Σ max(q − r, 0) − extra <= max over whole j of min(s, j·Q) − j·r

The strongest r is what is left of s after whole charges. It is rounded to one of the sizes that moves come in.
"""

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.moves import Moves
from planners.jmate.model.program import Program
from radio.network import Floats, Ints


def add_rounding_cuts(program: Program, instance: Instance, moves: Moves, sizes: Floats) -> Floats:
    """Add the cuts on each site's sun and on its whole supply, as the programme's last rows. Returns their thresholds.

    A charging move's entry is its whole charge, from which the caller must take the threshold of the row it falls in.
    """
    power, columns, per_wh = instance.power, program.columns, instance.charge_efficiency / instance.usable_wh
    sun_wh, most, charges = power.solar_wh - power.load_wh, sizes[-1], moves.charge > 0
    extras: list[tuple[Ints, Floats | float]] = [
        (columns["discharged"], instance.charge_efficiency),
        (columns["dark"], power.load_wh * per_wh),
    ]
    paid = [(each, instance.charge_efficiency) for each in (columns["meter"][..., -1], columns["generated"])]
    thresholds = []
    for name, spare_wh, extra in (
        ("sun cuts", sun_wh, [*extras, *paid]),
        ("supply cuts", sun_wh + power.import_wh + power.generator_wh, extras),
    ):
        spare = np.clip(spare_wh * per_wh, 0, instance.pads * most)
        whole, left = np.divmod(spare, most)
        threshold = np.append(0, sizes)[np.rint(left / sizes[0]).astype(np.int64)]
        binds = (threshold > 0) & (threshold < most)
        rhs = np.maximum(whole * (most - threshold), spare - (whole + 1) * threshold)
        cuts = program.add_rows(name, rhs * binds, binds.any(axis=0), at_most=True)
        program.enter(columns["moves"][charges], cuts[0, moves.origin[charges]], moves.charge[charges])
        for column, amount in extra:
            program.enter(column, cuts, -amount * binds)
        thresholds.append(np.where(binds, threshold, np.inf).T[cuts.T != NONE])
    return np.concatenate(thresholds)
