"""Spreadsheets, as grids of the text that their cells stand for."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa

from scenarios.errors import InputError
from scenarios.readers.tables.grid import Grid, check_size, joined

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_CELLS = 20_000_000
SEPARATOR = "\x1e"


def check_unpacked_size(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuse what would fill the memory, before the workbook's parser allocates it."""
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES // 2**20} MB. "
            "Keep only the part that you need, or save it as CSV."
        )
    for member in archive.infolist():
        # Reading also proves the size that the archive claims.
        content = archive.read(member)
        if b"sheetData" not in content:
            continue
        letters = set(re.findall(rb"""\sr=["']([A-Z]{1,4})\d""", content))
        width = max((sum((c - 64) * 26**n for n, c in enumerate(reversed(name))) for name in letters), default=0)
        height = max(map(int, re.findall(rb"""\sr=["'][A-Z]*(\d{4,12})["']""", content)), default=1000)
        if width * height > MOST_CELLS:
            raise InputError(
                f"{path}: a sheet spans {height:,} rows × {width:,} columns, past the limit of {MOST_CELLS:,} cells. "
                "Delete the cells outside the table, or save it as CSV."
            )


def read_workbook(path: Path, content: bytes) -> dict[str, Grid]:
    """The visible sheets that have anything in them, by name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = {}
    try:
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            book = CalamineWorkbook.from_filelike(_repacked(content))
        for about in book.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            if sheet.start is None:
                continue
            check_size(path, sheet.height, sheet.width)
            records = [joined(map(_text, row), SEPARATOR) for row in sheet.to_python()]
            lines = sheet.start[0] + 1 + np.arange(len(records))
            grids[about.name] = Grid(pa.chunked_array([records], pa.string()), lines, SEPARATOR)
    except CalamineError as error:
        raise InputError(f"{path}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from None
    return grids


def _repacked(content: bytes) -> io.BytesIO:
    """The workbook's parts in a fresh archive. calamine refuses zip headers that disagree, which Excel opens."""
    if not content.startswith(b"PK"):
        return io.BytesIO(content)
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(fresh := io.BytesIO(), "w") as new:
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name.replace("\\", "/"), old.read(name))
    fresh.seek(0)
    return fresh


def _text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        return repr(cell)
    if isinstance(cell, datetime):
        # Times filled down by a formula drift by milliseconds.
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
