"""Stored draws from the R package BCEA and Green (2022), and the example of Baio (2013)."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hecore as he
from tests.decision.examples import chemotherapy, chemotherapy_draws


def stored(path):
    frame = pd.read_csv(path)
    cost, effect = (
        frame.filter(like=kind).rename(columns=lambda name: name.split("_", 1)[1])
        for kind in ("cost", "effect")
    )
    return he.Outcomes(cost, effect)


def test_vaccine(oracle):
    outcomes, at = stored(oracle("vaccine_draws.csv")), [25_000, 10_000, 30_000]
    assert outcomes.break_even()["vaccination"] == approx(20097.59, abs=0.01)
    choice = outcomes.ceaf(np.arange(0, 50_001, 100)).strategy
    assert (choice == "vaccination").idxmax() == 20100
    assert list(outcomes.net_benefit(25_000).mean()) == approx([-36.054123, -34.825695], abs=1e-5)
    assert list(outcomes.eib(at).vaccination) == approx([1.22843, -2.53022, 2.48131], abs=1e-5)
    assert list(outcomes.ceac(at).vaccination) == [0.529, 0.220, 0.586]
    assert list(outcomes.evpi(at)) == approx([2.414467, 0.694399, 2.373572], abs=1e-5)


def test_smoking(oracle):
    outcomes = stored(oracle("smoking_draws.csv"))
    assert outcomes.icers().status["individual"] == "extendedly dominated"
    assert dict(outcomes.break_even()) == approx({"self_help": 158.664, "group": 224.665}, abs=1e-3)
    assert list(outcomes.ceaf(range(500)).strategy.drop_duplicates().index) == [0, 159, 225]
    assert list(outcomes.ceac(250).iloc[0]) == [0.054, 0.264, 0.278, 0.404]
    assert list(outcomes.evpi([100, 250, 500])) == approx(
        [4.411162, 45.774078, 54.495251], abs=1e-5
    )


def test_depression(oracle):
    outcomes = stored(oracle("depression_draws.csv"))
    assert list(outcomes.ceac(20_000).iloc[0]) == [0.077, 0.114, 0.809]
    assert outcomes.evpi(20_000).iloc[0] == approx(537.583, abs=0.001)


@pytest.fixture(scope="module")
def counts():
    return chemotherapy(chemotherapy_draws(), seed=2)


def test_chemotherapy(counts):
    assert counts.break_even()["New"] == approx(6309.95, abs=180)
    assert counts.ceac(25_000).iloc[0, 1] == approx(0.734, abs=0.01)
    assert counts.evpi(25_000).iloc[0] == approx(220_800, abs=10_000)


@pytest.mark.parametrize(
    "threshold, exact", [(10_000, 156_258), (25_000, 188_274), (50_000, 274_747)]
)
def test_chemotherapy_evppi_matches_its_closed_form(counts, threshold, exact):
    assert counts.evppi(["rho"], threshold).value == approx(exact, rel=0.05)


def test_nested_simulation_takes_the_best_of_the_means():
    draws, done = chemotherapy_draws(), []
    found = he.nested_evppi(
        lambda p: chemotherapy(p, seed=3),
        draws,
        "rho",
        25_000,
        outer=20_000,
        inner=40,
        seed=4,
        progress=done.append,
    )
    # The mean of the bests, which is the usual slip, would give 220,800.
    assert found.value == approx(188_274, rel=0.05)
    assert found.se < 4000 and done[-1] == 1


@pytest.mark.parametrize(
    "method, weight, icer, chance, evpi",
    [
        ("blend", 0.61023, (12_020, 300), 0.661, (191_600, 7000)),
        ("mixture", 0.61023, (12_000, 470), 0.532, (319_300, 9000)),
        ("mixture", 0.5, (15_260, 650), 0.474, (347_400, 9000)),
    ],
)
def test_model_averaging(counts, method, weight, icer, chance, evpi):
    models = {1: counts, 2: chemotherapy(chemotherapy_draws(seed=5).assign(rho=1.0), seed=6)}
    both = he.average_models(models, {2: 1 - weight, 1: weight}, method=method, seed=7)
    assert both.break_even()["New"] == approx(icer[0], abs=icer[1])
    assert both.ceac(25_000).iloc[0, 1] == approx(chance, abs=0.01)
    assert both.evpi(25_000).iloc[0] == approx(evpi[0], abs=evpi[1])
    if method == "mixture":
        assert ((both.parameters.rho == 1) == (both.parameters.model == 1)).all()


def test_dic_weights():
    assert he.dic_weights({1: 42.35784, 2: 43.25439})[1] == approx(0.610229, abs=1e-5)
    assert list(he.dic_weights({1: 9e5, 2: 9e5})) == [0.5, 0.5]


@pytest.mark.parametrize(
    "aversion, eib, evpi",
    [
        (1e-12, 856_700, 220_800),
        (1e-8, 703_400, 184_500),
        (2.5e-8, 523_300, 141_000),
        (5e-8, 319_700, 90_100),
    ],
)
def test_risk_aversion(counts, aversion, eib, evpi):
    table = he.risk_averse(counts, 25_000, aversion)
    assert table.expected_utility.diff()["New"] == approx(eib, rel=0.03)
    assert table.expected_loss.min() == approx(evpi, rel=0.05)
    sure = -np.expm1(-aversion * table.certainty_equivalent) / aversion
    assert list(sure) == approx(list(table.expected_utility))


def test_market_shares(counts):
    row = he.mixed_strategy(counts, {"Old": 2 / 3, "New": 1 / 3}, 25_000).iloc[0]
    assert row.loss == approx(2 / 3 * counts.eib(25_000).iloc[0, 0], rel=1e-9)
    assert row.total == approx(792_000, abs=17_000)
    with pytest.raises(he.ModelError, match=r"add to 0\.99"):
        he.mixed_strategy(counts, {"Old": 0.66, "New": 0.33}, 25_000)
