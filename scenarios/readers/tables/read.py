"""Open a file as what its content shows it to be, whatever its name."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from scenarios.errors import InputError, show
from scenarios.readers.tables.delimited import read_delimited
from scenarios.readers.tables.header import find_table
from scenarios.readers.tables.parquet import read_parquet
from scenarios.readers.tables.table import Table, squeezed
from scenarios.readers.tables.workbook import check_unpacked_size, read_workbook
from scenarios.readers.text import decode, detect_encoding, read_blocks, read_stream

MOST_BYTES = 512 * 2**20

_ZIP, _GZIP, _XLS, _PARQUET = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1\x15"
_DOCUMENTATION = re.compile(
    r"(?i)(^|/)(\.|(read.?me|lisez.?moi|liesmich|leeme|leia.?me|licen[cs]e|copyright|terms|citation)(\.\w+)?$)"
    r"|\.(pdf|html?|md|rtf|docx?|xml|prj|cpg)$"
)
"""What a publisher packs beside a table."""


def read_table(path: Path, *, expect: Collection[str] = ()) -> Table:
    """The table in a CSV, TSV, workbook or Parquet file. `expect` holds names that mark its header row and sheet."""
    tables = read_sheets(path, expect=expect)
    wanted = set(map(squeezed, expect))
    fits = [(len(wanted.intersection(map(squeezed, table.columns))), len(table) > 0) for table in tables]
    best = [table for table, fit in zip(tables, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and max(fits)[0]:
        sheets = " and ".join(show(table.sheet) for table in best[:2])
        raise InputError(f"{path}: sheets {sheets} both hold such a table. Save the one that you mean on its own.")
    return max(best, key=len)


def read_sheets(path: Path, *, expect: Collection[str] = (), most_bytes: int = MOST_BYTES) -> list[Table]:
    """A table for each sheet of a workbook, or the one table of any other file."""
    blocks = read_blocks(path, most_bytes)
    try:
        if blocks and blocks[0].startswith(_GZIP):
            blocks = read_stream(path, gzip.GzipFile(fileobj=io.BytesIO(b"".join(blocks))), most_bytes)
        if blocks and blocks[0].startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(b"".join(blocks)))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if any(name.startswith(("xl/", "xl\\")) for name in names):
                check_unpacked_size(path, archive)
                return _sheets(path, b"".join(blocks), expect)
            names = [name for name in names if not _DOCUMENTATION.search(name)] or names
            if len(names) != 1 or "mimetype" in names:
                raise InputError(f"{path}: is neither an xlsx workbook nor one zipped table. Save it as xlsx or CSV.")
            blocks = read_stream(path, archive.open(names[0]), most_bytes)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{path}: is damaged or cut short ({show(error)}). Download or save it again.") from None
    if blocks and blocks[0].startswith(_ZIP):
        raise InputError(f"{path}: is an archive inside an archive. Unpack it.")
    if blocks and blocks[0].startswith(_XLS):
        return _sheets(path, b"".join(blocks), expect)
    if blocks and blocks[0].startswith(_PARQUET):
        return [read_parquet(path, b"".join(blocks), most_bytes)]
    encoding, guessed = detect_encoding(path, blocks)
    table = find_table(path, read_delimited(path, decode(blocks, encoding)), expect)
    table.guessed_encoding = encoding if guessed else None
    return [table]


def _sheets(path: Path, content: bytes, expect: Collection[str]) -> list[Table]:
    grids = {name: grid for name, grid in read_workbook(path, content).items() if grid.matching(r"[\pL\d]").any()}
    if not grids:
        raise InputError(f"{path}: is empty. It needs a header and rows.")
    tables = [find_table(path, grid, expect) for grid in grids.values()]
    for name, table in zip(grids, tables, strict=True):
        table.sheet, table.row_word, table.separator = name if len(tables) > 1 else None, "row", None
    return tables
