import math
import re

import numpy as np
import pandas as pd
import pytest

import hecore as he

pytestmark = pytest.mark.usefixtures("backend")
ROWS = {"Well": {"Dead": 0.1, "Well": he.REST}, "Ill": {"Ill": 1}, "Dead": {"Dead": 1}}


def model(arm=lambda p, t: he.Arm(ROWS), **settings):
    defaults = {"states": list(ROWS), "start": {"Well": 1}, "cycles": 45, "count": "end"}
    return he.MarkovModel(
        lambda p, t, strategy: arm(p, t) if strategy == "Drug" else he.Arm(ROWS),
        **defaults | {"strategies": ["None", "Drug"]} | settings,
    )


def with_row(row, **rows):
    return model(lambda p, t: he.Arm(ROWS | {"Well": row} | rows))


def refused(words):
    return pytest.raises(he.ModelError, match=re.escape(words))


@pytest.mark.parametrize("draws", [20, 5000])
def test_a_fault_names_strategy_cycle_draw_state_and_value(draws):
    frame = pd.DataFrame({"rise": 0.001}, index=np.arange(draws)[::-1] + 15)
    frame.loc[[17, 16], "rise"] = 0.02, 0.05
    faulty = model(
        lambda p, t: he.Arm(
            ROWS | {"Well": {"Ill": p.rise * (t + 1) * (t > 40), "Dead": 0.2, "Well": he.REST}}
        )
    )
    for use in (faulty.run, faulty.trace, lambda given: faulty.matrix(given, "Drug")):
        with refused(
            'Strategy "Drug", cycle 41, draw 17: the moves out of "Well" add to 1.04, which leaves '
            "-0.04 for staying. Lower one, or convert competing rates together."
        ):
            use(frame)


@pytest.mark.parametrize("noise", [2.5e-16, -2.5e-16])
def test_rounding_noise_in_a_row_is_accepted(noise):
    trace = with_row({"Well": 0.5 + noise, "Ill": 0.5}).trace()
    assert trace["Drug"].loc[1, "Ill"] == 0.5


def test_rows_are_checked_one_by_one():
    with refused('the moves out of "Well" add to 1.1, not 1'):
        with_row({"Well": 0.9, "Ill": 0.2}, Ill={"Ill": 0.9}).run()
    with refused('the moves out of "Ill" add to 0.9, not 1'):
        with_row({"Well": 1}, Ill={"Ill": 0.9}).run()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"Well": 0.9, "Ill": 0.2}, "add to 1.1, not 1"),
        ({"Well": 0.9, "Ill": 0.1000001}, "add to 1.0000001, not 1"),
        ({"Ill": -0.1, "Well": he.REST}, 'from "Well" to "Ill" is -0.1. It must be from 0 to 1'),
        ({"Ill": 1.3, "Well": he.REST}, "is 1.3. It must be from 0 to 1. If it is a rate"),
        ({"Ill": math.nan, "Well": he.REST}, '"Ill" is nan'),
        ({"Ill": math.inf, "Well": he.REST}, '"Ill" is inf'),
        ({"Ill": he.REST, "Well": he.REST}, 'has REST for "Ill", "Well"'),
        ({"ill": 1}, 'Strategy "Drug": There is no state "ill". Did you mean "Ill"?'),
        ({"Ill": "0.1", "Well": he.REST}, "must be a number or an array of numbers, not '0.1'"),
        ({"Ill": np.zeros(45), "Well": he.REST}, "index it with t"),
        ({"Ill": he.Tunnel(0.1, 0.2), "Well": he.REST}, 'tunnels={"Well": 2}'),
        ({}, 'Nothing says where people go from "Well"'),
        ([0.9, 0.1, 0], "must be a mapping"),
    ],
)
def test_impossible_rows(row, words):
    with refused(words):
        with_row(row).run()


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"cost": {"Ill": math.nan}}, 'cycle 0: the cost of "Ill" is nan'),
        ({"effect": {("Well", "Dead"): math.inf}}, 'effect of moving from "Well" to "Dead" is inf'),
        ({"one_off_cost": math.nan}, 'the one-off cost of "Well" is nan'),
        ({"one_off_cost": np.ones((45, 1))}, "cannot depend on t"),
        ({"cost": {"Wel": 1}}, 'Did you mean "Well"?'),
        ({"cost": {("Dead", "Well"): 1}}, "no strategy has that move"),
        ({"cost": {"Well": he.REST}}, "not REST"),
        ({"cost": {"Well": 1e308}}, "too large to compute"),
        ({"other": {"years": {"Well": 1}}}, 'has the further outcome "years"'),
        ({"other": {"cost": {}}}, 'cannot be called "cost"'),
        ({"start": {"Well": 0.5, "Ill": 0.4}}, "the start adds to 0.9"),
        ({"start": {"Well": 0}}, "the start adds to 0"),
        ({"start": {"Well": 1.2, "Ill": he.REST}}, 'the start in "Ill" is -0.2'),
    ],
)
def test_impossible_arms(parts, words):
    with refused(words):
        model(lambda p, t: he.Arm(ROWS, **parts)).run()


@pytest.mark.parametrize(
    ("cost", "parameters", "words"),
    [
        (lambda p, t: p.prise, {"price": 1}, 'no parameter "prise". Did you mean "price"?'),
        (lambda p, t: p.x, {"x": [1, None]}, 'draw 1: the cost of "Well" is nan'),
        (lambda p, t: p.x > 0, {"x": [1, math.nan]}, 'draw 1: parameter "x" is missing'),
        (lambda p, t: p.x, {"x": "5"}, "\"x\" must be a number, not '5'"),
        (lambda p, t: p.x, pd.DataFrame({"x": ["5"]}), "\"x\" must be a number, not '5'"),
        (lambda p, t: p.x, {"x": he.Beta(1, 1)}, "is a distribution. Pass he.draw"),
        (lambda p, t: p.x, {"x": [1, 2], "y": [1, 2, 3]}, '"x" has 2, "y" has 3'),
        (lambda p, t: p.x, pd.DataFrame({"x": []}), "no rows"),
        (lambda p, t: p.x, pd.DataFrame([[1, 2]], columns=["x", "x"]), "Two parameters"),
        (lambda p, t: p.x, {"x": pd.Series([1, 2]), "y": pd.Series([1, 2], [1, 0])}, "labels its"),
        (lambda p, t: 1 if t > 3 else 2, {}, "Use np.where"),
        (lambda p, t: math.exp(p.x), {"x": [1, 2]}, "np.exp in place of math.exp"),
        (
            lambda p, t: he.rate_to_probability(p.x - t),
            {"x": [50, 2.5]},
            'Strategy "Drug", cycle 3, draw 1: A rate must be finite and at least 0, not -0.5',
        ),
    ],
)
def test_impossible_parameters(cost, parameters, words):
    with refused(words):
        model(lambda p, t: he.Arm(ROWS, {"Well": cost(p, t)})).run(parameters)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"count": "halfcycle"}, 'Did you mean "half"?'),
        ({"count": "simpson", "cycles": 1}, "at least 2 cycles"),
        ({"cycles": 4.5}, "whole number"),
        ({"cycles": 10**9}, "the limit is 100,000"),
        ({"cycle_length": 0}, "above 0"),
        ({"cost_discount": 3.5}, "0.035 means 3.5%"),
        ({"cost_discount": "rate"}, 'the discount rate "rate" is 6'),
        ({"other_discount": {"years": 0.03}}, "not in the Arm's other"),
        ({"states": ["Well", "Well"]}, "twice"),
        ({"strategies": []}, "at least one name"),
        ({"strategies": "Drug"}, "a list of names"),
        ({"start": {"Wel": 1}}, 'Did you mean "Well"?'),
        ({"start": None}, "where people start"),
        ({"move_time": "mid"}, 'Did you mean "middle"?'),
        ({"strata": pd.DataFrame({"age": [1]})}, '"weight"'),
        ({"strata": pd.DataFrame({"weight": [1, -1]})}, 'Stratum 1: "weight" is -1'),
        ({"strata": pd.DataFrame({"weight": [1], "rate": [1]})}, "both a parameter and a column"),
    ],
)
def test_impossible_settings(settings, words):
    with refused(words):
        model(**settings).run({"rate": 6})


def test_a_fault_names_its_stratum():
    strata = pd.DataFrame({"weight": 1, "risk": [0.1, 1.5]}, index=["young", "old"])
    faulty = model(lambda p, t: he.Arm(ROWS | {"Ill": {"Dead": p.risk, "Ill": he.REST}}))
    with refused('Strategy "Drug", cycle 0, stratum old: the probability'):
        faulty.replace(strata=strata).run()


def test_count_has_no_default():
    with pytest.raises(TypeError, match="count"):
        he.MarkovModel(print, states=["A"], strategies=["B"], start={"A": 1}, cycles=1)


def test_a_huge_trace_and_an_unknown_backend_are_refused(monkeypatch):
    with refused("trace fewer draws"):
        model().trace({"x": np.arange(1e6)})
    monkeypatch.setenv("HECORE_BACKEND", "nunba")
    with refused('Did you mean "numba"?'):
        model().run()
