import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hecore as he


def fieller(cost, effect, cost_se, effect_se, correlation):
    return he.fieller(
        incremental_cost=cost,
        incremental_effect=effect,
        cost_se=cost_se,
        effect_se=effect_se,
        correlation=correlation,
    )


def test_glicks_lupus_example_lies_outside_its_limits():
    interval = fieller(5270, 0.1959, 1647, 0.2397, 0.146)
    assert interval.kind == "outside"
    assert (interval.estimate, interval.low, interval.high) == approx(
        (26901.48, -15169.03, 6273.74), abs=0.01
    )
    assert interval.describe("$") == "−$15,169 or less, or $6,274 or more"


@given(st.integers(0, 10_000))
def test_a_ratio_is_inside_just_when_net_benefit_could_be_zero(seed):
    random = np.random.default_rng(seed)
    (cost, effect), rho = random.normal(0, 3, 2), random.uniform(-1, 1)
    interval = fieller(cost, effect, 1, 2, rho)
    for ratio in random.standard_cauchy(20):
        z = (ratio * effect - cost) / np.sqrt(4 * ratio**2 + 1 - 4 * rho * ratio)
        assert (ratio in interval) == (abs(z) <= 1.959964)


@pytest.mark.parametrize(
    "cost, effect, kind",
    [
        (9, 8, "bounded"),
        (-9, -8, "bounded"),
        (0, -8, "bounded"),
        (9, 0.8, "outside"),
        (0.2, 0.1, "unbounded"),
    ],
)
def test_both_methods_agree_on_normal_draws(cost, effect, kind):
    c, e = np.random.default_rng(1).normal([[cost], [effect]], 1, (2, 100_000))
    outcomes, exact = (
        he.Outcomes({"A": 0, "B": 1000 * c}, {"A": 0, "B": e}),
        fieller(1000 * cost, effect, 1000, 1, 0),
    )
    for method in ("fieller", "percentile"):
        found = he.icer_interval(outcomes, method=method)
        assert found.kind == exact.kind == kind
        assert (found.low, found.high) == approx((exact.low, exact.high), rel=0.03)


def test_refusals():
    with pytest.raises(he.ModelError, match="correlation must be from -1 to 1"):
        fieller(1, 1, 1, 1, 1.0005)
    with pytest.raises(he.ModelError, match="no ICER"):
        he.icer_interval(he.Outcomes({"A": 0, "B": [1, 2]}, {"A": 1, "B": 1}))
    with pytest.raises(he.ModelError, match='strategy= one of "B", "C"'):
        he.icer_interval(he.Outcomes(dict.fromkeys("ABC", (1, 2)), dict.fromkeys("ABC", 1)))


def test_the_bootstrap_keeps_pairs_and_gives_the_standard_error():
    cost = np.random.default_rng(1).gamma(2, 100, 300)
    trial = pd.DataFrame({"arm": ["Usual", "New", "New"] * 100, "cost": cost, "effect": -cost})
    outcomes, arms = he.bootstrap_trial(trial, 4000, seed=2), trial.groupby("arm", sort=False).cost
    assert outcomes.strategies == ("Usual", "New")
    assert (outcomes.cost == -outcomes.effect).all(axis=None)
    assert list(outcomes.cost.mean()) == approx(list(arms.mean()), rel=0.005)
    assert list(outcomes.cost.std()) == approx(list(arms.sem()), rel=0.05)
    assert outcomes.cost.equals(he.bootstrap_trial(trial, 4000, seed=2).cost)
    trial.loc[7, "cost"] = np.nan
    with pytest.raises(he.ModelError, match='Patient 7: "cost" is nan'):
        he.bootstrap_trial(trial, seed=1)
