import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hecore as he
from tests.decision.examples import gains

PEAK = 1 / math.sqrt(2 * math.pi)


def normal_gain(mean, sd):
    """E max(X, 0) - max(E X, 0) for a normal X."""
    z = abs(mean) / sd
    return sd * PEAK * math.exp(-z * z / 2) - abs(mean) * math.erfc(z / math.sqrt(2)) / 2


def normals(count, draws=10_000, seed=0):
    return np.random.default_rng(seed).normal(size=(count, draws))


def test_groups_of_two_valued_parameters():
    x, y = np.tile([[-1, -1, 1, 1], [-1, 1, -1, 1]], 250)
    outcomes = gains(x + 2 * y, x=x, y=y)
    found = [outcomes.evppi(names, 1).value for names in (["x"], ["y"], ["x", "y"])]
    assert found == approx([0.5, 1, 1], abs=1e-9)


@pytest.mark.parametrize(
    "signal, names",
    [
        (lambda a, b, c: a**2 - 1, "a"),
        (lambda a, b, c: np.sin(2.5 * a), "a"),
        (lambda a, b, c: np.abs(a) - 0.8, "a"),
        (lambda a, b, c: np.exp(a) - 1.6, "a"),
        (lambda a, b, c: a * b, "ab"),
        (lambda a, b, c: np.sin(a) * (b**2 - 1), "ab"),
        (lambda a, b, c: a * b * c, "abc"),
        (lambda a, b, c: a * b + c**2 - 1, "abcdefgh"),
    ],
)
def test_curvature_and_interactions(signal, names):
    *inputs, noise = normals(9)
    mean = signal(*inputs[:3])
    outcomes = gains(mean + noise, **dict(zip("abcdefgh", inputs, strict=True)))
    exact = np.maximum(mean, 0).mean() - max(mean.mean(), 0)
    assert outcomes.evppi(list(names), 1).value == approx(exact, rel=0.06)


def test_many_small_effects_add_up():
    *inputs, noise = normals(13)
    named = {f"p{i}": values for i, values in enumerate(inputs)}
    found = gains(0.1 * sum(inputs) + noise, **named).evppi(list(named), 1)
    assert found.value == approx(normal_gain(0, 0.1 * 12**0.5), abs=3 * found.se)


@pytest.mark.parametrize("count", [1, 3, 10])
def test_irrelevant_parameters_are_worth_next_to_nothing(count):
    *inputs, noise = normals(count + 1, 2000)
    named = {f"p{i}": np.exp(values) for i, values in enumerate(inputs)}
    outcomes = gains(noise - noise.mean(), **named)
    assert outcomes.evppi(list(named), 1).value < 0.05 * outcomes.evpi(1).iloc[0]


def test_three_strategies_and_the_ranking():
    x, y, idle, noise = normals(4)
    outcomes = gains(x + noise, 0.3 * y - x, x=x, y=y, idle=idle, fixed=1.0)
    ranking = outcomes.evppi_ranking(1)
    assert list(ranking.index) == ["x", "y", "idle"]
    assert ranking.evppi["x"] == approx(2 * PEAK, rel=0.04)
    assert outcomes.evppi("fixed", 1) == he.Estimate(0, 0)
    grouped = outcomes.evppi_ranking(1, groups={"idle": ["idle"], "both": ["x", "y"]})
    assert grouped.index[0] == "both" and 0.5 < grouped.share_of_evpi["both"] < 1


def test_the_standard_error_matches_the_spread_between_runs():
    found = []
    for seed in range(80):
        x, noise = normals(2, 1000, seed)
        found.append(gains(0.4 + x + 2 * noise, x=x).evppi("x", 1))
    values = [each.value for each in found]
    assert np.mean([each.se for each in found]) == approx(np.std(values), rel=0.25)
    assert np.mean(values) == approx(normal_gain(0.4, 1), rel=0.05)


def test_refusals():
    *inputs, noise = normals(7, 100)
    named = dict(zip("abcdef", inputs, strict=True))
    with pytest.raises(he.ModelError, match=r"100 draws are too few .* at least 340"):
        gains(noise, **named).evppi(list(named), 1)
    with pytest.raises(he.ModelError, match="needs the parameters"):
        gains(noise).evppi("a", 1)
    with pytest.raises(he.ModelError, match='Parameter "a", draw 99'):
        gains(noise, a=[*noise[:99], np.nan]).evppi("a", 1)
    tied = pd.DataFrame({"a": noise, "b": noise + 0.1 * inputs[0]})
    with pytest.raises(he.ModelError, match='"a" correlates with "b"'):
        he.nested_evppi(lambda p: gains(p.a), tied, "a", 1, seed=1)


@pytest.mark.parametrize("size", [5, 50, 500])
def test_evsi_matches_the_normal_closed_form(size):
    prior, error = normals(2, 40_000)
    gain = 0.3 + prior
    found = he.evsi(gains(gain), gain + 4 * error / size**0.5, 1)
    assert found.value == approx(normal_gain(0.3, (size / (size + 16)) ** 0.5), abs=3 * found.se)
    assert found.se < 0.005


def test_population_value_and_the_best_size():
    people = {"people_per_year": 100, "years": 2, "discount": 0.25}
    assert he.population_value(2, **people) == approx(360)
    assert he.population_value(he.Estimate(2, 1), delay=1, **people).se == approx(144)
    table = he.net_benefit_of_sampling(
        {0: 0, 10: he.Estimate(3, 1)}, population=100, fixed_cost=50, cost_per_participant=2
    )
    assert table.net_benefit.to_dict() == {0: 0, 10: 230}
    with pytest.raises(he.ModelError, match="Give a proportion"):
        he.population_value(1, people_per_year=1, years=1, discount=3.5)
