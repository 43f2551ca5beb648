"""The random-walk Metropolis update and its tuning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hecore._errors import ModelError, unknown_name
from hecore.bayes._density import LogPosterior, Priors
from hecore.bayes._parameters import Function, Layout

Step = float | Mapping[str, ArrayLike] | None

# Shares of the warm-up at which the steps' covariance is estimated afresh.
_WINDOWS = (0.3, 0.4, 0.5, 0.65, 0.85)


@dataclass(frozen=True)
class MetropolisStep:
    """An update for `gibbs`, where a full conditional cannot be drawn from directly.

    `log_likelihood(p)` plus the `priors` need only hold the terms that involve the parameters
    being updated. The other arguments are as in `metropolis`.

    >>> update = MetropolisStep(lambda p: -0.5 * (p.x - p.y) ** 2, step=2, tune=False)
    """

    log_likelihood: Function
    _: KW_ONLY
    priors: Priors | None = None
    step: Step = None
    proposal: str = "normal"
    tune: bool = True


class Move(NamedTuple):
    """A proposal and its fate, for every chain."""

    proposed: np.ndarray
    probability: np.ndarray
    uniform: np.ndarray
    accepted: np.ndarray


class RandomWalk:
    """A MetropolisStep at work in one run. The chains share one proposal, fixed after warm-up."""

    def __init__(
        self,
        settings: MetropolisStep,
        names: Sequence[str],
        layout: Layout,
        start: np.ndarray,
        warmup: int,
    ) -> None:
        if settings.proposal not in ("normal", "uniform"):
            raise ModelError(unknown_name("proposal", settings.proposal, ["normal", "uniform"]))
        self.uniform = settings.proposal == "uniform"
        self.columns = layout.indices(names)
        self.tuning = warmup if settings.tune else 0
        self.density = LogPosterior(settings.log_likelihood, settings.priors, layout)
        self.scores = self.density.check_start(start)
        self.scored = start
        self.factor = np.diag(_first_steps(settings.step, names, layout, start, self.tuning > 0))
        self.windows = [int(share * self.tuning) for share in _WINDOWS]
        self.history: list[np.ndarray] = []
        self.adjustments = 0

    def __call__(self, points: np.ndarray, iteration: int, rng: np.random.Generator) -> Move:
        if points is not self.scored:
            self.scores = self.density(points)
        size = len(self.columns)
        shape = (len(points), size)
        noise = rng.uniform(-1, 1, shape) if self.uniform else rng.standard_normal(shape)
        # At first one parameter moves at a time, so each finds its own order of magnitude.
        alone = iteration % size if iteration <= self.windows[0] else None
        if alone is not None:
            noise[:, np.arange(size) != alone] = 0
        proposed = points.copy()
        proposed[:, self.columns] += noise @ self.factor.T
        scores = self.density(proposed)
        change = np.full(len(points), -np.inf)
        np.subtract(scores, self.scores, out=change, where=scores > -np.inf)
        probability = np.exp(np.minimum(change, 0))
        uniform = rng.random(len(points))
        accepted = uniform < probability
        self.scores = np.where(accepted, scores, self.scores)
        self.scored = np.where(accepted[:, None], proposed, points)
        if iteration <= self.tuning:
            self._tune(iteration, alone, float(probability.mean()))
        return Move(proposed, probability, uniform, accepted)

    def _tune(self, iteration: int, alone: int | None, acceptance: float) -> None:
        size = len(self.columns)
        self.history.append(self.scored[:, self.columns])
        if alone is not None:
            gain = 2 / (1 + iteration / (10 * size))
            self.factor[alone, alone] *= np.exp(gain * (acceptance - 0.44))
        else:
            # The best rate falls from 0.44 in one dimension towards 0.234 in many.
            self.adjustments += 1
            self.factor *= np.exp((acceptance - 0.234 - 0.206 / size) / self.adjustments**0.6)
        if not np.abs(self.factor).max() < 1e100:
            raise ModelError(
                "The tuned steps grew without limit, so the posterior is improper. "
                "Give each parameter a prior."
            )
        if iteration in self.windows and size > 1:
            self._learn_covariance(np.array(self.history[len(self.history) // 3 :]))
            self.history = []

    def _learn_covariance(self, window: np.ndarray) -> None:
        # Within chains only: distances between chains that have not met say nothing of the shape.
        size = len(self.columns)
        centred = (window - window.mean(axis=0)).reshape(-1, size)
        if np.diff(window, axis=0).any(axis=2).sum() < 5 * size:
            return
        covariance = centred.T @ centred / len(centred)
        if not np.ptp(window, axis=0).any(axis=0).all():
            return
        covariance += 1e-6 * np.diag(np.diag(covariance))
        width = 2.38 * np.sqrt((3 if self.uniform else 1) / size)
        self.factor = width * np.linalg.cholesky(covariance)
        self.adjustments = 0


def _first_steps(
    step: Step, names: Sequence[str], layout: Layout, start: np.ndarray, tuned: bool
) -> np.ndarray:
    if step is None:
        if not tuned:
            raise ModelError("Give a step, or leave tune=True and allow a warm-up to find one.")
        size = np.abs(start[:, layout.indices(names)]).mean(axis=0)
        return np.where(size > 0, 0.1 * size, 0.1)
    given = step if isinstance(step, Mapping) else dict.fromkeys(names, step)
    for name in given:
        if name not in names:
            raise ModelError(f"In step: {unknown_name('parameter', name, names)}")
    steps = []
    for name in names:
        value = np.asarray(given.get(name, np.nan), dtype=float)
        shape = layout.shapes[name]
        if value.shape not in ((), shape) or not ((value > 0) & (value < np.inf)).all():
            raise ModelError(
                f'The step of "{name}" must be a positive number, not {given.get(name)!r}.'
            )
        steps.append(np.broadcast_to(value, shape))
    return np.hstack(steps)
