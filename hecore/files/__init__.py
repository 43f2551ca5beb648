"""Reading users' tables, as they really save them."""

from hecore.files._read import read_table
from hecore.files._table import Table

__all__ = ["Table", "read_table"]
