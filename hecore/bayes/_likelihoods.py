"""Log densities whose parameters may be arrays, for writing likelihoods.

They work element by element and include their constants. Impossible parameters give minus
infinity, and NaN stays NaN so that a sampler can report it.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from hecore._errors import ModelError

_log_gamma = np.vectorize(math.lgamma, otypes=[float])


def normal_log_density(value: ArrayLike, mean: ArrayLike, sd: ArrayLike) -> np.ndarray:
    """The normal log density; the arguments broadcast. Minus infinity unless sd is positive.

    >>> normal_log_density(0, 0, [1, -1]).round(4).tolist()
    [-0.9189, -inf]
    """
    sd = np.asarray(sd, dtype=float)
    impossible = sd <= 0
    sd = np.where(impossible, 1, sd)
    constant = np.where(impossible, -np.inf, -np.log(sd) - 0.5 * math.log(2 * math.pi))
    distance = np.asarray(value, dtype=float) - np.asarray(mean, dtype=float)
    return constant - distance * distance * (0.5 / sd**2)


def gamma_log_density(value: ArrayLike, shape: ArrayLike, *, rate: ArrayLike) -> np.ndarray:
    """The gamma log density, with mean shape / rate. Minus infinity unless all are positive.

    >>> gamma_log_density(2, 1, rate=[1, -1]).tolist()
    [-2.0, -inf]
    """
    x, a, b = (np.asarray(given, dtype=float) for given in (value, shape, rate))
    impossible = (x <= 0) | (a <= 0) | (b <= 0) | np.isinf(b)
    with np.errstate(all="ignore"):
        terms = a * np.log(b) - _log_gamma(np.where(a <= 0, 1, a)) + (a - 1) * np.log(x) - b * x
    return np.where(impossible, -np.inf, terms)


def binomial_log_density(events: ArrayLike, total: ArrayLike, probability: ArrayLike) -> np.ndarray:
    """The log probability of `events` out of `total`. Minus infinity outside 0 to 1.

    >>> np.exp(binomial_log_density(1, 2, [0.5, 0, 1.2])).round(4).tolist()
    [0.5, 0.0, 0.0]
    """
    events, total = checked_counts(events, total)
    return log_choose(events, total) + binomial_kernel(events, total, probability)


def log_choose(events: np.ndarray, total: np.ndarray) -> np.ndarray:
    return _log_gamma(total + 1) - _log_gamma(events + 1) - _log_gamma(total - events + 1)


def binomial_kernel(events: np.ndarray, total: np.ndarray, probability: ArrayLike) -> np.ndarray:
    chance = np.asarray(probability, dtype=float)
    with np.errstate(all="ignore"):
        terms = np.where(events > 0, events * np.log(chance), 0.0)
        terms = terms + np.where(events < total, (total - events) * np.log1p(-chance), 0.0)
    return np.where((chance < 0) | (chance > 1), -np.inf, terms)


def checked_counts(events: ArrayLike, total: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    # Floats, because the browser's default integer overflows at 32 bits.
    x, n = np.asarray(events, dtype=float), np.asarray(total, dtype=float)
    try:
        x, n = np.broadcast_arrays(x, n)
    except ValueError:
        raise ModelError(f"There are {x.size} counts of events but {n.size} totals.") from None
    valid = (x >= 0) & (x <= n) & (n < np.inf) & (x == np.floor(x)) & (n == np.floor(n))
    if not valid.all():
        first = int(np.argmin(valid))
        raise ModelError(
            f"Count {first + 1} is {x.flat[first]:g} out of {n.flat[first]:g}. Both must be whole "
            "numbers, with the events between 0 and the total."
        )
    return x, n
