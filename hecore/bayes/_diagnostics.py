"""Convergence diagnostics of one quantity, given as an array of chains by iterations.

The rank-based ones follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021),
Bayesian Analysis 16(2):667-718.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from hecore._errors import ModelError, unknown_name, whole_number
from hecore.inputs import Normal

FEWEST_ITERATIONS = 4


def rhat(chains: ArrayLike, *, method: str = "rank") -> float:
    """Compare the spread between chains with that within them; near 1 when they agree.

    `chains` is chains by iterations. "rank" is the rank-normalised split R-hat, which also sees
    drift and unequal spread. "classic" is sqrt(((S - 1) W / S + B / S) / W) on whole chains.
    The answer is NaN for a constant, under four iterations, or one chain with "classic".

    >>> round(rhat([[1, 2, 3, 4], [3, 4, 5, 6]], method="classic"), 4)
    1.3964
    """
    if method not in ("rank", "classic"):
        raise ModelError(unknown_name("R-hat method", method, ["rank", "classic"]))
    values = _checked(chains)
    if values.shape[1] < FEWEST_ITERATIONS:
        return np.nan
    if method == "classic":
        return variance_ratio(values)
    halves = split(values)
    return max(variance_ratio(normal_scores(halves)), variance_ratio(folded_scores(halves)))


def effective_size(chains: ArrayLike, *, method: str = "bulk") -> float:
    """The number of independent draws that these chains (by iterations) are worth.

    "bulk" is for the centre, "tail" for the 5% and 95% quantiles, and "mean" is
    draws / (1 + 2 × sum of autocorrelations) on the values themselves. NaN under four iterations.

    >>> 3500 < effective_size(np.random.default_rng(1).normal(size=(4, 1000))) < 4500
    True
    """
    if method not in ("bulk", "tail", "mean"):
        raise ModelError(unknown_name("effective size", method, ["bulk", "tail", "mean"]))
    values = _checked(chains)
    if values.shape[1] < FEWEST_ITERATIONS:
        return np.nan
    if method == "tail":
        return min(geyer_size(split(below)) for below in tail_indicators(values))
    return geyer_size(normal_scores(split(values)) if method == "bulk" else split(values))


def monte_carlo_error(chains: ArrayLike) -> float:
    """The standard error of the mean of chains (by iterations): sd / sqrt(effective size).

    >>> round(monte_carlo_error(np.random.default_rng(1).normal(size=(4, 2500))), 2)
    0.01
    """
    size = effective_size(chains, method="mean")
    return np.nan if np.isnan(size) else float(_checked(chains).std(ddof=1) / np.sqrt(size))


def autocorrelation(chains: ArrayLike, *, lags: int = 40) -> np.ndarray:
    """Autocorrelations at lags 0 to `lags` (or the chains' length), averaged over chains.

    A chain that never moves counts as 1 at every lag.

    >>> autocorrelation([1, -1, 1, -1], lags=2).round(2).tolist()
    [1.0, -0.75, 0.5]
    """
    values = _checked(chains)
    covariance = _autocovariance(values)[:, : whole_number("lags", lags, 0) + 1]
    moved = np.ptp(values, axis=1, keepdims=True) > 0
    ratio = np.divide(covariance, covariance[:, :1], out=np.ones_like(covariance), where=moved)
    return ratio.mean(axis=0)


def split(chains: np.ndarray) -> np.ndarray:
    """First halves of all chains, then second halves."""
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


@lru_cache(maxsize=2)
def _scores_by_rank(size: int) -> np.ndarray:
    """For the ranks 1, 1.5, ... size. Quantiles are slow, and a run's quantities share these."""
    lower = np.asarray(Normal(0, 1).quantile((1 + np.arange(size) / 2 - 0.375) / (size + 0.25)))
    return np.concatenate([lower, -lower[-2::-1]])


def normal_scores(values: np.ndarray) -> np.ndarray:
    _, position, ties = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    # Tied values share their mean rank, cumsum - (ties - 1) / 2.
    scores = _scores_by_rank(values.size)[2 * np.cumsum(ties) - ties - 1]
    return scores[position].reshape(values.shape)


def folded_scores(values: np.ndarray) -> np.ndarray:
    return normal_scores(np.abs(values - np.median(values)))


def tail_indicators(values: np.ndarray) -> list[np.ndarray]:
    return [(values <= edge).astype(float) for edge in np.quantile(values, [0.05, 0.95])]


def variance_ratio(chains: np.ndarray) -> float:
    if len(chains) < 2 or np.ptp(chains) == 0:
        return np.nan
    if not np.ptp(chains, axis=1).any():
        return np.inf
    length = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    return float(np.sqrt((length - 1) / length + chains.mean(axis=1).var(ddof=1) / within))


def geyer_size(chains: np.ndarray) -> float:
    """Effective size by Geyer's initial monotone sequence, from two chains or more."""
    if np.ptp(chains) == 0:
        return float(chains.size)
    length = chains.shape[1]
    covariance = _autocovariance(chains).mean(axis=0)
    within = covariance[0] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[0] + chains.mean(axis=1).var(ddof=1))
    correlation[0] = 1
    count = max((length - 1) // 2, 1)
    pairs = correlation[: 2 * count].reshape(count, 2).sum(axis=1)
    # Past the first pair that is not positive, the estimates are noise.
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else count - 1
    last = correlation[2 * stop] if pairs[stop] >= 0 else max(correlation[2 * stop], 0)
    time = -1 + 2 * np.minimum.accumulate(pairs[:stop]).sum() + last
    return float(chains.size / max(time, 1 / np.log10(chains.size)))


def _autocovariance(chains: np.ndarray) -> np.ndarray:
    length = chains.shape[1]
    padded = 1 << (2 * length - 1).bit_length()
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), padded)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[:, :length] / length


def _checked(chains: ArrayLike) -> np.ndarray:
    values = np.atleast_2d(np.asarray(chains, dtype=float))
    if values.ndim != 2 or values.size == 0:
        raise ModelError(f"Give an array of chains by iterations, not one of shape {values.shape}.")
    if not np.isfinite(values).all():
        chain, iteration = np.argwhere(~np.isfinite(values))[0]
        raise ModelError(
            f"Chain {chain}, iteration {iteration} is {values[chain, iteration]}. "
            "Diagnostics need finite values."
        )
    return values
