"""Finding where the posterior lies, by differential evolution: a whole population a model call."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hecore._errors import ModelError
from hecore.bayes._density import LogPosterior, check_size
from hecore.bayes._progress import Progress, reporter

_GENERATIONS = 1000


def maximum(density: LogPosterior, rng: np.random.Generator, progress: Progress) -> np.ndarray:
    report = reporter(progress, _GENERATIONS)
    # One search can settle on a minor peak, and several cost no more calls than one.
    points, settled = _evolve(density, 4, 200, 1e-7, rng, report)
    best = highest(density, points)[0]
    if not settled:
        raise ModelError(
            f"The search for the maximum had not settled after {_GENERATIONS:,} rounds; its best "
            f"was {density.layout.describe(best)}. Check that the model is not random, "
            "or narrow the priors."
        )
    report(_GENERATIONS)
    return best


def highest(density: LogPosterior, populations: np.ndarray) -> np.ndarray:
    """The population whose best point is the highest."""
    return populations[np.argmax(density(populations[:, 0]))]


def gather(density: LogPosterior, groups: int, each: int, rng: np.random.Generator) -> np.ndarray:
    """Starts from independent searches, each stopped while still wider than the posterior.

    Draws from a vague prior would often strand every chain on the same minor peak, where R-hat
    sees nothing wrong. The result is groups by `each` by parameters.
    """
    gap = 3 + 2 * len(density.priors)
    return _evolve(density, groups, max(2 * each, 200), gap, rng, lambda _: None)[0][:, :each]


def _evolve(
    density: LogPosterior,
    groups: int,
    least: int,
    gap: float,
    rng: np.random.Generator,
    report: Callable[[int], None],
) -> tuple[np.ndarray, bool]:
    """Populations, best first, evolved until half of each is within `gap` of its best score."""
    size = len(density.priors)
    count = max(least, 20 * size)
    check_size(5 * groups * count * size)
    low, high = np.array([prior.support for prior in density.priors.values()], dtype=float).T
    points = density.sample_prior(5 * groups * count, rng)
    scores = density(points).reshape(groups, -1)
    points = points.reshape(groups, -1, size)
    if np.isneginf(scores).all(axis=1).any():
        raise ModelError(
            f"The likelihood is zero at {scores.shape[1]:,} points in a row drawn from the "
            "priors. Check the likelihood, or move the priors to where the data are possible."
        )
    for generation in range(_GENERATIONS):
        order = np.arange(groups)[:, None], np.argsort(-scores, axis=1, kind="stable")[:, :count]
        points, scores = points[order], scores[order]
        lagging = scores[:, 0] - scores[:, count // 2] > gap + 1e-13 * np.abs(scores[:, 0])
        if not lagging.any():
            return points, True
        own = points[lagging]
        group, shape = np.arange(len(own))[:, None], own.shape[:2]
        leader, one, other = (
            own[group, rng.integers(among, size=shape)] for among in (count // 10, count, count)
        )
        trial = own + rng.uniform(0.4, 1, (*shape, 1)) * (leader - own + one - other)
        # Going part of the way to a bound finds peaks close to it, such as tiny probabilities.
        part = rng.random(trial.shape) ** 2
        for edge, beyond in ((low, trial <= low), (high, trial >= high)):
            bound = np.broadcast_to(edge, trial.shape)[beyond]
            trial[beyond] = bound + part[beyond] * (own[beyond] - bound)
        trial_scores = density(trial.reshape(-1, size)).reshape(shape)
        points[lagging] = np.where((trial_scores >= scores[lagging])[..., None], trial, own)
        scores[lagging] = np.maximum(trial_scores, scores[lagging])
        report(generation)
    return points, False
