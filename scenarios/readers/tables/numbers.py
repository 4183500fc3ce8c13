"""Numbers as people write them: either decimal mark, thousands apart, a currency or a unit beside them."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_PLAIN = r"^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$"
_MONEY = r"(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3} |kr\.? ?)"
_UNIT = r"(?:\p{Sc}|%|°[CF]?|[A-Z]{3}|(?i:[kmg]?wh?p?|k?m|mhz|dbm?|p|ct?|cents?|kr|zł|kč|[øö]re))(?: ?/ ?[\pL\d^]+)?"
_FORMATTED = rf"^(?P<sign>[-+(]?) ?{_MONEY}? ?(?P<inner>[-+(]?)(?P<digits>[\d.,][\d.,' ]*?)(?P<power>[eE][-+]?\d+)?"
_FORMATTED += rf"(?P<after>[-)]?) ?(?:{_UNIT})?\)?$"
_WITH_POINT = r"^(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})\.\d*$|^[1-9]\d{0,2}(?:,\d{2,3})+,\d{3}$"
_WITH_COMMA = r"^(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+),\d+$|^[1-9]\d{0,2}(?:\.\d{3}){2,}$"
_AMBIGUOUS = r"^[1-9]\d{0,2}[.,]\d{3}$"

MarkChooser = Callable[[int, str, bool], str]
"""Gives the decimal mark for a column of numbers like 1.234 that does not show its own. It is told the first such
row, the mark in it, and whether whole numbers in the hundreds beside it make a thousands separator likely."""


def _matches(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(cells, pattern).fill_null(False), dtype=bool)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cells show beyond doubt, if they show just one."""
    bare = [
        cell for cell in (cell.lstrip("-+") for cell in cells) if cell[-1:].isdigit() and not re.match(_AMBIGUOUS, cell)
    ]
    shown = [mark for mark, form in ((".", _WITH_POINT), (",", _WITH_COMMA)) if any(re.match(form, c) for c in bare)]
    return shown[0] if len(shown) == 1 else None


def parse_numbers(cells: pa.Array, choose_mark: MarkChooser) -> NDArray[np.float64]:
    """NaN where a cell is empty, or is not one finite number."""
    encoded = cells.dictionary_encode()
    words, rows = encoded.dictionary, encoded.indices.to_numpy()
    plain = _matches(words, _PLAIN)
    if not _matches(words.filter(pa.array(~plain)), r"\p{Nd}").any() and _shows_point(words.filter(pa.array(plain))):
        values = pc.if_else(pa.array(plain), words, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    else:
        values = _parse_formatted(words, lambda word, *more: choose_mark(int(np.argmax(rows == word)), *more))
    return np.where(np.isfinite(values), values, np.nan)[rows]


def _shows_point(plain: pa.Array) -> bool:
    unsettled = _matches(plain, r"^[-+]?[1-9]\d{0,2}\.\d{3}$")
    return not unsettled.any() or bool((_matches(plain, r"\.") & ~unsettled).any())


def _parse_formatted(words: pa.Array, choose_mark: MarkChooser) -> NDArray[np.float64]:
    words = pc.replace_substring_regex(pc.utf8_normalize(words, "NFKC"), "[−–‒]", "-")
    parts = pc.extract_regex(pc.utf8_ltrim(pc.replace_substring(words, "’", "'"), "'"), _FORMATTED)
    sign, inner, digits, power, after = (part.fill_null("") for part in parts.flatten())
    spaced = _matches(digits, r"^\d{1,3}(?:[' ]\d{3})+(?:[.,]\d*)?$")
    digits = pc.if_else(pa.array(spaced), pc.replace_substring_regex(digits, "[' ]", ""), digits)
    ambiguous = _matches(digits, _AMBIGUOUS)
    point, comma = _matches(digits, _WITH_POINT) & ~ambiguous, _matches(digits, _WITH_COMMA) & ~ambiguous
    for mark in ".,":
        unsettled = ambiguous & _matches(digits, f"[{mark}]")
        if not unsettled.any():
            continue
        if point.any() != comma.any():
            decimal = "." if point.any() else ","
        elif _matches(digits, r"^[1-9]\d{3}").any() or (point.any() and comma.any()):
            decimal = mark
        else:
            decimal = choose_mark(int(unsettled.argmax()), mark, bool(_matches(digits, r"^[1-9]\d\d$").any()))
        (point if decimal == "." else comma)[unsettled] = True
    as_comma = pc.replace_substring(pc.replace_substring(digits, ".", ""), ",", ".")
    text = pc.if_else(pa.array(comma), as_comma, pc.replace_substring(digits, ",", ""))
    text = pc.binary_join_element_wise(text, power, "")
    signs = pc.binary_join_element_wise(sign, inner, after, "")
    valid = (
        (point | comma | _matches(digits, r"^\d+$")) & _matches(text, _PLAIN) & _matches(signs, r"^(?:[-+]|\(\)?)?$")
    )
    values = pc.if_else(pa.array(valid), text, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.asarray(np.where(_matches(signs, "[-(]"), -values, values))
