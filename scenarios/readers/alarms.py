"""Read an alarm export into outages of a scenario's sites."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from scenarios.errors import InputError, show, warn
from scenarios.readers.alarm_causes import causes_in
from scenarios.readers.alarm_spans import Spans, read_spans
from scenarios.readers.context import Context
from scenarios.readers.tables import Table, read_sheets
from scenarios.readers.tables.frame import from_pandas
from scenarios.readers.tables.table import squeezed, words
from scenarios.readers.timeseries.files import find_file, named_sheets
from scenarios.readers.timeseries.layout.selection import column_named, rows_where
from scenarios.schema.ids import find_id, id_lookup
from scenarios.schema.series import AlarmFile, Cause
from scenarios.wording import counted, listed

MOST_ALARMS = 200_000

_HEADERS = ("site", "site id", "site name", "cause", "reason", "alarm", "start", "start time", "end", "end time")
_SITE = re.compile(r"sit[eio]|mast|tower|station|node|\bne\b|\bbts\b|\bcell|element|locat|standort|emplaz|source")
_CAUSE = re.compile(r"caus[ae]|reason|ursache|grund|motivo|oorzaak")
_ALARM = re.compile(r"alarm|typ|categor|event|fault|problem|descri|summary")
_STATUS = re.compile(r"\b(?:status|state|statut|etat|estado|stato|zustand)\b")
_CLOSED = re.compile(r"(?:auto ?)?(?:clear(?:ed)?|closed|resolved|restored|ended|fixed|ceased)")
_OPEN = re.compile(r"|open|active|ongoing|new|raised|in progress|(?:un|not )(?:cleared|resolved)|(?:un)?ack\w*")


class Alarm(NamedTuple):
    """An outage of one of the scenario's sites. Its times are aware, and in the scenario's zone."""

    site: str
    cause: Cause
    start: datetime
    end: datetime | None
    """None while it is still open."""


def read_alarms(spec: AlarmFile, sites: Sequence[str], context: Context) -> list[Alarm]:
    """The outages of `sites`, whole, whether or not they touch the horizon. Rows that last no time are left out."""
    local, lookup = ZoneInfo(context.horizon.timezone), id_lookup(sites)
    alike = Counter(map(squeezed, sites))
    loosely = {squeezed(site): site for site in sites if alike[squeezed(site)] == 1 and squeezed(site)}
    site_named = cache(lambda typed: find_id(typed, lookup) or loosely.get(squeezed(typed)))
    ends_s: dict[tuple[str, Cause, float], float] = {}
    strangers: dict[str, None] = {}
    tables = [rows_where(table, spec.where or {}) for table in _tables(spec, context) if len(table)]
    known = False
    for table in tables:
        for typed, cause, start_s, end_s in _rows(table, spec, site_named, context):
            if site := site_named(typed):
                # An alarm that one export has as open, a later one has with its end.
                ends = (end_s, ends_s.get((site, cause, start_s), math.inf))
                ends_s[site, cause, start_s], known = max(filter(math.isfinite, ends), default=math.inf), True
            else:
                strangers[typed] = None
    name = ", ".join(dict.fromkeys(str(table.path) for table in tables))
    if strangers and not known:
        raise InputError(
            f"{name}: names {listed(strangers)}, but the scenario's sites are {listed(sites)}. Match their ids."
        )
    if strangers:
        warn(
            f"{name}: names {counted(len(strangers), 'site')} that the scenario lacks, whose rows were left out: "
            f"{listed(strangers, 20)}."
        )
    begin_s, stop_s = context.horizon.edges_s[[0, -1]]
    if not any(start_s < stop_s and end_s > begin_s for (_, _, start_s), end_s in ends_s.items()):
        warn(f"{name or 'the alarm export'}: has no outage within the horizon. Check time.start, and the file's dates.")
    if still_open := sum(map(math.isinf, ends_s.values())):
        context.assumptions.append(f"outages: each alarm that is still open ({still_open:,}) was taken never to clear.")
    return [
        Alarm(site, cause, _moment(start_s, local), _moment(end_s, local) if end_s < math.inf else None)
        for (site, cause, start_s), end_s in ends_s.items()
        if end_s > start_s
    ]


def _moment(time_s: float, local: ZoneInfo) -> datetime:
    return datetime.fromtimestamp(time_s, local)


def _tables(spec: AlarmFile, context: Context) -> Iterator[Table]:
    """The table of each file, or of a workbook each sheet with the same columns as the likeliest."""
    if not spec.files:
        yield from_pandas(spec.file)
    for file in spec.files:
        sheets = named_sheets(read_sheets(find_file(file, context.folder), expect=_HEADERS), spec.sheet)
        best = max(sheets, key=lambda table: (_fit(table), len(table)))
        yield from (table for table in sheets if table.columns == best.columns)


def _fit(table: Table) -> int:
    return sum(any(pattern.search(words(name)) for name in table.columns) for pattern in (_SITE, _CAUSE, _ALARM))


def _rows(
    table: Table, spec: AlarmFile, site_named: Callable[[str], str | None], context: Context
) -> Iterator[tuple[str, Cause, float, float]]:
    """Each row's site as typed, cause, start and end."""
    if len(table) > MOST_ALARMS:
        raise InputError(f"{table.path}: has more than the limit of {MOST_ALARMS:,} alarms. Export the storm's only.")
    stated = {squeezed(text): cause for text, cause in (spec.causes or {}).items()}

    @cache
    def placed(text: str) -> tuple[Cause | None, ...]:
        cause = stated.get(squeezed(text))
        return causes_in(text) if cause is None else (None if cause == "ignore" else cause,)

    site = _column(table, "site", spec.columns.site, (_SITE,), site_named, ())
    cause = _column(table, "cause", spec.columns.cause, (_CAUSE, _ALARM), placed, (site,))
    spans = read_spans(table, spec, [site, cause], ZoneInfo(context.horizon.timezone))
    names, texts = table.text(site).tolist(), table.text(cause).tolist()
    if "" in names:
        raise InputError(f"{table.place(names.index(''))}: {show(site)} is empty. Name the site, or delete the row.")
    if unplaced := [text for text in dict.fromkeys(texts) if not placed(text)]:
        others = f" Nor is {listed(unplaced[1:])}." if unplaced[1:] else ""
        raise InputError(
            f"{table.place(texts.index(unplaced[0]))}: the cause {show(unplaced[0])} is not clearly one of power, "
            f"backhaul, damage and road.{others} Say which it is, as in causes = {{ {show(unplaced[0], 200)} = "
            '"power" }, or "ignore" for an alarm that is no outage.'
        )
    _check_status(table, spec, spans)
    common = [text for text, _ in Counter(texts).most_common(12)]
    read_as = ", ".join(f"{show(text)} as {' and '.join(c or 'no outage' for c in placed(text))}" for text in common)
    context.notes.append(
        f"outages: {table.path}: {counted(len(table), 'row')}; site from {show(site)}; cause from {show(cause)}, with "
        f"{read_as}; time from {listed(spans.columns['start'] + spans.columns['end'])}; zone {spans.zone}."
    )
    if spans.zone.assumed:
        context.assumptions.append(f"outages: {table.path.name} was taken to be on the clock of {spans.zone.clock}.")
    for name, text, start_s, end_s in zip(names, texts, spans.start_s.tolist(), spans.end_s.tolist(), strict=True):
        yield from ((name, each, start_s, end_s) for each in placed(text) if each)


def _column(
    table: Table,
    role: str,
    typed: str | None,
    names: Sequence[re.Pattern[str]],
    understood: Callable[[str], object],
    taken: Sequence[str],
) -> str:
    """The column that is `typed`, or else the one with the most cells that are `understood`, by preference of name."""
    if typed:
        return column_named(table, typed, f"columns.{role}")
    free = [name for name in table.columns if name not in taken]
    counts = {name: sum(bool(understood(cell)) for cell in table.sample[name]) for name in free}
    named = [[name for name in free if pattern.search(words(name))] for pattern in names]
    for group in (*named, free):
        if any(counts[name] for name in group):
            return max(group, key=lambda name: counts[name])
    if fallback := next(filter(None, named), None):
        return fallback[0]
    raise InputError(
        f"{table.path}: does not show which column has each outage's {role}. "
        f'Add columns = {{ {role} = "..." }}, with one of {listed(free, 24)}.'
    )


def _check_status(table: Table, spec: AlarmFile, spans: Spans) -> None:
    """Warn of a status that says more than the times do, such as `cancelled`, or `cleared` with no end."""
    chosen = [column_named(table, typed, "where") for typed in spec.where or {}]
    for name in table.columns:
        cells = table.cells(name).to_pylist() if _STATUS.search(words(name)) and name not in chosen else []
        # A state may also be where the site is.
        said = {words(cell) for cell in set(cells)} - {""}
        if words(name) == "state" and not any(_CLOSED.fullmatch(each) or _OPEN.fullmatch(each) for each in said):
            continue
        for row, cell in enumerate(cells):
            is_open = math.isinf(spans.end_s[row])
            if not (_OPEN.fullmatch(words(cell)) or (_CLOSED.fullmatch(words(cell)) and not is_open)):
                warn(
                    f"{table.place(row)}: {show(name)} is {show(cell)}, but the row was read as an outage"
                    f"{' that is still open' * is_open}. If it is not, correct it, or choose rows with "
                    f'where = {{ {show(name)} = "..." }}.'
                )
                break
