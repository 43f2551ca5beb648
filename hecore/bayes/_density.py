"""What samplers share: the log posterior, starting points, and limits on a run's size."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hecore._errors import ModelError, quoted
from hecore.bayes._parameters import Function, Layout
from hecore.inputs import Distribution

Priors = Mapping[str, Distribution]
Start = Mapping[str, ArrayLike] | Sequence[Mapping[str, ArrayLike]]

MOST_VALUES = 50_000_000


class LogPosterior:
    """Log prior plus log-likelihood, a row at a time. The likelihood never leaves the prior."""

    def __init__(self, log_likelihood: Function, priors: Priors | None, layout: Layout) -> None:
        self.log_likelihood, self.layout = log_likelihood, layout
        self.priors = checked_priors(priors)
        layout.check(self.priors)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.add_likelihood(points, self.log_prior(points))

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        total = np.zeros(len(points))
        for name, prior in self.priors.items():
            terms = np.asarray(prior.log_density(points[:, self.layout.places[name]]))
            total += terms if terms.ndim == 1 else terms.sum(axis=1)
        # A density may be infinite at the very edge of its support, a point with no probability.
        return np.where(total < np.inf, total, -np.inf)

    def add_likelihood(self, points: np.ndarray, log_prior: np.ndarray) -> np.ndarray:
        inside = log_prior > -np.inf
        if inside.all():
            return log_prior + self.layout.evaluate(self.log_likelihood, points)
        total = log_prior.copy()
        if inside.any():
            total[inside] += self.layout.evaluate(self.log_likelihood, points[inside])
        return total

    def sample_prior(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.column_stack([prior.sample(count, seed=rng) for prior in self.priors.values()])

    def check_start(self, points: np.ndarray) -> np.ndarray:
        scores = self(points)
        if np.isneginf(scores).any():
            point = points[np.argmin(scores)]
            outside = np.isneginf(self.log_prior(point[None]))[0]
            raise ModelError(
                f"The start {self.layout.describe(point)} "
                f"{'is outside the priors' if outside else 'has likelihood zero'}. "
                "Start from values that are possible."
            )
        return scores


def checked_priors(priors: Priors | None) -> dict[str, Distribution]:
    for name, prior in (priors or {}).items():
        if not isinstance(prior, Distribution):
            raise ModelError(
                f'The prior of "{name}" must be a distribution of one quantity, such as '
                f"he.Uniform(0, 1), not {prior!r}."
            )
    return dict(priors or {})


def prior_layout(priors: Priors | None) -> Layout:
    if not priors:
        raise ModelError("There is nowhere to start from. Give a prior for each parameter.")
    return Layout(dict.fromkeys(priors, ()))


def read_start(start: Start) -> tuple[Layout, np.ndarray]:
    """The parameters' shapes, and a row for each starting point given."""
    given = list(start) if isinstance(start, Sequence) else [start]
    if not given or not all(hasattr(point, "keys") and len(point) for point in given):
        raise ModelError('start must be like {"mean": 0}, or a list of these with one a chain.')
    points = [{k: np.asarray(v, dtype=float) for k, v in point.items()} for point in given]
    shapes = {name: value.shape for name, value in points[0].items()}
    for point in points:
        if {name: value.shape for name, value in point.items()} != shapes:
            raise ModelError(f"Every start needs the same names and lengths: {quoted(shapes)}.")
        for name, value in point.items():
            if value.ndim > 1 or not value.size or not np.isfinite(value).all():
                raise ModelError(
                    f'The start of "{name}" must be a finite number or a list of them.'
                )
    return Layout(shapes), np.array([np.hstack([x[name] for name in shapes]) for x in points])


def spread_start(points: np.ndarray, count: int, unit: str) -> np.ndarray:
    if count < len(points):
        raise ModelError(f"There are {len(points)} starts but {count} {unit}. Ask for more {unit}.")
    return points[np.arange(count) % len(points)]


def check_size(values: int) -> None:
    if values > MOST_VALUES:
        raise ModelError(
            f"This run would hold {values:,} numbers, and the limit is {MOST_VALUES:,}. "
            "Ask for fewer draws or chains."
        )
