"""Health-economic decision modelling: inputs, models and the analysis of their outcomes."""

from importlib import import_module as _import_module
from typing import Any as _Any

from hecore._errors import ModelError as ModelError
from hecore.decision import *  # noqa: F403
from hecore.inputs import *  # noqa: F403
from hecore.models import *  # noqa: F403

__version__ = "0.1.0"


def __getattr__(name: str) -> _Any:
    if name in ("bayes", "charts", "files", "report", "teach"):
        return _import_module(f"hecore.{name}")
    if name == "read_psa":
        return _import_module("hecore.files").read_psa
    raise AttributeError(f"module 'hecore' has no attribute {name!r}")
