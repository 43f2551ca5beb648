"""Worked examples of Baio (2013) and Kvizhinadze, Ikeda and Blakely (2012)."""

import numpy as np
import pandas as pd
import pytest

import hecore as he
from hecore import bayes


def test_laplaces_births_from_two_distant_starts():
    def births(p):
        return bayes.binomial_log_density(241_945, 493_527, p.girl)

    start = [{"girl": 0.1}, {"girl": 0.9}]
    run = bayes.metropolis(
        births, priors={"girl": he.Beta(1, 1)}, start=start, chains=64, keep_warmup=True, seed=1
    )
    assert run.chains("girl")[:2, 0].tolist() == [0.1, 0.9]
    assert "warm-up" in run.summary().warnings[0]
    posterior = run.drop()
    assert (posterior.iterations[0], posterior.summary().warnings) == (1001, ())
    assert posterior["girl"].mean() == pytest.approx(0.4902366, abs=1e-4)
    fit = posterior.dic(births)
    assert fit["mean_deviance"] == pytest.approx(14.56, abs=0.06)
    assert fit[["pD", "pV"]].tolist() == pytest.approx([1, 1], abs=0.16)
    assert fit[["dic_pD", "dic_pV"]].tolist() == pytest.approx([15.56, 15.56], abs=0.2)


@pytest.mark.parametrize(("rho", "tolerance"), [(0.5, 0.04), (0.99, 0.01)])
def test_bivariate_gibbs_has_autocorrelation_rho_squared(rho, tolerance):
    sd = np.sqrt(1 - rho**2)
    updates = {
        "x": lambda p, rng: rng.normal(rho * p.y, sd),
        "y": lambda p, rng: rng.normal(rho * p.x, sd),
    }
    posterior = bayes.gibbs(updates, start={"x": 5, "y": 5}, draws=2500, record=True, seed=1)
    assert bayes.autocorrelation(posterior.chains("x"))[1] == pytest.approx(rho**2, abs=tolerance)
    steps = posterior.steps()
    assert steps["update"][:3].tolist() == ["x", "y", "x"]
    assert steps.loc[0, "proposed_y"] == 5
    assert steps.loc[1, "current_x"] == steps.loc[0, "proposed_x"]


def test_birth_weight_regression_with_a_block_update(oracle):
    data = pd.read_csv(oracle("birth_weight.csv")).to_numpy(float)
    weeks, weight = (data[:, np.argmin(abs(data.mean(axis=0) - x))] for x in (39, 3200))
    design = np.column_stack([np.ones(len(weeks)), weeks])
    inverse = np.linalg.inv(design.T @ design)

    def line(p, rng):
        noise = rng.multivariate_normal([0, 0], inverse, len(p.sigma))
        return inverse @ design.T @ weight + p.sigma[:, None] * noise

    def sigma(p, rng):
        squares = ((weight - p.line @ design.T) ** 2).sum(axis=1)
        return np.sqrt(squares / rng.chisquare(len(weight), len(squares)))

    def fit(p):
        return bayes.normal_log_density(weight, p.line @ design.T, p.sigma[:, None]).sum(axis=1)

    start = {"line": [0, 0], "sigma": 1}
    posterior = bayes.gibbs({"line": line, "sigma": sigma}, start=start, warmup=20, seed=1)
    assert (abs(posterior.to_frame().mean() - [-3245.4, 166.446, 451.6]) < [25, 0.65, 1.3]).all()
    assert posterior.dic(fit)["mean_deviance"] == pytest.approx(16795.4, abs=0.35)
    assert posterior.dic(fit)["pV"] == pytest.approx(3, abs=1)


def test_regression_by_untuned_metropolis():
    x = np.arange(-50, 51)
    y = 1 + 5 * x + 10 * he.Normal(0, 1).quantile(((37 * np.arange(101) + 11) % 101 + 0.5) / 101)

    def fit(p):
        line = p.intercept[:, None] + p.slope[:, None] * x
        return bayes.normal_log_density(y, line, p.sd[:, None]).sum(axis=1)

    posterior = bayes.metropolis(
        fit,
        priors={
            "slope": he.Uniform(2, 10),
            "intercept": he.Uniform(-10, 10),
            "sd": he.Uniform(5, 20),
        },
        start={"slope": 6, "intercept": 0, "sd": 12.5},
        step={"slope": 0.078, "intercept": 0.5, "sd": 0.5},
        tune=False,
        chains=40,
        seed=1,
    )
    frame = posterior.to_frame()
    assert posterior.acceptance == pytest.approx(0.38, abs=0.02)
    assert (abs(frame.mean() - [5.00708, 1, 10.1638]) < [0.002, 0.15, 0.09]).all()
    assert frame.std().tolist() == pytest.approx([0.0347788, 1.01397, 0.734455], rel=0.1)


def test_tuning_learns_scales_and_correlation():
    def ridge(p):
        a, b = (p.a + 3000) / 200, (p.b - 0.0003) / 0.0001
        return -0.5 * (a**2 + (b + 0.9976 * a) ** 2 / (1 - 0.9976**2) + (p.c - 5) ** 2)

    posterior = bayes.metropolis(ridge, start={"a": -2000, "b": 0, "c": 0}, seed=1)
    assert posterior.summary().warnings == ()
    assert posterior.to_frame().std().tolist() == pytest.approx([200, 0.0001, 1], rel=0.1)
    assert posterior.to_frame().corr().loc["a", "b"] == pytest.approx(-0.9976, abs=0.001)


def test_the_record_tells_each_proposals_fate():
    posterior = bayes.metropolis(
        lambda p: -3 * p.x,
        priors={"x": he.Uniform(0, 1)},
        start={"x": 0.5},
        step=0.4,
        proposal="uniform",
        tune=False,
        warmup=0,
        draws=200,
        record=True,
        seed=1,
    )
    steps = posterior.steps(chain=1)
    jump, inside = steps.proposed_x - steps.current_x, steps.proposed_x.between(0, 1)
    assert 0.38 < jump.abs().max() <= 0.4
    assert not inside.all()
    assert np.allclose(steps.probability, inside * np.minimum(np.exp(-3 * jump), 1))
    assert steps.accepted.equals(steps.uniform < steps.probability)
    assert (
        steps.proposed_x.where(steps.accepted, steps.current_x) == posterior.chains("x")[1]
    ).all()


@pytest.mark.parametrize(
    ("updates", "message"),
    [
        ({}, 'no update for "x"'),
        ({"xx": lambda p, rng: p.x}, 'Did you mean "x"'),
        ({"x": lambda p, rng: rng.normal()}, "Each chain needs its own draw"),
        ({"x": lambda p, rng: p.x * np.nan}, 'iteration 1: the update of "x" gave nan from x = 2'),
        ({"x": bayes.MetropolisStep(lambda p: p.x, tune=False)}, "Give a step"),
        ({"x": bayes.MetropolisStep(lambda p: p.x, step=0)}, "must be a positive number"),
        ({"x": bayes.MetropolisStep(lambda p: p.x, priors={"x": he.Beta(1, 1)})}, "outside the"),
    ],
)
def test_refusals(updates, message):
    with pytest.raises(he.ModelError, match=message):
        bayes.gibbs(updates, start={"x": 2}, seed=1)
