"""A result's tables as arrays with a row for each thing and a column for each slot."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hovercell import left_out
from hovercell.plot.style import ACTION_COLOURS
from hovercell.results import Result
from radio.network import served
from scenarios.errors import InputError, show, suggest

MOST_COLUMNS = 1200
"""A figure has no more steps in time than this. Past it, neighbouring slots are merged."""

ACTIONS = tuple(ACTION_COLOURS)
_WORD_COLUMNS = {"uav", "site", "area", "action", "origin", "destination"}
_LATER_SITE_COLUMNS = dict.fromkeys(("load_kwh", "generated_kwh", "stored_kwh", "discharged_kwh"), 0.0)
_LATER_SITE_COLUMNS |= {"battery_level_kwh": 0.0, "cell_on": True}
"""Those that release 0.1.0 did not store, with the one value that each had there."""


def _damaged(result: Result, table: str, fault: str) -> InputError:
    return InputError(f"{result.planner}'s {table}.parquet: {fault}. Run again to replace it.")


def _column(result: Result, table: str, name: str) -> pd.Series:
    frame = getattr(result, table)
    if name not in frame:
        raise _damaged(result, table, f"has no column {name}")
    column = frame[name]
    if name not in _WORD_COLUMNS and not (column.dtype.kind in "biuf" and np.isfinite(column).all()):
        raise _damaged(result, table, f"column {name} holds something other than numbers")
    return column


def names(result: Result, table: str) -> list[str]:
    """The UAVs, sites or areas of a table, in its order."""
    scenario = result.scenario
    slots, things = scenario.horizon.slots, _column(result, table, table.removesuffix("s"))
    found = [str(name) for name in things.iloc[::slots]]
    if not np.array_equal(_column(result, table, "slot"), np.tile(np.arange(slots), len(found))):
        raise _damaged(result, table, f"does not run through the scenario's {slots} slots for each of its {table}")
    if table != "uavs" and tuple(found) != getattr(scenario, table):
        raise _damaged(result, table, f"does not list the scenario's {table}")
    return found


def grid(result: Result, table: str, column: str) -> NDArray:
    """One column of a table, as an array with a row for each UAV, site or area, and a column for each slot."""
    shape = len(names(result, table)), result.scenario.horizon.slots
    if column == "connected" and column not in result.sites:
        return grid(result, table, "cell_on")
    if "sorties" not in result.summary:
        if column in _LATER_SITE_COLUMNS:
            return np.full(shape, _LATER_SITE_COLUMNS[column])
        if column == "served":
            covered, cell_on = grid(result, "areas", "covered").astype(bool), grid(result, "sites", "cell_on")
            return served(result.scenario.network, covered.T, cell_on.T).T
    return _column(result, table, column).to_numpy().reshape(shape)


def share_without(result: Result) -> NDArray[np.float64]:
    """[area, slot]: the share of its people who have no service."""
    people_served = grid(result, "areas", "people_served") if "people_served" in result.areas else None
    return left_out.share_without(result.scenario, grid(result, "areas", "served"), people_served)


def people_by_cause(result: Result) -> dict[str, NDArray[np.float64]]:
    """[area, slot] for each cause: the people who have no service for it. An older run has one cause, with no name."""
    if "people_served" not in result.areas:
        return {"": result.scenario.people[:, None] * share_without(result)}
    return {cause: grid(result, "areas", column) for cause, column in left_out.CAUSE_COLUMNS.items()}


def unforeseen(result: Result, kind: str) -> NDArray[np.bool_]:
    """[site, slot]: one kind of the disturbances' cuts. A plan that breaks a rule is never flown, so meets none."""
    disturbances = result.scenario.disturbances
    return result.scenario.during(getattr(disturbances, kind) if disturbances and len(result.events) else ()).T


def codes(result: Result, column: str, choices: tuple[str, ...]) -> NDArray[np.intp]:
    """[UAV, slot]: a column of words as positions in `choices`, and -1 for what only a faulty plan holds."""
    shape = len(names(result, "uavs")), result.scenario.horizon.slots
    return pd.Index(choices).get_indexer(_column(result, "uavs", column)).reshape(shape)


def events(result: Result) -> pd.DataFrame:
    """A result's table of events, once checked."""
    if missing := {"event", "uav", "message"} - set(result.events):
        raise _damaged(result, "events", f"has no column {min(missing)}")
    if not _column(result, "events", "slot").isin(range(result.scenario.horizon.slots)).all():
        raise _damaged(result, "events", "has a slot outside the scenario's")
    return result.events


def rows_of(wanted: list[str], known: list[str], kind: str) -> list[int]:
    """The positions of some names among the known ones. An unknown name is an error."""
    row = {name: index for index, name in enumerate(known)}
    for name in wanted:
        if name not in row:
            raise InputError(f"There is no {kind} {show(name)}. {suggest(str(name), known)}")
    return [row[name] for name in wanted]


def merged_slots(slots: int) -> int:
    """How many slots make one step of a figure."""
    return math.ceil(slots / MOST_COLUMNS)


def step_edges(slots: int) -> NDArray[np.intp]:
    """The slots at which a figure's steps start, and then the end of the last."""
    return np.append(np.arange(0, slots, merged_slots(slots)), slots)


def step_means(values: NDArray) -> NDArray[np.float64]:
    """The mean over each step, along the last axis."""
    edges = step_edges(values.shape[-1])
    return np.add.reduceat(values, edges[:-1], axis=-1, dtype=float) / np.diff(edges)
