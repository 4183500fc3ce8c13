"""A plan's missions, grants and dispatch as files."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast, runtime_checkable

import numpy as np

from scenarios.errors import InputError, show, suggest
from scenarios.graph import Action
from scenarios.scenario import Scenario
from sim.plan import Dispatch, Grant, Plan, Step
from sim.roster import dispatch_misfits

if TYPE_CHECKING:
    import pandas as pd

    from scenarios.readers.tables import Table

PLAN_COLUMNS = ("uav", *Step._fields)
# Spreadsheets save TRUE and FALSE in the user's language.
_TRUE = "true 1 1.0 1,0 yes y t on wahr vrai verdadero vero verdadeiro waar sant sann sand tosi prawda pravda истина"
_FALSE = "false 0 0.0 0,0 no n f off falsch faux falso onwaar falskt usann falsk epätosi fałsz nepravda ложь"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
# A control character would make the file unreadable as text, so Unicode's picture of it stands in.
_CONTROL_PICTURES = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n"}


@runtime_checkable
class DataFrame(Protocol):
    """A pandas DataFrame, told by its method so that pandas need not be imported."""

    def itertuples(self) -> Any:
        """Its rows."""


def open_table(source: "Path | DataFrame | Table", expect: Sequence[str]) -> "Table":
    """The table in a file or a DataFrame. `expect` holds names that mark a file's header row."""
    from scenarios.readers.tables import read_table
    from scenarios.readers.tables.frame import from_pandas

    if isinstance(source, DataFrame):
        frame = cast("pd.DataFrame", source)
        indexed_by = [name for name in frame.index.names if name is not None and name not in frame.columns]
        return from_pandas((frame.reset_index(indexed_by) if indexed_by else frame).reset_index(drop=True))
    return read_table(source, expect=expect) if isinstance(source, Path) else source


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" * text.startswith(_FORMULA_STARTS) + text.translate(_CONTROL_PICTURES)


def _from_spreadsheet(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def write_missions(plan: Plan, path: Path) -> None:
    """Write a plan file."""
    safe = cache(spreadsheet_text)
    rows = (
        (safe(uav), slot, safe(action), safe(origin), safe(to), charge_wh or 0)
        for uav, steps in plan.missions.items()
        for slot, action, origin, to, charge_wh in steps
    )
    write_csv(path, PLAN_COLUMNS, rows)


def write_grants(grants: Sequence[Grant], path: Path) -> None:
    """Write a grants file."""
    safe = cache(spreadsheet_text)
    write_csv(path, Grant._fields, ((slot, safe(site), safe(area), mhz) for slot, site, area, mhz in grants))


def write_dispatch(dispatch: Sequence[Dispatch], path: Path) -> None:
    """Write a dispatch file."""
    safe = cache(spreadsheet_text)
    rows = ((slot, safe(site), kwh, made_kwh, "true" if on else "false") for slot, site, kwh, made_kwh, on in dispatch)
    write_csv(path, Dispatch._fields, rows)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write rows in UTF-8, with Unix line ends."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def read_missions(source: "Path | Table", scenario: Scenario) -> dict[str, list[Step]]:
    """Each UAV's steps, from a plan file."""
    sheet = Sheet(source, PLAN_COLUMNS, "plan", scenario)
    actions = sheet.words("action", lambda word: _loose(word).upper())
    if unknown := set(actions) - set(Action):
        row = next(row for row, action in enumerate(actions) if action in unknown)
        typed = sheet.typed("action", row)
        raise InputError(f"{sheet.table.place(row)}: action is {show(typed)}. {suggest(typed, Action)}")
    # A blank charge is 0 on a row that cannot charge, but on a pad it would be a guess.
    charges_wh = sheet.numbers("charge_wh", may_be_blank=np.array(actions, dtype=object) != "REC")
    steps = map(Step, sheet.slots(), actions, sheet.places("origin"), sheet.places("destination"), charges_wh.tolist())
    missions: dict[str, list[Step]] = defaultdict(list)
    for uav, step in zip(sheet.uavs([uav.id for uav in scenario.spec.fleet.start or ()]), steps, strict=True):
        missions[uav].append(step)
    return dict(_joined_by_case(missions))


def read_grants(source: Path | DataFrame, scenario: Scenario) -> list[Grant]:
    """The rows of a grants file."""
    sheet = Sheet(source, Grant._fields, "grants file", scenario)
    columns = (sheet.slots(), sheet.places("site"), sheet.places("area"), sheet.numbers("granted_mhz").tolist())
    return list(map(Grant, *columns))


def read_dispatch(source: Path | DataFrame, scenario: Scenario) -> list[Dispatch]:
    """The rows of a dispatch file, which must have every slot once for each site that it names."""
    sheet = Sheet(source, Dispatch._fields, "dispatch file", scenario)
    energies_kwh = (sheet.numbers(name).tolist() for name in ("battery_kwh", "generator_kwh"))
    rows = list(map(Dispatch, sheet.slots(), sheet.places("site"), *energies_kwh, sheet.flags("cell_on")))
    if problems := [f"slot {slot}, {site}: {text}" for site, slot, text in dispatch_misfits(rows, scenario)]:
        raise InputError.listing(str(sheet.table.path), problems)
    return rows


def _joined_by_case(missions: dict[str, list[Step]]) -> Iterator[tuple[str, list[Step]]]:
    """`U1` and `u1` are one UAV, unless both have a step in some slot."""
    spellings = defaultdict(list)
    for uav in missions:
        spellings[uav.casefold()].append(uav)
    for names in spellings.values():
        steps = [step for name in names for step in missions[name]]
        if len(names) == 1 or len({step.slot for step in steps}) == len(steps):
            yield names[0], steps
        else:
            yield from ((name, missions[name]) for name in names)


def _loose(name: str) -> str:
    """What is left of an id after a spreadsheet or a typist has had it."""
    visible = "".join(c for c in name.translate(_CONTROL_PICTURES) if unicodedata.category(c) != "Cf")
    name = " ".join(unicodedata.normalize("NFKC", visible).casefold().split())
    if number := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", name):
        return f"{number[1].lstrip('0')}.{(number[2] or '').rstrip('0')}"
    return name


class Sheet:
    """The checked columns of a table of steps, sorties, grants, dispatch or jobs. It must have those in `names`."""

    def __init__(self, source: "Path | DataFrame | Table", names: Sequence[str], kind: str, scenario: Scenario) -> None:
        self.table = open_table(source, names)
        self.column: Callable[[str], str] = cache(lambda name: self.table.find(name) or "")
        """A name as the table spells it, or "" if it has no such column."""
        if missing := [name for name in names if not self.column(name)]:
            raise InputError(
                f"{self.table.path}: is no {kind}: it has no column {', '.join(missing)}. Its header is "
                f"{show(','.join(self.table.columns))}, and should be {','.join(names)}."
            )
        if (overfull := self.table.overfull()).any():
            raise InputError(
                f"{self.table.place(int(overfull.argmax()))}: has more cells than the header. "
                "Write decimals with a point, and put an id that has a comma in quotes."
            )
        self._ids = (*scenario.sites, *scenario.areas)

    def typed(self, name: str, row: int) -> str:
        """A cell as it stands in the file."""
        return self.table.text(self.column(name)).iloc[row]

    def words(self, name: str, clean: Callable[[str], str], may_be_blank: bool = False) -> list[str]:
        """A column of text. One that `may_be_blank` may also be missing."""
        if not self.column(name):
            return [""] * len(self.table)
        codes, distinct = self.table.text(self.column(name)).factorize()
        cleaned = [clean(word) for word in distinct]
        if "" in cleaned and not may_be_blank:
            row = int(np.argmax(codes == cleaned.index("")))
            raise InputError(f"{self.table.place(row)}: {name} is empty. Fill it in, or remove the row.")
        return [cleaned[code] for code in codes.tolist()]

    def places(self, name: str, may_be_blank: bool = False) -> list[str]:
        """A column of sites and areas."""
        return self.ids(name, self._ids, may_be_blank)

    def uavs(self, ids: Sequence[str]) -> list[str]:
        """The column of UAVs, of which the scenario names `ids`."""
        return self.words("uav", self._speller(ids, _from_spreadsheet))

    def ids(self, name: str, ids: Sequence[str], may_be_blank: bool = False) -> list[str]:
        """A column that should hold some of `ids`."""
        return self.words(name, self._speller(ids, str), may_be_blank)

    @staticmethod
    def _speller(ids: Sequence[str], unknown: Callable[[str], str]) -> Callable[[str], str]:
        """A function that spells each of `ids` as the scenario does, and any other word as `unknown` does."""
        written = {spreadsheet_text(each).strip(): each for each in ids}
        alike = defaultdict(list)
        for each in ids:
            alike[_loose(each)].append(each)

        def known(word: str) -> str:
            matches = alike[_loose(_from_spreadsheet(word))]
            return written.get(word, matches[0] if len(matches) == 1 else unknown(word))

        return known

    def numbers(self, name: str, may_be_blank: np.ndarray | None = None) -> np.ndarray:
        """A column of finite numbers."""
        values = self.table.numbers(self.column(name))
        if may_be_blank is not None and np.isnan(values).any():
            blank = self.table.text(self.column(name)).isin(["", "-"]).to_numpy()
            values = np.where(blank & may_be_blank, 0.0, values)
        self.require(name, np.abs(values) < 1e15, "a finite number")
        return values

    def flags(self, name: str) -> list[bool]:
        """A column of true and false."""
        flags = [_FLAGS.get(word) for word in self.words(name, lambda word: word.strip().casefold())]
        self.require(name, np.array([flag is not None for flag in flags], dtype=bool), "true or false")
        return [bool(flag) for flag in flags]

    def slots(self) -> list[int]:
        """The column of slots."""
        values = self.numbers("slot")
        self.require("slot", values % 1 == 0, "a whole number")
        return values.astype(np.int64).tolist()

    def require(self, name: str, good: np.ndarray, wanted: str) -> None:
        """Refuse the first row that is not `good`."""
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(f"{self.table.place(row)}: {name} is {show(self.typed(name, row))}, but must be {wanted}.")
