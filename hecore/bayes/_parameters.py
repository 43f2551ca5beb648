"""Named parameters, as users' functions see them and as the columns of one array."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hecore._errors import ModelError, unknown_name


class _UnknownParameter(ModelError, AttributeError):
    """Also an AttributeError, so that `hasattr` and notebooks' display probes work."""


class Parameters:
    """The `p` that a user's function receives: `p.name` or `p["name"]`, with rows first."""

    def __init__(self, values: Mapping[str, np.ndarray]) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> np.ndarray:
        raise _UnknownParameter(unknown_name("parameter", name, self.__dict__))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.__dict__[name] if name in self.__dict__ else self.__getattr__(name)


Function = Callable[[Any], Any]


class Layout:
    """Where each scalar or vector parameter sits among the columns of a rows-by-columns array."""

    def __init__(
        self,
        shapes: Mapping[str, tuple[int, ...]],
        labels: Mapping[str, Sequence[object]] | None = None,
    ) -> None:
        self.shapes = dict(shapes)
        self.labels = {name: list(given) for name, given in (labels or {}).items()}
        self.places: dict[str, int | slice] = {}
        self.columns: list[str] = []
        self.check(self.labels)
        for name, shape in self.shapes.items():
            if not isinstance(name, str):
                raise ModelError(f"A parameter's name must be text, not {name!r}.")
            first, length = len(self.columns), math.prod(shape)
            elements = self.labels.get(name, range(length))
            if len(elements) != length:
                raise ModelError(f'"{name}" has {length} elements but {len(elements)} labels.')
            self.places[name] = slice(first, first + length) if shape else first
            self.columns += [f"{name}[{label}]" for label in elements] if shape else [name]
        if len(set(self.columns)) < len(self.columns):
            twice = next(name for name in self.columns if self.columns.count(name) > 1)
            raise ModelError(f'"{twice}" appears twice. Give each quantity its own name.')

    def check(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.shapes:
                raise ModelError(unknown_name("parameter", name, self.shapes))

    def indices(self, names: Sequence[str]) -> np.ndarray:
        self.check(names)
        every = np.arange(len(self.columns))
        return np.hstack([every[self.places[name]] for name in names])

    def unpack(self, points: np.ndarray) -> Parameters:
        # Read-only, so that `p.x += 1` in a user's function cannot corrupt a chain.
        view = points.view()
        view.flags.writeable = False
        return Parameters({name: view[:, place] for name, place in self.places.items()})

    def describe(self, point: np.ndarray) -> str:
        shown = [f"{name} = {value:.6g}" for name, value in zip(self.columns, point, strict=True)]
        return ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")

    def evaluate(self, log_likelihood: Function, points: np.ndarray) -> np.ndarray:
        """One log-likelihood a row. Minus infinity means impossible; NaN is a fault."""
        with np.errstate(all="ignore"):
            values = np.asarray(log_likelihood(self.unpack(points)), dtype=float)
        if values.shape != (len(points),):
            raise ModelError(
                f"The log-likelihood was given {len(points):,} sets of parameters and returned "
                f"shape {values.shape}. Return one number for each: set parameters against data "
                "with p.name[:, None], then add up with .sum(axis=1)."
            )
        if not (values < np.inf).all():
            row = int(np.argmin(values < np.inf))
            raise ModelError(
                f"The log-likelihood is {values[row]} at {self.describe(points[row])}. If these "
                "values are impossible, exclude them with a prior or return minus infinity."
            )
        return values
