import numpy as np
import pytest
from arviz_stats.base import array_stats as arviz
from hypothesis import given
from hypothesis import strategies as st

import hecore as he
from hecore import bayes


def autoregressive(correlation, chains, length, seed):
    values = np.random.default_rng(seed).normal(size=(chains, length))
    for t in range(1, length):
        values[:, t] = correlation * values[:, t - 1] + np.sqrt(1 - correlation**2) * values[:, t]
    return values


@given(
    st.floats(-0.9, 0.99),
    st.integers(2, 6),
    st.integers(8, 301),
    st.sampled_from(["plain", "skewed", "tied", "apart"]),
    st.integers(0, 1000),
)
def test_diagnostics_match_arviz(correlation, chains, length, kind, seed):
    x = autoregressive(correlation, chains, length, seed)
    apart = x + np.arange(chains)[:, None]
    x = {"plain": x, "skewed": np.exp(3 * x), "tied": x.round(2), "apart": apart}[kind]
    expected = {
        "rhat": arviz.rhat(x),
        "bulk_size": arviz.ess(x, method="bulk"),
        "tail_size": arviz.ess(x, method="tail", prob=(0.05, 0.95)),
        "mc_error": arviz.mcse(x),
    }
    found = [
        bayes.rhat(x),
        bayes.effective_size(x),
        bayes.effective_size(x, method="tail"),
        bayes.monte_carlo_error(x),
    ]
    assert found == pytest.approx([float(value) for value in expected.values()], rel=1e-8)
    row = bayes.Posterior({"x": x}).summary().table.loc["x", list(expected)]
    assert list(row) == pytest.approx(found)
    assert bayes.rhat(x, method="classic") == pytest.approx(arviz.rhat(x, method="identity"))
    assert bayes.effective_size(x, method="mean") == pytest.approx(arviz.ess(x, method="mean"))
    assert bayes.autocorrelation(x, lags=5) == pytest.approx(arviz.autocorr(x).mean(axis=0)[:6])


def test_effective_size_of_an_autoregression():
    x = autoregressive(0.8, 8, 5000, seed=1)
    assert bayes.effective_size(x) == pytest.approx(x.size * 0.2 / 1.8, rel=0.1)


def test_only_the_rank_rhat_sees_drift_and_unequal_spread():
    noise = np.random.default_rng(1).normal(size=(2, 1000))
    for x in (noise + np.linspace(0, 4, 1000), noise * [[1], [5]]):
        assert bayes.rhat(x, method="classic") < 1.01 < 1.1 < bayes.rhat(x)


def test_degenerate_chains():
    assert np.isnan(bayes.rhat(np.ones((2, 10))))
    assert np.isnan(bayes.effective_size([1, 2, 3]))
    assert bayes.rhat([[1] * 8, [2] * 8]) == np.inf
    assert bayes.autocorrelation([0.1] * 7, lags=1).tolist() == [1, 1]
    with pytest.raises(he.ModelError, match="Chain 1, iteration 0 is nan"):
        bayes.rhat([[1, 2], [np.nan, 2]])
    with pytest.raises(he.ModelError, match='Did you mean "classic"'):
        bayes.rhat([1, 2], method="clasic")
