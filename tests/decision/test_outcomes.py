import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hecore as he
from tests.decision.examples import gains


def point(cost, effect, names=None):
    names = names or [f"S{i}" for i in range(1, len(cost) + 1)]
    return he.Outcomes(pd.DataFrame([cost], columns=names), pd.DataFrame([effect], columns=names))


def test_dominance_among_many():
    table = point(
        [14807, 26041, 49706, 64266, 40022, 57392, 91744, 54651],
        [9.635, 10.2497, 11.1654, 11.5152, 11.582, 11.6248, 11.6296, 11.6588],
    ).icers()
    assert list(table.index[table.status == "frontier"]) == ["S1", "S5", "S8"]
    assert list(table.index[table.status == "extendedly dominated"]) == ["S2"]
    assert table.icer.dropna().to_dict() == approx({"S5": 12950.69, "S8": 190481.77}, abs=0.01)


def test_rounding_noise_gives_no_icer():
    outcomes = point([0, 100], [0.3, 0.1 + 0.2])
    assert list(outcomes.icers().status) == ["frontier", "dominated"]
    assert outcomes.icers().icer.isna().all()
    assert outcomes.compare().icer.isna().all()
    assert list(point([0.3, 0.1 + 0.2], [1, 2]).icers().status) == ["dominated", "frontier"]


def test_a_strategy_on_the_line_stays_on_the_frontier():
    assert set(point([0, 1, 3], [0, 0.1, 0.3]).icers().status) == {"frontier"}


def test_identical_strategies():
    draws = np.random.default_rng(0).normal(size=(2, 300))
    outcomes = he.Outcomes({"A": draws[0], "B": draws[0]}, {"A": draws[1], "B": draws[1]})
    assert (outcomes.ceac([0, 1, 50]) == 0.5).all(axis=None)
    assert (outcomes.evpi([0, 1, 50]) == 0).all()
    assert set(outcomes.icers().status) == {"frontier"}
    assert outcomes.compare(threshold=1).loc["B", "probability_better"] == 0.5


def test_too_few_strategies():
    one = point([5], [1])
    assert len(one.icers()) == 1 and one.icers().icer.isna().all()
    assert one.ceac(10).iloc[0, 0] == 1 and one.evpi(10).iloc[0] == 0
    assert one.compare().empty
    with pytest.raises(he.ModelError, match="no strategies"):
        he.Outcomes(pd.DataFrame(), pd.DataFrame())


def test_increments_are_new_minus_comparator_and_say_so():
    outcomes = point([0, 100], [1, 2], ["Old", "New"])
    table = outcomes.compare("Old", threshold=200)
    assert table.loc["New", "incremental_net_benefit"] == 100
    assert "Each strategy minus Old" in table._repr_html_()
    assert outcomes.eib(200, comparator="New").loc[200, "Old"] == -100
    assert outcomes.increments("New").cost.iloc[0].tolist() == [-100, 0]
    assert outcomes.break_even().to_dict() == {"New": 100}
    assert [outcomes.best(k) for k in (99, 100, 101)] == ["Old", "Old", "New"]


def test_a_negative_ratio_is_read_as_dominance():
    table = point([10, 0, 20, 0], [1, 2, 0, 0]).compare()
    assert list(table.reading) == ["dominant", "dominated", "costs less, gains less"]
    assert table.icer.dropna().to_dict() == {"S4": 10}


def test_unknown_names_offer_the_nearest():
    outcomes = gains([1.0, 2.0], rho=[1, 2])
    with pytest.raises(he.ModelError, match='Did you mean "Option 1"'):
        outcomes.compare("option1")
    with pytest.raises(he.ModelError, match='Did you mean "rho"'):
        outcomes.evppi(["roh"], 1)


def test_labels_stay_as_typed_in_order_and_as_text():
    names = ["Drug (5 mg)", "Māori", "<b>x</b>", "=1+1"]
    outcomes = point([4, 3, 2, 1], [4, 1, 3, 2], names).replace(currency="<i>", effect_unit="<u>")
    assert list(outcomes.icers().index) == list(outcomes.ceac(1).columns) == names
    for shown in (outcomes, outcomes.icers(), outcomes.compare("<b>x</b>")):
        html = shown._display_().markup
        assert "&lt;b&gt;x" in html
        assert not any(tag in html for tag in ("<b>", "<i>", "<u>"))


@pytest.mark.parametrize("bad", [np.nan, np.inf, None, "12", pd.NA])
def test_missing_values_are_refused_by_draw_and_strategy(bad):
    cost = pd.DataFrame({"A": [1, 2], "B": [3, bad]}, index=[16, 17])
    with pytest.raises(he.ModelError, match='Strategy "B", draw 17: the cost is'):
        he.Outcomes(cost, {"A": 1, "B": 2})


def test_mismatched_tables():
    frame = pd.DataFrame({"A": np.ones(500)})
    with pytest.raises(he.ModelError, match="500 rows of cost and 1,000 of parameters"):
        he.Outcomes(frame, frame, pd.DataFrame({"p": np.ones(1000)}))
    with pytest.raises(he.ModelError, match="Draw 0 is in cost but not in effect"):
        he.Outcomes(frame, frame.set_axis(range(1, 501)))
    with pytest.raises(he.ModelError, match='no effect for "B"'):
        he.Outcomes(frame.assign(B=1), frame)
    with pytest.raises(he.ModelError, match='two columns called "A"'):
        he.Outcomes(frame[["A", "A"]], frame)


def test_draws_and_strategies_match_by_label():
    cost = pd.DataFrame({"B": [1.0, 2], "A": [3.0, 4]}, index=["x", "y"])
    flipped = cost.iloc[::-1, ::-1]
    outcomes = he.Outcomes(cost, flipped, flipped[["A"]], other={"years": flipped})
    pd.testing.assert_frame_equal(outcomes.effect, cost)
    pd.testing.assert_frame_equal(outcomes.other["years"], cost)
    pd.testing.assert_frame_equal(outcomes.parameters, cost[["A"]])


def test_nothing_a_caller_holds_can_change_it():
    values = np.array([[0.0, 1.0], [2.0, 3.0]])
    given = pd.DataFrame(values, columns=["A", "B"], copy=False)
    outcomes = he.Outcomes(given, given, given, other={"years": given})
    before = repr(outcomes), outcomes.ceac([0, 2]).to_dict(), outcomes.parameters.to_dict()
    values[:] = 99
    for frame in (
        outcomes.cost,
        outcomes.parameters,
        outcomes.other["years"],
        outcomes.ceac([0, 2]),
    ):
        frame.iloc[:, :] = 7
        frame.index.name = "changed"
    assert (
        repr(outcomes),
        outcomes.ceac([0, 2]).to_dict(),
        outcomes.parameters.to_dict(),
    ) == before
    assert outcomes.cost.index.name is None
    with pytest.raises(AttributeError):
        outcomes.cost = given


def test_tables_are_data_frames_and_survive_pickling():
    outcomes = point([0, 12_345.6], [1, 2]).replace(currency="£")
    table = pickle.loads(pickle.dumps(outcomes)).icers()
    assert isinstance(table, pd.DataFrame) and type(table.round()) is pd.DataFrame
    assert "£12,346" in pickle.loads(pickle.dumps(table))._repr_html_()


@pytest.mark.parametrize("bad", [-1, np.nan, [], [[1, 2]], "high"])
def test_impossible_thresholds(bad):
    with pytest.raises(he.ModelError, match="thresholds must be"):
        point([0], [1]).ceac(bad)


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=7))
def test_the_frontier_is_what_some_threshold_would_choose(points):
    cost, effect = np.array(points).T
    table = point(cost, effect).icers()
    # Every ratio of these whole numbers is a multiple of 1 / 2520.
    benefit = np.outer(np.arange(1, 10 * 2520), effect) - 2520 * cost
    chosen = (benefit == benefit.max(axis=1, keepdims=True)).any(axis=0)
    assert list(table.status == "frontier") == list(chosen)


def test_standard_errors_match_the_spread_between_runs():
    random, runs = np.random.default_rng(3), []
    for _ in range(150):
        cost, effect = random.normal([[100], [1]], [[30], [0.5]], (2, 400))
        outcomes = he.Outcomes({"A": 0, "B": cost}, {"A": 0, "B": effect})
        chance, loss = outcomes.ceac(120).iloc[0, 1], outcomes.evpi(120).iloc[0]
        runs.append([cost.mean(), cost.mean() / effect.mean(), chance, loss])
    errors = outcomes.standard_errors(120).loc["B"]
    stated = errors[["cost", "icer", "probability_best", "expected_loss"]]
    assert stated.to_numpy() == approx(np.std(runs, axis=0), rel=0.2)
