"""A user's own rows, over quantities that the simulator's tables also hold.

The quantities lie end to end in one vector: each by slot and then area or site, and last the user's own variables.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from planners.jmate.model.backhaul import Cells
from planners.jmate.model.instance import NONE, Instance, UserRows
from planners.jmate.model.program import Program
from planners.jmate.model.sites import add_directions, meter_of
from radio.network import Bools, Floats, Ints

QUANTITIES = {
    "covered": "area",
    "served": "area",
    "cell_on": "site",
    "bought_kwh": "site",
    "generated_kwh": "site",
    "airborne": None,
}
"""What each runs over, besides the slots."""
MET_WITHIN = 1e-6
"""By how much a row may be passed, once it is scaled to a largest coefficient of 1."""


@lru_cache(maxsize=4)
def term_numbers(slots: int, sites: int, areas: int) -> dict[str, Ints]:
    """Where each quantity lies in the vector."""
    numbers, first = {}, 0
    for name, kind in QUANTITIES.items():
        shape = {"area": (slots, areas), "site": (slots, sites), None: (slots,)}[kind]
        numbers[name] = first + np.arange(np.prod(shape)).reshape(shape)
        first += numbers[name].size
    return numbers


def term_values(rows: UserRows, quantities: Mapping[str, Floats | Bools | Ints], own: Floats) -> Floats:
    """For each of the rows' coefficients, the value of its quantity, or of the user's own variable."""
    return np.concatenate([*(quantities[name].ravel() for name in QUANTITIES), own], dtype=float)[rows.term]


def excess(rows: UserRows, quantities: Mapping[str, Floats | Bools | Ints], own: Floats) -> Floats:
    """[row]: by how much these values pass it. Negative where they leave room."""
    return np.bincount(rows.row, rows.value * term_values(rows, quantities, own), len(rows.rhs)) - rows.rhs


def is_met(passed: Floats, share: float = 0.5) -> Bools:
    """[row]: given its excess. The search keeps to a share of the tolerance, to leave room for rounding."""
    return passed <= share * MET_WITHIN


def by_quantity(instance: Instance, weight: Floats) -> dict[str, Floats]:
    """For each quantity, the sum of a weight for each of the rows' coefficients on it."""
    numbers = term_numbers(instance.slots, instance.sites, instance.areas)
    total = np.bincount(instance.user_rows.term, weight, numbers["airborne"][-1] + 1).astype(float)
    return {name: total[each] for name, each in numbers.items()}


def is_named(instance: Instance, quantity: str, sign: int = 0) -> Bools:
    """Where a row has a coefficient on a quantity: any, or one of this sign. A negative one asks for more of it."""
    value = instance.user_rows.value
    return by_quantity(instance, np.maximum(value * sign, 0) if sign else np.abs(value))[quantity] > 0


def add_user_rows(program: Program, instance: Instance, cells: Cells) -> None:
    """Add the rows, with each quantity as a constant and a multiple of a column.

    flying:  Σ flights in the air = airborne
    """
    rows, power, columns, kwh = instance.user_rows, instance.power, program.columns, program.unit_wh / 1000
    if program.whole:
        add_directions(program, instance, is_named(instance, "bought_kwh", -1), is_named(instance, "generated_kwh", -1))
    if not len(rows.rhs):
        return
    program.index_by("slot")
    airborne = program.add_columns(
        "airborne", 0.0, instance.uavs, np.full(instance.slots, is_named(instance, "airborne").any())
    )
    if (airborne != NONE).any():
        program.enter(airborne, program.add_rows("flying", np.zeros(instance.slots)), -1.0)
    served = _add_served(program, instance, cells)
    program.index_by("variable")
    own = program.add_columns("own", 0.0, rows.upper - rows.lower, integer=rows.integer)
    least_bought_kwh = np.maximum(meter_of(instance).least_wh - power.solar_wh, 0) / 1000
    terms: dict[str, tuple[ArrayLike, Ints, float]] = {
        "covered": (0.0, columns["covered"], 1.0),
        "served": (0.0, served, 1.0),
        "cell_on": (~power.down, columns["dark"], -1.0),
        "bought_kwh": (least_bought_kwh, columns["meter"][..., -1], kwh),
        "generated_kwh": (0.0, columns["generated"], kwh),
        "airborne": (0.0, airborne, 1.0),
    }
    parts = [np.broadcast_arrays(*each) for each in (*map(terms.__getitem__, QUANTITIES), (rows.lower, own, 1.0))]
    constant, column, multiple = (
        np.concatenate([*map(np.ravel, each)])[rows.term] for each in zip(*parts, strict=True)
    )
    program.index_by("row")
    user = program.add_rows(
        "user", rows.rhs - np.bincount(rows.row, rows.value * constant, len(rows.rhs)), at_most=True
    )
    program.enter(column, user[rows.row], rows.value * multiple)


def _add_served(program: Program, instance: Instance, cells: Cells) -> Ints:
    """Add whether all of an area is served, where a row names it.

        all served:   served <= 1 − unserved
        served by:    served >= the working of each cell that serves it whole and is never full

    A UAV that is too slow to serve the area that it covers takes the masts' place, and so its service.
    """
    service, named = instance.service, is_named(instance, "served")
    unserved, takes_away = program.columns["unserved"], program.columns["covered"][:, service.is_too_slow]
    program.index_by("slot", "area")
    served = program.add_columns("served", 0.0, 1.0, named, integer=True)
    if not named.any():
        return served
    whole = program.add_rows("all served", 1.0, named, at_most=True)
    program.enter(np.array([served, unserved]), whole, 1.0)
    program.enter(takes_away, whole[:, service.is_too_slow], 1.0)
    pairs = np.flatnonzero((service.share >= 1) & (service.load == 0))
    cell, area = service.cell[pairs], service.area[pairs]
    program.index_by("slot")
    by = program.add_rows(
        "served by", -1.0 * cells.base[:, cell], is_named(instance, "served", 1)[:, area], at_most=True
    )
    program.enter(cells.column[:, cell], by, cells.sign[cell])
    program.enter(served[:, area], by, -1.0)
    program.enter(program.columns["covered"][:, area], by, -1.0 * service.is_too_slow[area])
    return served
