"""Reading users' tables, as they really save them."""

from hecore.files._psa import PsaReading, inspect_psa, read_psa
from hecore.files._read import read_table
from hecore.files._table import Table

__all__ = ["PsaReading", "Table", "inspect_psa", "read_psa", "read_table"]
