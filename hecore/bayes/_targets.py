"""What a model is calibrated to: observed values and the likelihood of each."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hecore._errors import ModelError
from hecore.bayes._likelihoods import (
    binomial_kernel,
    checked_counts,
    log_choose,
    normal_log_density,
)

_Z = 1.959963984540054  # the normal's 97.5% point


class Target(ABC):
    def __init__(
        self, observed: np.ndarray, low: np.ndarray, high: np.ndarray, at: Sequence[object] | None
    ) -> None:
        labels = list(range(len(observed)) if at is None else at)
        if len(labels) != len(observed):
            raise ModelError(f"The target has {len(observed)} values but {len(labels)} in `at`.")
        self._observed = observed
        self._table = pd.DataFrame(
            {"at": labels, "observed": observed, "observed_low": low, "observed_high": high}
        )

    @abstractmethod
    def _log_density(self, predicted: np.ndarray) -> np.ndarray:
        """The log-likelihood of each value, given predictions as rows by values."""


class NormalTarget(Target):
    """Observed values, each normal about the model's with a known standard error.

    `at` labels the values (ages, say) in `Calibration.compare`; it does not pick model outputs.

    >>> target = NormalTarget([0.98, 0.93], [0.007, 0.011], at=[10, 20])
    """

    def __init__(
        self, observed: ArrayLike, standard_error: ArrayLike, *, at: Sequence[object] | None = None
    ) -> None:
        values, self._error = checked_estimates(observed, standard_error)
        super().__init__(values, values - _Z * self._error, values + _Z * self._error, at)

    @classmethod
    def from_counts(
        cls, events: ArrayLike, total: ArrayLike, *, at: Sequence[object] | None = None
    ) -> NormalTarget:
        """Shares p = events / total, with standard error sqrt(p (1 - p) / total)."""
        x, n = listed_counts(events, total)
        if ((x == 0) | (x == n)).any():
            raise ModelError("A share of 0 or 1 has no standard error. Use a BinomialTarget.")
        return cls(x / n, np.sqrt(x / n * (1 - x / n) / n), at=at)

    def _log_density(self, predicted: np.ndarray) -> np.ndarray:
        return normal_log_density(self._observed, predicted, self._error)


class BinomialTarget(Target):
    """Counts of `events` out of `total`, for which the model predicts the probability.

    The likelihood includes the binomial coefficients. Observed intervals are Wilson's.

    >>> target = BinomialTarget([86, 159], [1787, 2714], at=[57, 62])
    """

    def __init__(
        self, events: ArrayLike, total: ArrayLike, *, at: Sequence[object] | None = None
    ) -> None:
        x, n = self._events, self._total = listed_counts(events, total)
        self._constant = log_choose(x, n)
        centre = (x + _Z**2 / 2) / (n + _Z**2)
        reach = _Z * np.sqrt(x * (n - x) / n + _Z**2 / 4) / (n + _Z**2)
        super().__init__(x / n, np.maximum(centre - reach, 0), np.minimum(centre + reach, 1), at)

    def _log_density(self, predicted: np.ndarray) -> np.ndarray:
        return self._constant + binomial_kernel(self._events, self._total, predicted)


def listed_counts(events: ArrayLike, total: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    x, n = (np.array(counts, ndmin=1) for counts in checked_counts(events, total))
    if x.ndim != 1 or not x.size or (n == 0).any():
        raise ModelError("Give one or more counts in a flat list, each out of at least 1.")
    return x, n


def checked_estimates(values: ArrayLike, errors: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    y, se = np.array(values, dtype=float, ndmin=1), np.array(errors, dtype=float, ndmin=1)
    if y.ndim != 1 or not y.size or se.shape not in ((1,), y.shape):
        raise ModelError(
            f"There are {y.size} values and {se.size} standard errors. "
            "Give two flat lists of the same length."
        )
    se = np.broadcast_to(se, y.shape)
    valid = np.isfinite(y) & np.isfinite(se) & (se > 0)
    if not valid.all():
        first = int(np.argmin(valid))
        raise ModelError(
            f"Value {first + 1} is {y[first]:g} with standard error {se[first]:g}. "
            "Both must be finite, and the standard error positive."
        )
    return y, se
