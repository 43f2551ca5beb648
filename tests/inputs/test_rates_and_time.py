import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import hecore as he


@given(st.floats(0, 5), st.floats(0.01, 2))
def test_rate_and_probability_are_inverses(rate, duration):
    probability = he.rate_to_probability(rate, duration)
    assert he.probability_to_rate(probability, duration) == pytest.approx(rate, rel=1e-9)


def test_competing_rates():
    exits = he.competing_risks({"A": 0.9, "B": 0.8})
    assert exits == pytest.approx({"A": 0.432697, "B": 0.384620}, abs=1e-6)
    assert 1 - sum(exits.values()) == pytest.approx(0.182684, abs=1e-6)
    assert he.competing_risks({"A": 0, "B": 0}) == {"A": 0, "B": 0}


def test_risk_in_a_cycle_is_conditional_on_reaching_it():
    cumulative_hazard = (np.arange(3) / 5) ** 1.5
    assert he.rate_to_probability(np.diff(cumulative_hazard))[1] == pytest.approx(
        0.150867, abs=1e-6
    )


@given(st.integers(0, 10**6), st.integers(2, 6), st.sampled_from([1e-6, 0.1, 3, 500]))
def test_rate_matrix_agrees_with_scipy(seed, size, scale):
    rng = np.random.default_rng(seed)
    rates = rng.exponential(scale, (size, size, 3)) * (rng.random((size, size, 1)) < 0.6)
    rates[range(size), range(size)] = 0
    given = {i: {j: rates[i, j] for j in range(size) if rates[i, j].any()} for i in range(size)}
    given[0][1] = rates[0, 1]
    moves = he.rates_to_transitions(given, 0.5)
    for draw in range(3):
        generator = rates[..., draw] - np.diag(rates[..., draw].sum(axis=1))
        ours = [[moves[i][j][draw] if j in moves[i] else 0 for j in given] for i in given]
        np.testing.assert_allclose(ours, expm(0.5 * generator), atol=1e-11)


def test_two_moves_in_one_cycle():
    moves = he.rates_to_transitions({"1": {"2": 0.3484008075}, "2": {"3": 0.2110883918}}, 1 / 12)
    expected = {"1": 0.9713840191, "2": 0.02836455546, "3": 0.0002514254467}
    assert moves["1"] == pytest.approx(expected, rel=1e-6)
    assert moves["3"] == {"3": 1}


def test_discounting_and_areas():
    assert 1 / he.discount_factor(0.03, 1 / 12) - 1 == pytest.approx(0.00246627, abs=1e-8)
    values = he.present_value([15_000] * 5, [0.035, 0.06])
    assert values == pytest.approx([70_096.188, 66_976.584], abs=0.01)
    assert he.qaly_area([0.656] * 4 + [0.744], np.arange(5) / 2) == pytest.approx(1.334, abs=1e-9)
    assert he.qaly_area([1, 1, 0.5, 0.5], [0, 2, 2, 4]) == 3


def test_labels_survive_a_conversion():
    assert list(he.rate_to_probability(pd.Series([0.1], index=["old"])).index) == ["old"]
    assert he.expit(he.logit([0, 0.2, 1])) == pytest.approx([0, 0.2, 1])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: he.rate_to_probability([0.1, -0.2]), "at least 0, not -0.2"),
        (lambda: he.probability_to_rate(1.2), "from 0 to 1, not 1.2"),
        (lambda: he.probability_to_rate(1), "no finite rate"),
        (lambda: he.competing_risks({"Dead": np.nan}), 'rate to "Dead"'),
        (lambda: he.rates_to_transitions({"A": {"A": -1, "B": 1}}), "Leave out"),
        (lambda: he.discount_factor(3.5, 1), "0.035 means 3.5%"),
        (lambda: he.present_value([1, 2], 0.03, times=[0]), "2 values and 1 times"),
        (lambda: he.qaly_area([1, 1], [1, 0]), "rising order"),
        (lambda: he.qaly_area([75, 80], [0, 1]), "above 1"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(he.ModelError, match=words):
        make()
