"""Delimited text: find the separator, and undo the quoting."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError
from scenarios.readers.tables.grid import Grid, check_size, joined

MOST_LINE_CHARACTERS = 2**20
_MOST_LINES_IN_A_CELL = 50
_COMMA_NUMBER = re.compile(r"[^\d,;\t|]{0,4}\d[\d. ]*,\d+[^,;\t|]{0,12}")
_OTHER_SEPARATOR = re.compile(r"[;\t|]|,(?! )")


def read_delimited(path: Path, pieces: Iterator[str]) -> Grid:
    """Split text into records, with its separator detected and its quoting undone."""
    chunks, numbers, separator, rest, line = [], [], "", "", 1
    piece = next(pieces, None)
    while piece is not None:
        text, piece = rest + piece, next(pieces, None)
        if not separator:
            _refuse_other_formats(path, text)
            separator = _find_separator(text[: 2**18].split("\n")[:300])
        end = len(text) if piece is None else _last_break(text)
        text, rest = text[:end], text[end + 1 :]
        check_size(path, line + text.count("\n") - 1, 0)
        records = pc.split_pattern(pa.array([text], pa.string()), "\n").values
        if max(len(rest), pc.max(pc.binary_length(records)).as_py()) > MOST_LINE_CHARACTERS:
            raise InputError(f"{path}: has a line of over {MOST_LINE_CHARACTERS:,} characters. Save it as CSV.")
        if separator.startswith(" "):
            records = pc.replace_substring_regex(pc.utf8_trim_whitespace(records), separator, "\t")
        chunks.append(_unquote(records, _single(separator)) if '"' in text else records)
        numbers.append(line + np.arange(len(records)))
        line += len(records)
    lines = np.concatenate(numbers) if numbers else np.zeros(0, np.int64)
    return Grid(pa.chunked_array(chunks, pa.string()), lines, _single(separator or ","))


def _single(separator: str) -> str:
    return "\t" if separator.startswith(" ") else separator


def _refuse_other_formats(path: Path, text: str) -> None:
    for name, start in (("a web page or XML", r"\s*<[!?a-zA-Z]"), ("JSON", r'\s*(\[\s*)?\{\s*"')):
        if re.match(start, text[:200]):
            raise InputError(f"{path}: is {name}, not a table. Download or save it as CSV, xlsx or Parquet.")


def _last_break(text: str) -> int:
    """Where to cut a piece of the file: at its last line break that is outside quotes."""
    end = last = text.rfind("\n")
    quotes = text.count('"', 0, end) if '"' in text else 0
    for _ in range(_MOST_LINES_IN_A_CELL):
        if quotes % 2 == 0 and end >= 0:
            return end
        before = text.rfind("\n", 0, max(end, 0))
        quotes, end = quotes - text.count('"', before + 1, end), before
    return last if last >= 0 else len(text)


def _find_separator(lines: list[str]) -> str:
    """The character that cuts the lines into the tidiest cells, or else a pattern of spaces."""
    if stated := re.fullmatch(r'"?sep=([^\w"])"?\W*', lines[0], re.IGNORECASE):
        return stated[1]
    lines = [re.sub(r'"[^"]*"', "x", line[:2000]) for line in lines if line.strip()]
    scores = {}
    for separator in "\t;,|":
        rows = [line.split(separator) for line in lines if separator in line.strip()]
        if rows and len(rows) >= min(len(lines) / 5, 20):
            scores[separator] = sum(_cell_score(cell.strip()) for row in rows for cell in row)
    if scores:
        return max(scores, key=lambda separator: scores[separator])
    for spaces in (" {2,}", " +"):
        widths = [len(re.split(spaces, line.strip())) for line in lines[len(lines) // 2 :]]
        if len(lines) > 2 and widths[0] > 1 and widths.count(widths[0]) > 0.8 * len(widths):
            return spaces
    return ","


def _cell_score(cell: str) -> int:
    if _COMMA_NUMBER.fullmatch(cell):
        return 2
    return -1 if _OTHER_SEPARATOR.search(cell) else 1


def _unquote(records: pa.Array, separator: str) -> pa.Array:
    """Records without their quoting. One that runs over several lines takes the first, and leaves the rest empty."""
    mark = f"\\x{{{ord(separator):x}}}"
    cell = f'(?: *"[^"{mark}]*" *|[^"{mark}]*)'
    simple = pc.match_substring_regex(records, f"^{cell}(?:{mark}{cell})*$")
    bare = pc.replace_substring(records, '"', "")
    if pc.all(simple).as_py():
        return bare
    lines, result, done = records.to_pylist(), bare.to_pylist(), 0
    for index in np.flatnonzero(~np.asarray(simple)).tolist():
        if index >= done:
            cells, length = _quoted_record(lines, index, separator)
            done = index + length
            result[index:done] = [joined(cells, separator)] + [""] * (length - 1)
    return pa.array(result, pa.string())


def _quoted_record(lines: list[str], first: int, separator: str) -> tuple[list[str], int]:
    """The cells of the record that starts on a line, and how many lines it takes."""
    try:
        if lines[first].count('"') % 2 == 0:
            return next(csv.reader([lines[first]], delimiter=separator, skipinitialspace=True)), 1
        following = (line + "\n" for line in lines[first : first + _MOST_LINES_IN_A_CELL])
        reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
        return next(reader), reader.line_num
    except csv.Error:
        # A quote that never closes is part of the text, and must not swallow the rows below.
        return lines[first].split(separator), 1
