"""A pandas Series or DataFrame, as a table like any other."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.errors import InputError
from scenarios.readers.tables.grid import check_size
from scenarios.readers.tables.header import distinct
from scenarios.readers.tables.parquet import as_text
from scenarios.readers.tables.table import Table


def from_pandas(data: pd.Series | pd.DataFrame) -> Table:
    """The index comes first, unless it only numbers the rows. Rows are named by position, from 0."""
    path = Path(f"the pandas {type(data).__name__}")
    frame = data.to_frame("value" if data.name is None else str(data.name)) if isinstance(data, pd.Series) else data
    check_size(path, *frame.shape)
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        raise InputError(f"{path}: has an index of {index.nlevels} levels. Index it by time alone.")
    if isinstance(index, pd.PeriodIndex):
        ahead = {"index": index.to_timestamp(), "index end": (index + 1).to_timestamp()}
    elif isinstance(index, pd.IntervalIndex):
        ahead = {"index": index.left, "index end": index.right}
    elif pd.api.types.is_numeric_dtype(index):
        ahead = {}
    else:
        ahead = {f"index {index.name}" if index.name else "index": index}
    columns = [*map(pd.Series, ahead.values()), *(frame.iloc[:, n] for n in range(frame.shape[1]))]
    names = distinct([*ahead, *map(str, frame.columns)])
    return Table(
        path, names, np.arange(len(frame)), lambda n: _text(columns[n]), row_word="row", indexed_by_time=bool(ahead)
    )


def _text(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        wall = column.dt.tz_localize(None)
        minutes = (wall - column.dt.tz_convert(None)).dt.total_seconds().fillna(0).astype(int) // 60
        spelt = {
            each: f"{'-' if each < 0 else '+'}{abs(each) // 60:02}:{abs(each) % 60:02}" for each in minutes.unique()
        }
        return pc.binary_join_element_wise(_text(wall), pa.array(minutes.map(spelt)).cast(pa.string()), "")
    try:
        cells = as_text(pa.chunked_array([pa.array(column, from_pandas=True)]))
    except (pa.ArrowException, TypeError, OverflowError):
        cells = pa.chunked_array([[str(cell) for cell in column]], pa.string())
    return pc.utf8_trim_whitespace(cells.combine_chunks().fill_null(""))
