"""Recognise missing values and clean up ids in the cells of a table."""

import re
import unicodedata

_BLANK = frozenset({"", "-", "--", "---", "?", "n/a", "#n/a", "na", "nan", "null", "none", "unknown", "-1", "-1.0"})


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds a usual mark for a missing value."""
    return text.casefold() in _BLANK


def tidy(text: str) -> str:
    """An id on one line, with plain spaces and accents, and without the `.0` that a column of floats gives it."""
    line = " ".join(re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f]", " ", unicodedata.normalize("NFC", text)).split())
    return re.sub(r"^(\d+)[.,]0+$", r"\1", line)


def is_scientific_notation(text: str) -> bool:
    """Whether a spreadsheet has taken a hexadecimal id such as 534E2 for a number, and saved 5.34E+04."""
    return bool(re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d+", text))
