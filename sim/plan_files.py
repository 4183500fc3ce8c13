"""Plans and grants as files."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.errors import InputError, show, suggest
from scenarios.graph import Action
from scenarios.scenario import Scenario
from sim.plan import Grant, Plan, Step

if TYPE_CHECKING:
    from scenarios.readers.tables import Table

PLAN_COLUMNS = ("uav", *Step._fields)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
# A control character would make the file unreadable as text, so Unicode's picture of it stands in.
_CONTROL_PICTURES = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n"}


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" * text.startswith(_FORMULA_STARTS) + text.translate(_CONTROL_PICTURES)


def _from_spreadsheet(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def write_missions(plan: Plan, path: Path) -> None:
    safe = cache(spreadsheet_text)
    rows = (
        (safe(uav), slot, safe(action), safe(origin), safe(to), charge_wh or 0)
        for uav, steps in plan.missions.items()
        for slot, action, origin, to, charge_wh in steps
    )
    _write(path, PLAN_COLUMNS, rows)


def write_grants(grants: Sequence[Grant], path: Path) -> None:
    safe = cache(spreadsheet_text)
    _write(path, Grant._fields, ((slot, safe(site), safe(area), mhz) for slot, site, area, mhz in grants))


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def read_missions(path: Path, scenario: Scenario) -> dict[str, list[Step]]:
    sheet = _Sheet(path, PLAN_COLUMNS, "plan", scenario)
    actions = sheet.words("action", lambda word: _loose(word).upper())
    if unknown := set(actions) - set(Action):
        row = next(row for row, action in enumerate(actions) if action in unknown)
        typed = sheet.typed("action", row)
        raise InputError(f"{sheet.table.place(row)}: action is {show(typed)}. {suggest(typed, Action)}")
    # A blank charge is 0 on a row that cannot charge, but on a pad it would be a guess.
    charges_wh = sheet.numbers("charge_wh", may_be_blank=np.array(actions, dtype=object) != "REC")
    steps = map(Step, sheet.slots(), actions, sheet.places("origin"), sheet.places("destination"), charges_wh.tolist())
    missions: dict[str, list[Step]] = defaultdict(list)
    for uav, step in zip(sheet.words("uav", _from_spreadsheet), steps, strict=True):
        missions[uav].append(step)
    return dict(_joined_by_case(missions))


def read_grants(path: Path, scenario: Scenario) -> list[Grant]:
    sheet = _Sheet(path, Grant._fields, "grants file", scenario)
    columns = (sheet.slots(), sheet.places("site"), sheet.places("area"), sheet.numbers("granted_mhz").tolist())
    return list(map(Grant, *columns))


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


class _Sheet:
    """The checked columns of a plan or grants file."""

    def __init__(self, path: Path, names: Sequence[str], kind: str, scenario: Scenario) -> None:
        from scenarios.readers.tables import read_table

        self.table: Table = read_table(path, expect=names)
        self.columns = {name: column for name in names if (column := self.table.find(name))}
        if missing := [name for name in names if name not in self.columns]:
            raise InputError(
                f"{path}: is no {kind}: it has no column {', '.join(missing)}. Its header is "
                f"{show(','.join(self.table.columns))}, and should be {','.join(names)}."
            )
        if (overfull := self.table.overfull()).any():
            raise InputError(
                f"{self.table.place(int(overfull.argmax()))}: has more cells than the header. "
                "Write decimals with a point, and put an id that has a comma in quotes."
            )
        self._ids = (*scenario.sites, *scenario.areas)

    def typed(self, name: str, row: int) -> str:
        return self.table.text(self.columns[name]).iloc[row]

    def words(self, name: str, clean: Callable[[str], str]) -> list[str]:
        codes, distinct = self.table.text(self.columns[name]).factorize()
        cleaned = [clean(word) for word in distinct]
        if "" in cleaned:
            row = int(np.argmax(codes == cleaned.index("")))
            raise InputError(f"{self.table.place(row)}: {name} is empty. Fill it in, or remove the row.")
        return [cleaned[code] for code in codes.tolist()]

    def places(self, name: str) -> list[str]:
        written = {spreadsheet_text(place).strip(): place for place in self._ids}
        alike = defaultdict(list)
        for place in self._ids:
            alike[_loose(place)].append(place)

        def known(word: str) -> str:
            matches = alike[_loose(_from_spreadsheet(word))]
            return written.get(word, matches[0] if len(matches) == 1 else word)

        return self.words(name, known)

    def numbers(self, name: str, may_be_blank: np.ndarray | None = None) -> np.ndarray:
        values = self.table.numbers(self.columns[name])
        if may_be_blank is not None and np.isnan(values).any():
            blank = self.table.text(self.columns[name]).isin(["", "-"]).to_numpy()
            values = np.where(blank & may_be_blank, 0.0, values)
        self._require(name, np.abs(values) < 1e15, "a finite number")
        return values

    def slots(self) -> list[int]:
        values = self.numbers("slot")
        self._require("slot", values % 1 == 0, "a whole number")
        return values.astype(np.int64).tolist()

    def _require(self, name: str, good: np.ndarray, wanted: str) -> None:
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(f"{self.table.place(row)}: {name} is {show(self.typed(name, row))}, but must be {wanted}.")
