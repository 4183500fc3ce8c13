"""Mast ids, which are text, though one mast may be spelt in decimal here and in hexadecimal there."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from scenarios.errors import InputError, show, warn
from scenarios.readers.drive_logs.columns import SECTORS, LogColumns, MastColumnKind
from scenarios.readers.places.cells import is_blank, is_scientific_notation, tidy
from scenarios.readers.places.degrees import EAST_WEST, NORTH_SOUTH, on_earth, read_degrees
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words

_UNAVAILABLE = frozenset(2**bits - 1 for bits in (63, 36, 32, 31, 28, 24, 23, 20))
"""Android's and 3GPP's marks for an unknown cell, and what is left of them once the sector is taken off."""
_NETWORK = r"\d{3}[-_:/]?\d{2,3}[-_:/]"
_MAST_AND_SECTOR = re.compile(rf"(?:{_NETWORK})?(\d+)[-_:/]\d{{1,3}}")
_CELLS = 2**28
"""How many LTE cell identities there are. 5G's NCI has 36 bits, of which each network gives 22 to 32 to the mast."""
_OF_LTE = re.compile(r"\b(lte|4g|eci|ecgi|enb|eutran?)\b")
_OF_5G = re.compile(r"\b(nr|5g|nci|ncgi|nrci|gnb|ss ?rsrp)\b|^nr(cell|cgi)")
_LACKING = "has no column for the mast (such as Node or eNB)"
_PLACED = "AT "
"""Starts the key of a mast that is known by its position. No other key has capitals."""


def base_of(ids: Collection[str], column: str = "") -> int:
    """16 where the column's name or its values show hexadecimal, and otherwise 10."""
    numbers = [text for text in ids if _number(text, 16) is not None]
    lettered = sum(_number(text, 10) is None for text in numbers)
    # Most hexadecimal ids have a letter, so a few among many are typing errors in a decimal column.
    return 16 if "hex" in column.casefold() or lettered * 5 > len(numbers) else 10


def key(text: str, base: int) -> str:
    """The canonical form of an id, which is the same for all its spellings."""
    number = _number(text, base)
    return " ".join(text.casefold().split()) if number is None else f"#{number}"


def _number(text: str, base: int) -> int | None:
    if re.fullmatch(r"0[xX][0-9A-Fa-f]{1,16}", text):
        return int(text, 16)
    if re.fullmatch(r"[1-9][0-9]{0,2}([,.' ][0-9]{3}){1,5}", text):  # A spreadsheet has grouped the thousands.
        text = re.sub(r"\D", "", text)
    return int(text, base) if re.fullmatch("[0-9]{1,20}" if base == 10 else "[0-9A-Fa-f]{1,16}", text) else None


def read_masts(table: Table, columns: LogColumns) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """Each row's index into a list of (key, name), or -1 where the row has no mast."""
    if columns.mast_longitude:
        return _masts_by_position(table, columns.mast, columns.mast_longitude)
    codes, spellings = pd.factorize(table.text(columns.mast))
    names = [tidy(text) for text in spellings.tolist()]
    base = base_of(names, columns.mast)
    if corrupted := [i for i, name in enumerate(names) if is_scientific_notation(name)]:
        rows = np.flatnonzero(np.isin(codes, corrupted))
        warn(
            f"{table.place(int(rows[0]))}: the mast {show(names[corrupted[0]])} looks like an id that a spreadsheet "
            f"turned into a number. Such rows ({len(rows):,}) are dropped. Use the log as the app wrote it."
        )
    known = np.array([not _is_unknown(name, base) for name in names], dtype=bool)
    names = [name for name, keep in zip(names, known, strict=True) if keep]
    if columns.mast_kind is not MastColumnKind.ID and names:
        names = _masts_of_cells(table, columns, names, base, _generations(table, columns, codes)[known])
    return np.where(known, np.cumsum(known) - 1, -1)[codes], [(key(name, base), name) for name in names]


def _is_unknown(name: str, base: int) -> bool:
    negative = re.fullmatch(r"-\d+", name)
    return bool(is_blank(name) or negative or is_scientific_notation(name) or _number(name, base) in _UNAVAILABLE)


def _masts_by_position(table: Table, north: str, east: str) -> tuple[np.ndarray, list[tuple[str, str]]]:
    warn(f"{table.path}: {_LACKING}, so masts are told apart, and placed, by {show(north)} and {show(east)}.")
    latitude, longitude = read_degrees(table, north, NORTH_SOUTH), read_degrees(table, east, EAST_WEST)
    codes, positions = pd.factorize(np.where(on_earth(latitude, longitude), latitude + 1j * longitude, np.nan))
    names = [f"{position.real:.5f} {position.imag:.5f}" for position in positions]
    return codes, [(_PLACED + name, name) for name in names]


def logged_position(mast_key: str) -> tuple[float, float] | None:
    """The latitude and longitude of a mast that its log knows by them."""
    if not mast_key.startswith(_PLACED):
        return None
    latitude, longitude = mast_key.removeprefix(_PLACED).split()
    return float(latitude), float(longitude)


def _generations(table: Table, columns: LogColumns, cell_of_row: np.ndarray) -> np.ndarray:
    """For each cell identity, 4 or 5 where the log shows it to be LTE's or 5G's, and otherwise 0."""
    cells, name = cell_of_row.max() + 1, words(columns.mast)
    if bool(_OF_LTE.search(name)) != bool(_OF_5G.search(name)):
        return np.full(cells, 4 if _OF_LTE.search(name) else 5)
    measures_5g = any(_OF_5G.search(words(column or "")) for column in (columns.cqi, columns.rsrp))
    generation = np.full(cells, 5 if measures_5g else 0)
    if columns.technology:
        codes, networks = pd.factorize(table.text(columns.technology))
        # Non-standalone 5G is anchored on an LTE cell, and a cell that was once logged on LTE is LTE's.
        for number, pattern in ((5, r"5G|NR|^SA$"), (4, r"LTE|4G|NSA|EN.?DC")):
            marked = np.array([bool(re.search(pattern, network.upper())) for network in networks.tolist()])
            generation[cell_of_row[marked[codes]]] = number
    return generation


def _masts_of_cells(
    table: Table, columns: LogColumns, cells: Sequence[str], base: int, generation: np.ndarray
) -> list[str]:
    """The mast of each cell. Only an LTE identity is divided, since nothing in an NCI shows where its mast ends."""
    lacking, column = f"{table.path}: {_LACKING}", show(columns.mast)
    parts = [_MAST_AND_SECTOR.fullmatch(cell) for cell in cells]
    if 2 * parts.count(None) < len(parts):
        first = next(filter(None, parts))
        warn(
            f"{lacking}, so {column} is read as mast and sector: {show(first[0])} is the mast {show(first[1])}. "
            "To take it as it is, name it with --mast-column."
        )
        return [part[1] if part else cell for cell, part in zip(cells, parts, strict=True)]
    numbers = [_number(re.sub(f"^{_NETWORK}", "", cell), base) for cell in cells]
    highest = max((number for number in numbers if number is not None), default=None)
    if highest is not None and highest < SECTORS:
        raise InputError(
            f"{lacking}, and {column} goes no higher than {highest}, so it numbers the sectors within "
            "a mast. Name the mast's column with --mast-column, even if it is this one."
        )
    too_long = np.array([(number or 0) >= _CELLS for number in numbers])
    # An NCI may be as short as an LTE identity, so one long identity puts every unmarked one in doubt.
    is_nci = too_long | (generation == 5) | ((generation == 0) & too_long.any())
    if is_nci.any():
        warn(
            f"{lacking}, and {column} holds 5G cell identities (NCI), such as {show(cells[int(is_nci.argmax())])}. "
            "How many of their bits are the mast differs between networks, so each such cell counts as a mast. "
            "To join a mast's sectors, add a column gNB: the NCI ÷ 2^(36 − the network's gNB id length)."
        )
    lte = [None if nci else number for number, nci in zip(numbers, is_nci, strict=True)]
    # Under a vaguer name, a number that fits 16 bits is likelier to be a 3G cell or a count of the user's own.
    lowest = SECTORS if columns.mast_kind is MastColumnKind.WHOLE_CELL else 2**16
    if not any((number or 0) >= lowest for number in lte):
        if not is_nci.all():
            warn(f"{lacking}, so each {column} counts as a mast. If another column has it, use --mast-column.")
        return list(cells)
    warn(
        f"{lacking}, so {column} is read as the LTE cell identity{' in the other rows' * bool(is_nci.any())}, and "
        f"the mast is that ÷ {SECTORS}. To take it as it is, name it with --mast-column."
    )
    return [
        cell if number is None else format(number // SECTORS, "X" if base == 16 else "d")
        for cell, number in zip(cells, lte, strict=True)
    ]


def match(listed: Sequence[str], keys: Sequence[str], names: Sequence[str]) -> list[int]:
    """For each of the log's masts, its index among the `listed` ids, or -1.

    An id of digits alone does not show its base, so each reading is tried on the whole list, and the best is kept.
    """
    readings = [(10, [key(name, 10) for name in names]), (10, keys), (16, keys), (10, [key(n, 16) for n in names])]
    matches = []
    for base, logged in readings:
        index = {key(text, base): i for i, text in enumerate(listed)}
        matches.append([index.get(each, -1) for each in logged])
    return max(matches, key=lambda found: sum(i >= 0 for i in found))
