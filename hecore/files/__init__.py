"""Reading users' tables, as they really save them, and their models."""

from hecore.files._model._file import ModelFile, read_model
from hecore.files._model._tables import Fault
from hecore.files._psa import PsaReading, inspect_psa, read_psa
from hecore.files._read import read_table
from hecore.files._table import Table

__all__ = [
    "Fault",
    "ModelFile",
    "PsaReading",
    "Table",
    "inspect_psa",
    "read_model",
    "read_psa",
    "read_table",
]
