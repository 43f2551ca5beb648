"""The one type that every sampler returns."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hecore._errors import ModelError, unknown_name, whole_number
from hecore.bayes._parameters import Function, Layout
from hecore.bayes._summary import Sampling, Summary, summarise

# Rows in one call of a log-likelihood, which may build a rows-by-observations array.
_BLOCK = 1000


class Posterior:
    """An immutable sample from a posterior distribution.

    `draws` maps each name to an array of chains by iterations, with a third axis for a vector
    parameter. Its elements are named `name[0]`, `name[1]`, ... or by `labels[name]`. Samplers
    build it for you; call it yourself for draws from elsewhere.

    >>> posterior = Posterior({"rate": [[1, 2, 3], [4, 5, 6]]}).derive(time=lambda p: 1 / p.rate)
    >>> posterior.names, len(posterior), posterior.chains("rate").shape
    (('rate', 'time'), 6, (2, 3))
    >>> posterior.drop(1)["rate"].tolist()
    [2.0, 3.0, 5.0, 6.0]
    """

    def __init__(
        self,
        draws: Mapping[str, ArrayLike],
        *,
        labels: Mapping[str, Sequence[object]] | None = None,
    ) -> None:
        arrays = {name: np.atleast_2d(np.asarray(x, dtype=float)) for name, x in draws.items()}
        if not arrays:
            raise ModelError("A posterior needs at least one parameter.")
        first, shape = next((name, x.shape[:2]) for name, x in arrays.items())
        for name, array in arrays.items():
            if array.ndim > 3 or array.size == 0:
                raise ModelError(
                    f'"{name}" has shape {array.shape}. Give chains by iterations, '
                    "with a third axis for a vector."
                )
            if array.shape[:2] != shape:
                raise ModelError(
                    f'"{name}" has {array.shape[:2]} chains and iterations, but "{first}" has '
                    f"{shape}. They must match."
                )
        self._layout = Layout({name: x.shape[2:] for name, x in arrays.items()}, labels)
        self._values = np.concatenate([x.reshape(*shape, -1) for x in arrays.values()], axis=2)
        if not np.isfinite(self._values).all():
            chain, iteration, column = np.argwhere(~np.isfinite(self._values))[0]
            raise ModelError(
                f'"{self.names[column]}" is {self._values[chain, iteration, column]} in chain '
                f"{chain}, iteration {iteration + 1}. Every draw must be a finite number."
            )
        self._values.flags.writeable = False
        self._iterations = np.arange(1, shape[1] + 1)
        self._sampling = Sampling()

    @property
    def names(self) -> tuple[str, ...]:
        """Every scalar quantity, with a vector's elements listed one by one."""
        return tuple(self._layout.columns)

    @property
    def iterations(self) -> np.ndarray:
        """The number of each stored iteration in its run. A kept start is number 0."""
        return self._iterations.copy()

    @property
    def warmup(self) -> int:
        """How many of the stored iterations are the start and warm-up; 0 unless they were kept."""
        return int((self._iterations <= self._sampling.warmup).sum())

    @property
    def acceptance(self) -> float:
        """The share of Metropolis or emcee proposals accepted after warm-up; NaN if none."""
        return self._sampling.acceptance

    def __len__(self) -> int:
        return self._values.shape[0] * self._values.shape[1]

    def __contains__(self, name: object) -> bool:
        return name in self._layout.places or name in self._layout.columns

    def __getitem__(self, name: str) -> np.ndarray:
        """All draws, chain after chain: (draws,), or (draws, elements) for a vector."""
        chains = self.chains(name)
        return chains.reshape(-1, *chains.shape[2:]).copy()

    def chains(self, name: str) -> np.ndarray:
        """Draws as chains by iterations (by elements, for a vector).

        An emcee walker counts as a chain, so there may be hundreds. IMIS gives one.
        """
        if name in self._layout.places:
            return self._values[:, :, self._layout.places[name]]
        if name not in self._layout.columns:
            known = dict.fromkeys([*self._layout.places, *self.names])
            raise ModelError(unknown_name("parameter", name, known))
        return self._values[:, :, self._layout.columns.index(name)]

    def to_frame(self) -> pd.DataFrame:
        """A row a draw and a column a quantity, as `he.draw(..., posterior=frame)` takes it."""
        frame = pd.DataFrame(self._rows(), columns=list(self.names), copy=True)
        return frame.rename_axis("draw")

    def derive(self, **quantities: Function | ArrayLike) -> Posterior:
        """Add quantities, each a function of `p` (which has the earlier ones) or a value a draw."""
        result = self
        for name, rule in quantities.items():
            if name in result:
                raise ModelError(f'The posterior already has "{name}". Choose another name.')
            given = rule(result._layout.unpack(result._rows())) if callable(rule) else rule
            values = np.asarray(given, dtype=float)
            if values.shape[:1] != (len(self),) or values.ndim > 2:
                raise ModelError(
                    f'"{name}" has shape {values.shape}. It needs a value, or a row of values, '
                    f"for each of the {len(self):,} draws."
                )
            draws = {known: result.chains(known) for known in result._layout.shapes}
            draws[name] = values.reshape(*self._values.shape[:2], *values.shape[1:])
            wider = Posterior(draws, labels=self._layout.labels)
            result = self._changed(_values=wider._values, _layout=wider._layout)
        return result

    def drop(self, burn_in: int | None = None) -> Posterior:
        """Drop each chain's first `burn_in` stored iterations; by default, a kept warm-up."""
        count = self.warmup if burn_in is None else burn_in
        return self._kept(slice(whole_number("burn_in", count, 0, len(self._iterations) - 1), None))

    def thin(self, every: int) -> Posterior:
        """Keep one iteration in `every`. This saves memory and never adds information."""
        return self._kept(slice(None, None, whole_number("every", every)))

    def summary(self, names: str | Sequence[str] | None = None) -> Summary:
        """Estimates and diagnostics of all quantities, or those named, with any warnings."""
        columns: list[str] = []
        for name in self.names if names is None else [names] if isinstance(names, str) else names:
            vector = self.chains(name).ndim == 3
            columns += [self.names[i] for i in self._layout.indices([name])] if vector else [name]
        return summarise({name: self.chains(name) for name in columns}, self._sampling, self.warmup)

    def deviance(self, log_likelihood: Function) -> np.ndarray:
        """-2 × log-likelihood for each draw. Include its constants to compare with BUGS or JAGS."""
        rows = self._rows()
        blocks = [rows[first : first + _BLOCK] for first in range(0, len(rows), _BLOCK)]
        return -2 * np.concatenate([self._layout.evaluate(log_likelihood, x) for x in blocks])

    def dic(self, log_likelihood: Function) -> pd.Series:
        """`mean_deviance`, `pD`, `pV`, and the DIC from each penalty: `dic_pD` and `dic_pV`.

        pD = mean(D) - D(posterior mean), which depends on the parameters' scale; pV = var(D) / 2.
        """
        deviance = self.deviance(log_likelihood)
        at_mean = -2 * self._layout.evaluate(log_likelihood, self._rows().mean(axis=0)[None])[0]
        if not np.isfinite(deviance).all() or not np.isfinite(at_mean):
            raise ModelError(
                "DIC is undefined: the likelihood is zero at a draw or at the posterior mean. "
                "Check that this is the likelihood that was sampled."
            )
        mean = deviance.mean()
        pd_, pv = mean - at_mean, deviance.var(ddof=1) / 2
        return pd.Series(
            {"mean_deviance": mean, "pD": pd_, "pV": pv, "dic_pD": mean + pd_, "dic_pV": mean + pv}
        )

    def steps(self, *, chain: int = 0) -> pd.DataFrame:
        """Every update of one chain from its start, for a run made with `record=True`.

        Columns: `iteration`, `update` (the names updated), `current_NAME` and `proposed_NAME`
        for each parameter, `probability` of acceptance, the `uniform` draw that it had to beat,
        and `accepted`. A draw from a full conditional has probability 1 and no uniform.
        """
        if self._sampling.steps is None:
            raise ModelError("No steps were recorded. Run gibbs or metropolis with record=True.")
        chain = whole_number("chain", chain, 0, len(self._values) - 1)
        return pd.DataFrame({name: x[:, chain] for name, x in self._sampling.steps.items()})

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _rows(self) -> np.ndarray:
        return self._values.reshape(len(self), -1)

    def _kept(self, part: slice) -> Posterior:
        return self._changed(_values=self._values[:, part], _iterations=self._iterations[part])

    def _changed(self, **changes: Any) -> Posterior:
        result = copy.copy(self)
        vars(result).update(changes)
        return result


def from_run(values: np.ndarray, layout: Layout, sampling: Sampling, first: int = 1) -> Posterior:
    """Wrap a sampler's array of iterations by chains by columns, numbered from `first`."""
    by_chain = values.swapaxes(0, 1)
    draws = {name: by_chain[:, :, place] for name, place in layout.places.items()}
    return Posterior(draws, labels=layout.labels)._changed(
        _sampling=sampling, _iterations=np.arange(first, first + len(values))
    )
