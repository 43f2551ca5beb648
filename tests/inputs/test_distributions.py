import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import hecore as he

PAIRS = [
    (he.Beta(15, 1506), stats.beta(15, 1506)),
    (he.Beta(0.5, 0.5), stats.beta(0.5, 0.5)),
    (he.Beta(1, 3), stats.beta(1, 3)),
    (he.Gamma(177.8, scale=22.5), stats.gamma(177.8, scale=22.5)),
    (he.Gamma(0.3, rate=2), stats.gamma(0.3, scale=0.5)),
    (he.Gamma(10_000, rate=1), stats.gamma(10_000)),
    (he.Normal(500, 127.55), stats.norm(500, 127.55)),
    (he.LogNormal(-0.1582, 0.1816), stats.lognorm(0.1816, scale=math.exp(-0.1582))),
    (he.Uniform(1, 4.5), stats.uniform(1, 3.5)),
    (he.TruncatedNormal(1, 0.01, high=1), stats.truncnorm(-np.inf, 0, 1, 0.01)),
    (he.TruncatedNormal(0, 1, low=9, high=11), stats.truncnorm(9, 11)),
    (he.TruncatedNormal(0, 2, low=-1, high=3), stats.truncnorm(-0.5, 1.5, 0, 2)),
]
every = pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=[repr(pair[0]) for pair in PAIRS])


@every
def test_functions_agree_with_scipy(ours, theirs):
    q = np.array([1e-6, 0.025, 0.3, 0.5, 0.975, 0.9999])
    x = theirs.ppf(q)
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-9)
    assert ours.support == pytest.approx(theirs.support())
    np.testing.assert_allclose(ours.quantile(q), x, rtol=1e-8)
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x), rtol=1e-8)
    np.testing.assert_allclose(ours.survival(x), theirs.sf(x), rtol=1e-8)
    np.testing.assert_allclose(ours.density(x), theirs.pdf(x), rtol=1e-8)
    assert tuple(ours.quantile([0, 1])) == pytest.approx(ours.support)


@every
def test_draws_follow_the_distribution_and_the_seed(ours, theirs):
    draws = ours.sample(5000, seed=1)
    assert stats.kstest(draws, theirs.cdf).pvalue > 0.001
    np.testing.assert_array_equal(draws, ours.sample(5000, seed=1))


@every
def test_outside_the_support_is_impossible_and_nan_stays_nan(ours, theirs):
    low, high = ours.support
    assert ours.log_density([low - 1, high + 1]).tolist() == [-np.inf, -np.inf]
    assert ours.cdf([low - 1, high + 1]).tolist() == [0, 1]
    assert np.isnan([ours.log_density(np.nan), ours.cdf(np.nan)]).all()
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(ours, dataclasses.fields(ours)[0].name, 1)


@given(
    st.sampled_from([he.Beta, he.Gamma, he.LogNormal, he.Normal, he.Uniform]),
    st.floats(0.01, 0.99),
    st.floats(0.001, 0.09),
)
def test_moments_are_matched(family, mean, sd):
    made = family.from_mean_sd(mean, sd)
    assert (made.mean, made.sd) == pytest.approx((mean, sd), rel=1e-9)


@given(st.floats(0.5, 0.99), st.floats(0.05, 0.5))
def test_truncated_moments_are_matched(mean, share):
    made = he.TruncatedNormal.from_mean_sd(mean, share * (1 - mean), low=0, high=1)
    assert (made.mean, made.sd) == pytest.approx((mean, share * (1 - mean)), rel=1e-8)


def test_laplace_births_far_tail():
    posterior = he.Beta(1, 1).update(241_945, 493_527)
    assert posterior.survival(0.5) == pytest.approx(3.946e-43, rel=1e-3, abs=0)
    assert posterior.quantile([0.025, 0.975]) == pytest.approx([0.488842, 0.491631], abs=1e-6)


def test_conjugate_updates():
    assert he.Beta.from_mean_sd(0.6, 0.1).update(18, 32).mean == pytest.approx(0.578182, abs=1e-6)
    assert he.Gamma(10, rate=20).update(483, 1095) == he.Gamma(493, rate=1115)
    assert he.Gamma.from_counts(4, 200).mean == 0.02
    posterior = he.Normal(0, 3).update(10, 4)
    assert (posterior.mean, posterior.sd) == pytest.approx((3.6, 2.4))
    assert he.Dirichlet({"A": 1, "B": 1}).update({"B": 3}) == he.Dirichlet({"A": 1, "B": 4})


def test_dirichlet_rows_add_to_one_and_zeros_stay_zero():
    row = he.Dirichlet({"R": 59, "A": 41, "F": 0})
    shares = row.sample(20_000, seed=1)
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert (shares["F"] == 0).all()
    assert shares["R"].mean() == pytest.approx(0.59, abs=0.002)
    assert shares["R"].std() == pytest.approx(row.sd["R"], rel=0.03)
    faint = he.Dirichlet({"A": 1e-4, "B": 1e-4}).sample(1000, seed=1)
    np.testing.assert_allclose(faint.sum(axis=1), 1)


def test_multivariate_normal_has_its_covariance():
    covariance = [[4e6, -300], [-300, 0.09]]
    draws = he.MultivariateNormal({"a": 1, "b": 2}, covariance).sample(50_000, seed=1)
    np.testing.assert_allclose(draws.cov(), covariance, rtol=0.04)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: he.Beta(0, 1), "a must be above 0, not 0"),
        (lambda: he.Beta.from_mean_sd(0.9, 0.4), "sd must be under 0.3"),
        (lambda: he.Beta.from_counts(0, 10), "Add a prior"),
        (lambda: he.Beta.from_counts(11, 10), "11 events out of a total of only 10"),
        (lambda: he.Gamma(2), "either rate="),
        (lambda: he.Normal(float("nan"), 1), "finite number, not nan"),
        (lambda: he.Normal("5", 1), "one number, not '5'"),
        (lambda: he.LogNormal(5500, 980), "LogNormal.from_mean_sd"),
        (lambda: he.Uniform(2, 1), "must be under"),
        (lambda: he.TruncatedNormal(75, 2, high=1), "Check the units"),
        (lambda: he.TruncatedNormal.from_mean_sd(0.5, 0.4, low=0, high=1), "sd is too large"),
        (lambda: he.Dirichlet({"A": 0, "B": 0}), "all 0"),
        (lambda: he.Dirichlet.from_counts({"A": -1, "B": 2}, prior=2), 'count for "A"'),
        (lambda: he.Dirichlet({"Well": 1}).update({"Wel": 2}), 'Did you mean "Well"'),
        (lambda: he.MultivariateNormal({"a": 0, "b": 0}, [[1, 2], [2, 1]]), "impossible"),
        (lambda: he.Normal(0, 1).sample(10, seed=None), "seed must be a whole number"),
        (lambda: he.Normal(0, 1).sample(10**9, seed=1), "the limit is 50,000,000"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(he.ModelError, match=words):
        make()
