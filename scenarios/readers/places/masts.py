"""Read what a list of masts says of each transmitter."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from scenarios.errors import InputError, show, warn
from scenarios.geo import Floats
from scenarios.readers.places import vocabulary as known
from scenarios.readers.places.cells import is_blank
from scenarios.readers.places.columns import columns_named
from scenarios.readers.places.equipment import depot_rows
from scenarios.readers.places.quantities import Quantity, Reading, read_quantity, side_column
from scenarios.readers.places.read import MOST_PLACES, PlaceList
from scenarios.readers.tables import Table
from scenarios.readers.tables.reshape import select
from scenarios.readers.tables.table import words

LOW_EIRP_DBM = 50.0
"""A macro cell's transmitter gives less than this, and its antenna radiates more."""
OMNI_FROM_DEG = 359.0


@dataclass(frozen=True)
class Transmitters:
    """The radio figures of a list of masts."""

    rows: pd.DataFrame
    """A row a transmitter: its `row` in the list, `height_m`, `ground_m`, `eirp_dbm`, `frequency_mhz`,
    `bandwidth_mhz`, `azimuth_deg`, `tilt_deg` and the two beamwidths. NaN where the list does not say."""
    columns: dict[str, list[str]]
    """The list's own columns from which each figure came."""
    bare_heights: list[str]
    """The columns of heights that state no unit, and are read in metres."""


def read_transmitters(masts: PlaceList) -> Transmitters:
    """A transmitter for each row, or several where a row lists azimuths or frequencies, as in `0/120/240`."""
    rows = _transmitting(masts.table)
    table = select(masts.table, rows)
    lists = ((known.AZIMUTH, known.azimuths), (known.FREQUENCY, known.frequencies), (known.BAND, known.frequencies))
    for quantity, split in lists:
        table, repeats = _one_value_a_row(table, quantity, split)
        rows = rows[repeats]
    readings = {
        "height_m": read_quantity(table, known.HEIGHT),
        "ground_m": read_quantity(table, known.GROUND),
        "eirp_dbm": _eirp_dbm(table),
        "frequency_mhz": _frequency_mhz(table),
        "bandwidth_mhz": read_quantity(table, known.BANDWIDTH),
        "azimuth_deg": read_quantity(table, known.AZIMUTH),
        "tilt_deg": _tilt_deg(table),
        "beamwidth_deg": read_quantity(table, known.BEAMWIDTH),
        "vertical_beamwidth_deg": read_quantity(table, known.VERTICAL_BEAMWIDTH),
    }
    readings["azimuth_deg"].values[readings["beamwidth_deg"].values >= OMNI_FROM_DEG] = np.nan
    readings["bandwidth_mhz"].values[depot_rows(table)] = 0
    heights = readings["height_m"], readings["ground_m"]
    return Transmitters(
        pd.DataFrame({"row": rows, **{key: reading.values for key, reading in readings.items()}}),
        {key: reading.columns for key, reading in readings.items()},
        [each.columns[0] for each in heights if (np.isfinite(each.values) & (each.units == "")).any()],
    )


def _transmitting(table: Table) -> np.ndarray:
    """The rows that are not marked as receivers."""
    for column in columns_named(table.columns, known.ROLE):
        receives = table.text(column).str.fullmatch("r|rx|receiver?", case=False).to_numpy(dtype=bool)
        if receives.all():
            raise InputError(f"{table.path}: by {show(column)}, every row is a receiver. List the transmitters.")
        if receives.any():
            warn(f"{table.path}: by {show(column)}, some rows ({receives.sum():,}) are receivers, and give no service.")
            return np.flatnonzero(~receives)
    return np.arange(len(table))


def _one_value_a_row(table: Table, quantity: Quantity, split: Callable[[str], list[str]]) -> tuple[Table, np.ndarray]:
    """Repeat each row that has several values, in one cell or in numbered columns. Also gives the old row of each."""
    repeats = np.arange(len(table))
    for group in quantity.columns(table):
        numbered = len({re.sub(r"\d", "", name) for name in group}) == 1 and not group[-1].endswith(" (2)")
        for columns in [group] if numbered else [[column] for column in group]:
            cells = zip(*(table.text(column).tolist() for column in columns), strict=True)
            parts = [
                [part for cell in row if not is_blank(cell) for part in split(cell[:200])] or [""] for row in cells
            ]
            rows = np.repeat(np.arange(len(table)), list(map(len, parts)))
            if len(rows) > 5 * MOST_PLACES:
                raise InputError(f"{table.path}: lists over {5 * MOST_PLACES:,} sectors. Keep those of the town.")
            table, repeats = _with_rows(table, rows, columns, [part for row in parts for part in row]), repeats[rows]
    return table, repeats


def _with_rows(table: Table, rows: np.ndarray, columns: list[str], cells: list[str]) -> Table:
    """These rows of the table, in which `cells` under the first of `columns` take the place of them all."""
    names = tuple(name for name in table.columns if name not in columns[1:])

    def cut(index: int) -> pa.Array:
        return pa.array(cells, pa.string()) if names[index] == columns[0] else table.cells(names[index]).take(rows)

    return table.rebuilt(names, table.lines[rows], cut)


def _frequency_mhz(table: Table) -> Reading:
    """The frequency as stated, or else that of the band."""
    frequency = read_quantity(table, known.FREQUENCY)
    if not np.isnan(frequency.values).any():
        return frequency
    band = read_quantity(table, known.BAND)
    return _filled(frequency, band, band.values)


def _eirp_dbm(table: Table) -> Reading:
    """EIRP as stated; else ERP + 2.15 dB; else the power, plus the antenna's gain less the feeder's loss if given."""
    eirp = read_quantity(table, known.EIRP)
    if np.isnan(eirp.values).any():
        erp = read_quantity(table, known.ERP)
        eirp = _filled(eirp, erp, erp.values + known.DIPOLE_GAIN_DB)
    if not np.isnan(eirp.values).any() or (eirp.columns and not known.POWER.columns(table)):
        return eirp
    power = read_quantity(table, known.POWER)
    if not power.columns:
        return eirp
    column = power.columns[0]
    kinds = side_column(table, column, known.POWER, "type|kind|basis|reference") or [""] * len(table)
    stated = pd.Series(
        [f"{words(column)} {unit} {kind.casefold()}" for unit, kind in zip(power.units, kinds, strict=True)]
    )
    is_eirp, is_erp = (stated.str.contains(p).to_numpy() for p in (r"e\W?i\W?r\W?p", r"\berp|erp\b|\be\Wr\Wp"))
    gain, loss = read_quantity(table, known.GAIN), read_quantity(table, known.FEEDER_LOSS)
    net_db = np.select([is_eirp, is_erp], [0, known.DIPOLE_GAIN_DB], gain.values - np.nan_to_num(loss.values))
    as_eirp = power.values[np.isnan(eirp.values) & np.isnan(net_db) & np.isfinite(power.values)]
    if len(as_eirp) and np.median(as_eirp) < LOW_EIRP_DBM:
        warn(
            f"{table.path}: {show(column)} is taken as the radiated power (EIRP), and {np.median(as_eirp):.0f} dBm is "
            "low for that. If it is the transmitter's, add a column gain_dbi: a sector antenna has about 15."
        )
    power.columns.extend(gain.columns + loss.columns if gain.columns else [])
    return _filled(eirp, power, power.values + np.nan_to_num(net_db))


def _tilt_deg(table: Table) -> Reading:
    """The downtilt as stated; else the mechanical plus the electrical; else the negative of an elevation angle."""
    tilt = read_quantity(table, known.TILT)
    mechanical, electrical = read_quantity(table, known.MECHANICAL_TILT), read_quantity(table, known.ELECTRICAL_TILT)
    mechanical.values[:] += np.nan_to_num(electrical.values)
    both = replace(_filled(mechanical, electrical, electrical.values), columns=mechanical.columns + electrical.columns)
    tilt = _filled(tilt, both, both.values)
    elevation = read_quantity(table, known.ELEVATION_ANGLE)
    tilt = _filled(tilt, elevation, -elevation.values)
    if (tilt.values < 0).sum() > (tilt.values > 0).sum():
        warn(
            f"{table.path}: by {show(tilt.columns[0])}, most antennas point above the horizon. Tilt is positive "
            "downwards, and an elevation angle upwards. If they point down, change the sign."
        )
    return tilt


def _filled(first: Reading, second: Reading, values: Floats) -> Reading:
    """`first`, with its gaps filled by `values`, which come from `second`."""
    gaps = np.isnan(first.values) & np.isfinite(values)
    return Reading(np.where(gaps, values, first.values), first.units, first.columns + second.columns * bool(gaps.any()))
