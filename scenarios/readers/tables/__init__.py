"""The one reader of users' tables: delimited text, workbooks and Parquet."""

from scenarios.readers.tables.read import read_sheets, read_table
from scenarios.readers.tables.table import Table

__all__ = ["Table", "read_sheets", "read_table"]
