"""What the rest of a table adds to its times: where steps end, each row's zone, and the hour that comes again."""

import re
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import show
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.times.row_times import Times
from scenarios.readers.timeseries.times.zones import DAY_S, abbreviation_offset_s, written_offset_s, zone_in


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
