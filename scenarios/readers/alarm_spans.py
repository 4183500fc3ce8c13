"""When each row of an alarm export starts and ends."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pyarrow as pa

from energy.solar import Floats
from scenarios.errors import InputError, show, warn
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.readers.timeseries import vocabulary
from scenarios.readers.timeseries.layout.metadata import Metadata, read_metadata
from scenarios.readers.timeseries.layout.selection import column_named, listed
from scenarios.readers.timeseries.times.date_order import read_days
from scenarios.readers.timeseries.times.stamps import parse_stamps
from scenarios.readers.timeseries.times.zones import DAY_S, Zone, clock_named, from_wall, zone_in
from scenarios.schema.series import AlarmFile

_NAMES = {
    "start": re.compile(rf"{vocabulary.START.pattern}|raise|occur|onset|\b(?:since|opened|down|failed|lost|event)\b"),
    "end": re.compile(rf"{vocabulary.END.pattern}|clear|restor|resolv|recover|cease|\b(?:closed?d?|fixed|up|back)\b"),
}
_OTHER_TIME = re.compile(r"\back|updat|modif|export|\blast\b")
_DURATION = re.compile(r"dura[tczd]|dauer|duree|down ?time \w|\b(?:minutes|mins|hours|hrs)\b")
_STILL_OPEN = re.compile(
    r"|n ?a|n[au]ll?|nan|nat|none|tb[acd]|unknown|(?:still )?(?:open|active|down|out|on ?going)|pending|current"
    r"|(?:not |un)(?:yet )?(?:clear|restor|resolv)ed|en cours?o?|offen|abiert[oa]|in corso|.*\b9999\b.*"
)


@dataclass(frozen=True)
class Spans:
    """Each row's start and end in seconds since 1970, and how they were read."""

    start_s: Floats
    end_s: Floats
    """Infinite where the alarm is still open."""
    columns: dict[str, list[str]]
    """For the start and the end: a column of stamps, or one of dates and one of times."""
    zone: Zone


def read_spans(table: Table, spec: AlarmFile, taken: list[str], local: tzinfo) -> Spans:
    """Read the times in the columns that are not `taken`. A time that the clocks repeat gives the longer outage."""
    metadata, rows = read_metadata(table, local), len(table)
    columns = _time_columns(table, spec, taken, local)
    typed = {side: _typed(table, names, local) for side, names in columns.items()}
    ends = typed["end"] or [""] * rows
    is_open = np.array([False] * rows + [bool(_STILL_OPEN.fullmatch(words(cell[:80]))) for cell in ends])
    cells = pa.array(["" if skip else cell for cell, skip in zip(typed["start"] + ends, is_open, strict=True)])
    stamps = parse_stamps(cells, local)[0]
    if stamps.unknown_zone and not spec.timezone:
        raise InputError(
            f"{table.path}: its times end in {show(stamps.unknown_zone)}, which is no known zone. "
            'Add timezone, as in timezone = "Europe/Rome" or "UTC+1".'
        )
    # Starts and ends are one list of dates, so that either may show whether the day or the month comes first.
    name = columns["start"][0]
    both = table.rebuilt((name,), np.tile(table.lines, 2), lambda _: cells)
    both.sheets = None if table.sheets is None else np.tile(table.sheets, 2)
    days = read_days(both, name, stamps, None, spec.date_order, metadata)[0]
    wall_s = days * DAY_S + np.where(stamps.timed, stamps.second, 0)
    if (unread := np.flatnonzero(np.isnan(wall_s + stamps.year) & ~is_open)).size:
        side, cell = "end" if unread[0] >= rows else "start", cells[int(unread[0])].as_py()
        raise InputError(
            f"{both.place(unread[0])}: the {side} is {f'{show(cell)}, which is no date and time' if cell else 'empty'}"
            f". Write it like 2025-06-21 14:30{', or leave it empty if the outage is open' * (side == 'end')}."
        )
    if not stamps.timed.any():
        warn(f"{table.path}: gives no times of day, so each outage takes its first and last days whole. Add the times.")
        wall_s[rows:] += DAY_S
    zones = [_zone(table, columns[side] or columns["start"], spec, metadata, local) for side in columns]
    zones = [zones[0], zones[0] if zones[1].assumed else zones[1]]
    by_clock_s = np.append(from_wall(wall_s[:rows], zones[0].clock)[0], from_wall(wall_s[rows:], zones[1].clock)[1])
    time_s = np.where(is_open, np.inf, np.where(np.isnan(stamps.offset_s), by_clock_s, wall_s - stamps.offset_s))
    if (backwards := np.flatnonzero(time_s[rows:] < time_s[:rows])).size:
        row = int(backwards[0])
        raise InputError(
            f"{table.place(row)}: ends at {show(ends[row])}, before its start at {show(typed['start'][row])}. "
            "Correct one, or leave the end empty if the outage is open."
        )
    has_offsets = np.isfinite(stamps.offset_s[~is_open]).all()
    zone = Zone(local, "shown in it; each stamp has its own offset") if has_offsets else zones[0]
    return Spans(time_s[:rows], time_s[rows:], columns, zone)


def _time_columns(table: Table, spec: AlarmFile, taken: list[str], local: tzinfo) -> dict[str, list[str]]:
    free = [name for name in table.columns if name not in taken]
    kinds = {name: kind for name in free if (kind := _kind(table, name, local))}
    found: dict[str, list[str]] = {}
    for side, pattern in _NAMES.items():
        if typed := getattr(spec.columns, side):
            found[side] = [column_named(table, typed, f"columns.{side}")]
            continue
        named = [name for name in free if pattern.search(words(name)) and not _OTHER_TIME.search(words(name))]
        named = [name for name in named if kinds.get(name) in ("stamp", "date") or not _is_duration(name)]
        # A column of ends may well be empty, and one that cannot be read must not pass for no column.
        found[side] = [name for name in named if name in kinds] or named[:1]
    if not spec.columns.start:
        found["start"] = [name for name in found["start"] if name not in found["end"]]
    rest = [name for name in kinds if name not in found["start"] + found["end"] and kinds[name] != "empty"]
    rest = [name for name in rest if not _OTHER_TIME.search(words(name)) and not _is_duration(name)]
    # Where names do not tell, the start comes before the end.
    for side, names in found.items():
        if not names and rest and len([name for name in rest if kinds[name] != "clock"]) <= 1 + (not found["start"]):
            names.append(rest.pop(0))
        elif not names and (side == "start" or rest):
            raise _no_column(table, side, rest or list(table.columns))
        if len(names) == 1 and (lacking := {"date": "clock", "clock": "date"}.get(kinds.get(names[0], ""))):
            after = table.columns[table.columns.index(names[0]) + 1 :][:1]
            names += [n for n in rest if kinds[n] == lacking and (n in after or lacking == "date")][:1]
            rest = [name for name in rest if name not in names or kinds[name] == "date"]
        names.sort(key=lambda name: kinds.get(name) == "clock")
        if len(names) > 1 and [kinds.get(name) for name in names] not in (["date", "clock"], ["empty", "empty"]):
            raise _no_column(table, side, names)
    if not found["end"]:
        if duration := next(filter(_is_duration, table.columns), None):
            raise InputError(f"{table.path}: has {show(duration)}, but no column of ends. Add one.")
        warn(f'{table.path}: has no column of ends, so no outage ends. If it has one, add columns = {{ end = "..." }}.')
    return found


def _is_duration(name: str) -> bool:
    return bool(_DURATION.search(words(name)))


def _no_column(table: Table, side: str, choices: list[str]) -> InputError:
    return InputError(
        f"{table.path}: does not show which column has each outage's {side}, as a date and time. "
        f'Add columns = {{ {side} = "..." }}, with one of {listed(choices)}.'
    )


def _kind(table: Table, name: str, local: tzinfo) -> str | None:
    """`stamp`, `date`, `clock` or `empty`, for a column that may give a time."""
    cells = [cell for cell in _text(table, name, local) if not _STILL_OPEN.fullmatch(words(cell[:80]))]
    if not cells:
        return "empty" if _is_named(name) and not re.search(r"\b(?:by|status|state)\b", words(name)) else None
    stamps = parse_stamps(pa.array(cells), local)[0]
    if np.isfinite(stamps.day).any() and (_is_named(name) or np.isfinite(stamps.day).mean() > 0.5):
        return "stamp" if (stamps.second > 0).any() else "date"
    return "clock" if np.isfinite(stamps.second).mean() > 0.5 else None


def _is_named(name: str) -> bool:
    return any(pattern.search(words(name)) for pattern in (*_NAMES.values(), vocabulary.TIME))


def _text(table: Table, name: str, local: tzinfo) -> list[str]:
    """A column's cells, with Unix and Excel times spelt out."""
    cells = table.cells(name).to_pylist()
    counts = [row for row, cell in enumerate(cells) if re.fullmatch(r"\d{5,19}(?:[.,]\d+)?", cell)]
    if counts and _is_named(name) and not _is_duration(name):
        stamps = parse_stamps(pa.array([cells[row] for row in counts]), local, counts=True)[0]
        wall_s = stamps.days("dmy") * DAY_S + stamps.second
        for row, time_s, is_utc in zip(counts, wall_s, stamps.offset_s == 0, strict=True):
            if np.isfinite(time_s):
                cells[row] = f"{np.datetime64(int(time_s), 's')}{'Z' * int(is_utc)}"
    return cells


def _typed(table: Table, names: list[str], local: tzinfo) -> list[str]:
    """Each row's date and time as one text. A workbook gives a date its midnight."""
    if len(names) < 2:
        return _text(table, names[0], local) if names else []
    pairs = zip(*(_text(table, name, local) for name in names), strict=True)
    return [f"{re.sub(r'[ T]00:00(:00)?$', '', date)} {clock}".strip() for date, clock in pairs]


def _zone(table: Table, names: list[str], spec: AlarmFile, metadata: Metadata, local: tzinfo) -> Zone:
    texts = [metadata.about(table, name) for name in names]
    for name in table.columns:
        if vocabulary.ZONE.search(words(name)):
            if len(said := set(table.cells(name).to_pylist()) - {""}) > 1 and not spec.timezone:
                raise InputError(f"{table.path}: {show(name)} has several zones. Write each after its own times.")
            texts += said
    own = next(filter(None, (zone_in(text, local, "from the file") for text in texts)), metadata.zone)
    if spec.timezone:
        return Zone(clock_named(spec.timezone), "from timezone")
    return own or Zone(local, "the scenario's", assumed=True)
