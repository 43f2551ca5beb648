"""The few special functions that distributions need. SciPy has them, but is 14 MB in a browser."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hecore._errors import ModelError

_TINY = 1e-300
_MOST_TERMS = 200_000
_STANDARD = NormalDist()


def each(function: Callable[[float], float], values: ArrayLike) -> Any:
    """Apply a function of one number to every element; a number gives a number."""
    array = np.asarray(values, dtype=float)
    results = np.fromiter(map(function, array.ravel().tolist()), float, array.size)
    return results.reshape(array.shape)[()]


def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


def normal_quantile(q: float) -> float:
    return _STANDARD.inv_cdf(q) if 0 < q < 1 else math.copysign(math.inf, q - 0.5)


def _continued_fraction(term: Callable[[int], tuple[float, float]]) -> float:
    """a1 / (b1 + a2 / (b2 + ...)) by Lentz's method, where ``term(n)`` is (an, bn)."""
    value, upper, lower = _TINY, _TINY, 0.0
    for n in range(1, _MOST_TERMS):
        a, b = term(n)
        lower = 1 / (b + a * lower or _TINY)
        upper = b + a / upper or _TINY
        value *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            return value
    raise ModelError("This distribution is too narrow for its tail areas to be computed.")


def log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)


def beta_tails(a: float, b: float, x: float) -> tuple[float, float]:
    """The areas below and above x. The smaller is computed directly (DLMF 8.17.22)."""
    if not 0 < x < 1:
        return (0.0, 1.0) if x <= 0 else (1.0, 0.0)
    front = math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta(a, b))
    mirrored = x > (a + 1) / (a + b + 2)
    if mirrored:
        a, b, x = b, a, 1 - x

    def term(n: int) -> tuple[float, float]:
        m = (n - 1) // 2
        if n == 1:
            return 1.0, 1.0
        if n % 2:
            return m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m)), 1.0
        return -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1.0

    tail = front * _continued_fraction(term) / a
    return (1 - tail, tail) if mirrored else (tail, 1 - tail)


def gamma_tails(shape: float, x: float) -> tuple[float, float]:
    """The areas below and above x at unit scale (DLMF 8.7.1 and 8.9.2)."""
    if not 0 < x < math.inf:
        return (0.0, 1.0) if x <= 0 else (1.0, 0.0)
    front = math.exp(shape * math.log(x) - x - math.lgamma(shape))
    if front == 0:
        return (0.0, 1.0) if x < shape else (1.0, 0.0)
    if x < shape + 1:
        step = total = 1 / shape
        for n in range(1, _MOST_TERMS):
            step *= x / (shape + n)
            total += step
            if step < total * 1e-17:
                return front * total, 1 - front * total
        raise ModelError("This distribution is too narrow for its tail areas to be computed.")
    above = front * _continued_fraction(
        lambda n: ((n - 1) * (shape - n + 1) if n > 1 else 1.0, x + 2 * n - 1 - shape)
    )
    return 1 - above, above


def invert_tails(tails: Callable[[float], tuple[float, float]], q: float, high: float) -> float:
    """The quantile q of a distribution on 0 to ``high``.

    Positive floats are ordered like their bit patterns, so halving those reaches full
    precision in 63 steps at any magnitude.
    """
    if not 0 < q < 1:
        return 0.0 if q <= 0 else high
    below, above = 0, struct.unpack("q", struct.pack("d", high))[0]
    answer = high
    while above - below > 1:
        middle = (below + above) // 2
        x = struct.unpack("d", struct.pack("q", middle))[0]
        lower, upper = tails(x)
        if lower < q if q <= 0.5 else upper > 1 - q:
            below = middle
        else:
            above, answer = middle, x
    return answer
