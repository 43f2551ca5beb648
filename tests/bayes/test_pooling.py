"""Influenza and breast cancer evidence from Baio (2013), against long independent runs."""

import numpy as np
import pytest

import hecore as he
from hecore import bayes

CASES, PEOPLE = [0, 6, 5, 6, 25, 18, 14, 3, 27], [23, 241, 159, 137, 519, 298, 137, 24, 132]
TRIALS = {
    "control_events": [34, 40, 9, 19, 6, 34],
    "control_total": [554, 423, 144, 268, 251, 462],
    "treated_events": [11, 7, 3, 3, 3, 4],
    "treated_total": [553, 414, 144, 268, 252, 493],
}


def converged(posterior):
    summary = posterior.summary()
    assert summary.warnings == ()
    assert summary.table["rhat"].max() < 1.05
    return posterior


def test_influenza_incidence():
    posterior = converged(bayes.pool_proportions(CASES, PEOPLE, seed=1))
    assert posterior["mean"].mean() == pytest.approx(-2.818, abs=0.04)
    assert np.median(posterior["sd"]) == pytest.approx(0.875, abs=0.05)
    risk = he.expit(posterior["mean"])
    assert risk.mean() == pytest.approx(0.0598, abs=0.002)
    assert np.quantile(risk, [0.025, 0.975]) == pytest.approx([0.0258, 0.1094], abs=0.012)


def test_influenza_odds_ratio():
    posterior = converged(bayes.pool_odds_ratios(**TRIALS, seed=1))
    assert posterior["mean"].mean() == pytest.approx(-1.6, abs=0.04)
    assert np.median(posterior["sd"]) == pytest.approx(0.4, abs=0.05)
    low, median, high = np.quantile(np.exp(posterior["mean"]), [0.025, 0.5, 0.975])
    assert median == pytest.approx(0.2025, abs=0.01)
    assert [low, high] == pytest.approx([0.102, 0.4], abs=0.07)
    assert he.expit(posterior["baseline[0]"]).mean() == pytest.approx(34 / 554, abs=0.005)


@pytest.mark.parametrize(
    ("events", "total", "median"),
    [([55, 42], [165, 118], 0.343), ([77, 61, 61, 25], [161, 203, 143, 46], 0.426)],
)
def test_breast_cancer_response(events, total, median):
    posterior = converged(bayes.pool_proportions(events, total, sd_prior=he.Uniform(0, 1), seed=1))
    assert he.expit(np.median(posterior["mean"])) == pytest.approx(median, abs=0.01)


@pytest.mark.parametrize(
    ("weeks", "errors", "median"),
    [([23, 21], [4.077, 1.943], 21.6), ([47.67, 65, 45.07], [4.845, 5.171, 2.174], 51.3)],
)
def test_normal_pooling_matches_integration(weeks, errors, median):
    priors = {"mean_prior": he.TruncatedNormal(0, 1000, low=0), "sd_prior": he.Uniform(0, 10)}
    posterior = converged(bayes.pool_estimates(weeks, errors, **priors, seed=1))
    assert np.median(posterior["mean"]) == pytest.approx(median, abs=0.5)
    mean, sd = np.meshgrid(np.linspace(0, 100, 500), np.arange(0.025, 10, 0.05))
    terms = bayes.normal_log_density(weeks, mean[..., None], np.hypot(sd[..., None], errors))
    weights = np.exp(terms.sum(axis=2))
    for name, grid in {"mean": mean, "sd": sd}.items():
        row = posterior.summary(name).table.loc[name]
        assert abs(row["mean"] - np.average(grid, weights=weights)) < 4 * row["mc_error"]


def test_complete_and_no_pooling_match_the_beta_posterior():
    # A flat prior on the logit is Beta(0, 0), whose posterior mean is the observed share.
    complete = converged(bayes.pool_proportions(CASES, PEOPLE, pooling="complete", seed=1))
    assert he.expit(complete["mean"]).mean() == pytest.approx(sum(CASES) / sum(PEOPLE), rel=0.01)
    apart = converged(bayes.pool_proportions(CASES, PEOPLE, pooling="none", seed=1))
    assert "mean" not in apart
    shares = np.divide(CASES, PEOPLE)
    assert he.expit(apart["study"]).mean(axis=0) == pytest.approx(shares, rel=0.04, abs=5e-4)


@pytest.mark.parametrize(
    ("events", "settings", "message"),
    [
        ([1], {}, "One study"),
        ([1, 11], {}, "Count 2 is 11 out of 10"),
        ([1, 2], {"pooling": "partal"}, 'Did you mean "partial"'),
        ([1, 2], {"sd_prior": he.Normal(0, 1)}, "cannot be negative"),
        ([1, 2], {"studies": ["A"]}, "2 elements but 1 labels"),
        ([1, 2], {"studies": ["A", "A"]}, "appears twice"),
    ],
)
def test_refusals(events, settings, message):
    with pytest.raises(he.ModelError, match=message):
        bayes.pool_proportions(events, 10, seed=1, **settings)
