"""The posterior's highest point, by differential evolution: a whole population a model call."""

from __future__ import annotations

import numpy as np

from hecore._errors import ModelError
from hecore.bayes._density import LogPosterior
from hecore.bayes._progress import Progress, reporter

_GENERATIONS = 1000


def maximum(density: LogPosterior, rng: np.random.Generator, progress: Progress) -> np.ndarray:
    size = len(density.priors)
    count = max(200, 20 * size)
    low, high = np.array([prior.support for prior in density.priors.values()], dtype=float).T
    report = reporter(progress, _GENERATIONS)
    points = density.best_of_prior(1, count, rng)
    scores = density(points)
    for generation in range(1, _GENERATIONS + 1):
        order = np.argsort(-scores)
        best = scores[order[0]]
        if best - scores[order[count // 2]] < 1e-7 + 1e-13 * abs(best):
            report(_GENERATIONS)
            return points[order[0]]
        leader = points[order[rng.integers(count // 10, size=count)]]
        one, other = points[rng.integers(count, size=(2, count))]
        trial = points + rng.uniform(0.4, 1, (count, 1)) * (leader - points + one - other)
        # Going part of the way to a bound finds maxima close to it, such as tiny probabilities.
        part = rng.random(trial.shape) ** 2
        for edge, beyond in ((low, trial <= low), (high, trial >= high)):
            bound = np.broadcast_to(edge, trial.shape)[beyond]
            trial[beyond] = bound + part[beyond] * (points[beyond] - bound)
        trial_scores = density(trial)
        better = trial_scores >= scores
        points[better], scores[better] = trial[better], trial_scores[better]
        report(min(generation, _GENERATIONS - 1))
    raise ModelError(
        f"The search for the maximum had not settled after {_GENERATIONS:,} rounds; its best was "
        f"{density.layout.describe(points[np.argmax(scores)])}. Check that the model is not "
        "random, or narrow the priors."
    )
