"""Parquet files, whose columns are read one at a time."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError, show
from scenarios.readers.tables.grid import check_size
from scenarios.readers.tables.header import distinct
from scenarios.readers.tables.table import Table
from scenarios.readers.text import too_large


def read_parquet(path: Path, content: bytes, most_bytes: int) -> Table:
    import pyarrow.parquet as pq

    def damaged(error: Exception) -> InputError:
        return InputError(f"{path}: cannot be read as Parquet: {show(error, 100)} Export it again.")

    try:
        schema, about = pq.read_schema(pa.BufferReader(content)), pq.read_metadata(pa.BufferReader(content))
        # As dictionaries, a long text that is repeated takes its room only once.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=[f.name for f in schema if _is_text(f.type)])
    except (pa.ArrowException, OSError) as error:
        raise damaged(error) from None
    check_size(path, about.num_rows, len(schema))
    if sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)) > most_bytes:
        raise too_large(path, most_bytes)
    fields = [field for field in schema if not pa.types.is_nested(field.type)]

    def cells(index: int) -> pa.Array:
        try:
            column = file.read([fields[index].name], use_threads=False).column(0)
            if sum(_text_bytes(chunk) for chunk in column.chunks) > most_bytes:
                raise too_large(path, most_bytes)
            return pc.utf8_trim_whitespace(as_text(column).combine_chunks().fill_null(""))
        except (pa.ArrowException, OSError) as error:
            raise damaged(error) from None

    return Table(path, distinct([field.name for field in fields]), 1 + np.arange(about.num_rows), cells, row_word="row")


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or not _is_text(chunk.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        naive = column.cast(pa.timestamp(column.type.unit)).cast(pa.timestamp("s"), safe=False).cast(pa.string())
        return pc.binary_join_element_wise(naive, "Z", "") if column.type.tz else naive
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
        whole = pc.and_(pc.equal(column, pc.floor(column)), pc.less(pc.abs(column), 1e18))
        return pc.if_else(whole, column.cast(pa.int64(), safe=False).cast(pa.string()), column.cast(pa.string()))
    return column.cast(pa.string())
