"""What the rest of a table adds to its times: where days and steps end, zones, and the hour that comes again."""

import re
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import show, warn
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.zones import DAY_S, abbreviation_offset_s, written_offset_s, zone_in

_EVENING_S = 18 * 3600


def with_market_days(times: Times, table: Table) -> Times:
    """Rows that run on past midnight under one date, as from 04:00 to 03:00, are on the next day from there on."""
    rows = np.flatnonzero(np.isfinite(times.wall_s))
    moves = np.diff(times.second[rows])
    rows = rows[::-1] if (moves < 0).sum() > (moves > 0).sum() else rows
    day, second = times.day[rows], times.second[rows]
    is_first, moves = np.diff(day, prepend=np.nan) != 0, np.diff(second, prepend=np.nan)
    if not (steps_s := moves[~is_first & (moves > 0)]).size:
        return times
    wraps = ~is_first & (moves < 0) & (moves + DAY_S <= steps_s.max())
    # Rows in no order, apart from the hour that the clocks repeat, say nothing of where a day starts.
    if (~is_first & ~wraps & (moves < -3600)).any():
        return times
    firsts, run = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    passed = np.cumsum(wraps) - np.cumsum(wraps)[firsts][run]
    # Rows that come round to their first time again are another series, and a lone 00:00 only closes the day.
    if not (passed * second).any() or passed.max() > 1 or ((passed > 0) & (second >= second[firsts][run])).any():
        return times
    if starts_the_evening_before := second[firsts].min() >= _EVENING_S and second[passed > 0].max() >= DAY_S / 2:
        warn(
            f"{table.path}: its days start in the evening, so each was taken to start on the eve of its date. "
            "To settle it, give each row its own date."
        )
    days = times.day.copy()
    days[rows] += passed - int(starts_the_evening_before)
    return replace(times, day=days)


def with_midnight_ends(times: Times) -> Times:
    """Days that run up to 24:00, or up to a 00:00 under the same date, label each step by its end."""
    day, second = times.day, times.second
    if np.isfinite(times.length_s).any():
        return times
    closing = np.flatnonzero((second[2:] == 0) & (day[2:] == day[1:-1]) & (second[1:-1] > second[:-2])) + 2
    closing = closing[second[closing - 1] >= DAY_S - 3600]
    if len(closing) and len(closing) == (second == 0).sum():
        second = np.where(second == 0, DAY_S, second)
    ends = (second == DAY_S).any() and not (second == 0).any()
    return replace(times, second=second, label=times.label or ("end" if ends else ""))


def with_side_columns(times: Times, table: Table, local: tzinfo) -> Times:
    """Columns that give each row's zone, flag the repeated hour, or state a duration such as PT30M."""
    for name, sample in table.sample.items():
        said = words(name)
        if vocabulary.REPEATED.search(said):
            flagged = pc.match_substring_regex(table.cells(name), "(?i)^(?:y|yes|true|1)$")
            times = replace(times, fold=times.fold | np.asarray(flagged, dtype=bool))
        elif vocabulary.ZONE.search(said) and not vocabulary.END.search(said) and times.zone.assumed:
            times = _with_zone_column(times, table, name, local)
        elif vocabulary.DURATION.search(said) and re.fullmatch(r"PT\d+[MH]", sample[0]):
            count, unit = pc.extract_regex(table.cells(name), r"^PT(?P<n>\d{1,4})(?P<unit>[MH])$").flatten()
            seconds = pc.multiply(count.cast(pa.float64()), pc.if_else(pc.equal(unit, "H"), 3600, 60))
            if np.isnan(times.length_s).all():
                times = replace(times, length_s=seconds.to_numpy(zero_copy_only=False))
        else:
            continue
        times = replace(times, columns=(*times.columns, name))
    return times


def _with_zone_column(times: Times, table: Table, name: str, local: tzinfo) -> Times:
    encoded = table.cells(name).dictionary_encode()
    names = encoded.dictionary.to_pylist()
    zone = zone_in(names[0], local, f"from {show(name)}") if len(set(names) - {""}) == 1 else None
    if zone or len(names) > 50:
        return replace(times, zone=zone or times.zone)
    offsets = [abbreviation_offset_s(each, local) for each in names]
    offsets = [written_offset_s(each) if known is None else known for each, known in zip(names, offsets, strict=True)]
    stated = np.array(offsets, dtype=float)[encoded.indices.to_numpy()]
    return replace(times, offset_s=np.where(np.isnan(times.offset_s), stated, times.offset_s))
