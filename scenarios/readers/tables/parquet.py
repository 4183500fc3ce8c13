"""Parquet files, whose columns are read one at a time."""

from collections.abc import Iterator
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
    """The table in a Parquet file. Refuses one that unpacks to more than `most_bytes`."""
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
    leaves = [leaf for position, field in enumerate(schema) for leaf in _leaves(field, field.name, (position,))]

    def cells(index: int) -> pa.Array:
        (position, *within), name = leaves[index][1], schema.names[leaves[index][1][0]]
        try:
            same_name = file.read([name], use_threads=False)
            column = same_name.column(same_name.schema.get_all_field_indices(name)[schema.names[:position].count(name)])
            column = pc.struct_field(column, within) if within else column
            if sum(_text_bytes(chunk) for chunk in column.chunks) > most_bytes:
                raise too_large(path, most_bytes)
            return pc.utf8_trim_whitespace(as_text(column).combine_chunks().fill_null(""))
        except (pa.ArrowException, OSError) as error:
            raise damaged(error) from None

    return Table(path, distinct([name for name, _ in leaves]), 1 + np.arange(about.num_rows), cells, row_word="row")


def _leaves(field: pa.Field, name: str, position: tuple[int, ...]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The name and position of a column, or of each member of a struct, which is named like `price.value`."""
    if not pa.types.is_struct(field.type):
        yield name, position
        return
    for index, member in enumerate(field.type):
        yield from _leaves(member, f"{name}.{member.name}", (*position, index))


def _is_text(kind: pa.DataType) -> bool:
    """Strings or bytes, of any length."""
    return str(kind).removeprefix("large_").removesuffix("_view") in ("string", "binary")


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or not _is_text(chunk.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column of any Arrow type, as the text that a CSV file would have."""
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        return as_text(pa.chunked_array([chunk.storage for chunk in column.chunks], kind.storage_type))
    if pa.types.is_dictionary(kind):
        return as_text(column.cast(kind.value_type))
    if pa.types.is_nested(kind):
        return pa.chunked_array([pa.repeat("a list", len(column))])
    if pa.types.is_timestamp(kind):
        naive = column.cast(pa.timestamp(kind.unit)).cast(pa.timestamp("s"), safe=False).cast(pa.string())
        return pc.binary_join_element_wise(naive, "Z", "") if kind.tz else naive
    if pa.types.is_duration(kind):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).to_pylist()
        clock = [None if n is None else f"{n // 3600:02}:{n // 60 % 60:02}:{n % 60:02}" for n in seconds]
        return pa.chunked_array([clock], pa.string())
    if pa.types.is_float16(kind):
        return as_text(pa.chunked_array([column.to_numpy().astype(np.float64)]))
    if pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
        whole = pc.and_(pc.equal(column, pc.floor(column)), pc.less(pc.abs(column), 1e18))
        return pc.if_else(whole, column.cast(pa.int64(), safe=False).cast(pa.string()), column.cast(pa.string()))
    if pa.types.is_decimal(kind):
        return pc.replace_substring_regex(column.cast(pa.string()), r"\.0+$|^(0)E-\d+$", r"\1")
    try:
        text = column.cast(pa.string())
        text.validate(full=True)
    except pa.ArrowInvalid:
        # Bytes that are not text, such as an id. The prefix keeps them from being taken for numbers.
        cells = column.cast(pa.large_binary()).to_pylist()
        return pa.chunked_array([[f"bytes {cell[:32].hex()}" if cell else None for cell in cells]], pa.string())
    return text
