import weakref

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hecore as he
from hecore import charts
from hecore.charts._contour import contour
from tests.charts.gallery import psa


def rows(chart, kind):
    layers = [layer for layer in chart.to_dict()["layer"] if layer["mark"]["type"] == kind]
    return pd.DataFrame(layers[0]["data"]["values"])


def scale(chart, channel):
    found = (layer["encoding"].get(channel, {}) for layer in chart.to_dict()["layer"])
    return next(each["scale"] for each in found if "scale" in each)


def palette(chart):
    colour = scale(chart, "color")
    return dict(zip(colour["domain"], colour["range"], strict=True))


def test_a_strategy_keeps_its_colour():
    outcomes = psa()
    expected = charts.colours(outcomes.strategies)
    for chart in (
        charts.plane(outcomes, comparator="Drug"),
        charts.frontier(outcomes),
        charts.eib(outcomes),
        charts.ceac(outcomes.select(["Surgery", "Drug"])),
        charts.bars({"Surgery": 1, "Drug": 2}, colours=expected),
        charts.lines({"Surgery": [1, 2]}, colours=expected) + charts.rule(x=1),
    ):
        assert palette(chart).items() <= expected.items()


def test_the_plane_shows_a_sample_but_reports_all_draws():
    outcomes = psa(("Old", "New"), 50_000)
    chart = charts.plane(outcomes, 30_000, x_domain=(-1, 2))
    assert len(rows(chart, "circle")) == 1000
    assert f"{outcomes.ceac(30_000).iloc[0, 1]:.0%} of draws" in chart.title
    assert rows(chart, "point").y[0] == approx(outcomes.compare().incremental_cost["New"])
    assert scale(chart, "x")["domain"] == [-1, 2]


def test_a_plane_does_not_depend_on_those_drawn_before_it():
    outcomes = psa(("A", "B", "C"), 500)
    for settings in ({}, {"comparator": "B"}, {"comparator": "B", "contour": 0.5}, {}, {}):
        fresh = charts.plane(outcomes.replace(), 20_000, **settings).to_dict()
        drawn = charts.plane(outcomes, 20_000, **settings).to_dict()
        assert drawn == fresh
        for layer in drawn["layer"]:
            layer["data"]["values"].clear()
    alive = weakref.ref(outcomes)
    del outcomes
    assert alive() is None


def test_the_contour_of_a_normal_cloud_is_its_ellipse():
    x, noise = np.random.default_rng(1).normal(size=(2, 20_000))
    ends = contour(x, 1000 * (x + 0.1 * noise), 0.95).reshape(-1, 2)
    radius = np.hypot(ends[:, 0], (ends[:, 1] / 1000 - ends[:, 0]) / 0.1)
    assert radius == approx(np.sqrt(-2 * np.log(0.05)), rel=0.05)


def test_thinning_keeps_a_spike_and_gaps_stay_gaps():
    values = np.zeros(100_000)
    values[54_321] = 7
    drawn = rows(charts.lines(values), "line")
    assert len(drawn) < 700 and drawn.x[drawn.y.idxmax()] == 54_321
    assert rows(charts.lines([1, np.nan, np.inf]), "line").y.isna().tolist() == [False, True, True]


def test_small_differences_between_large_values_survive():
    assert rows(charts.lines([1e9, 1e9 + 0.01]), "line").y.diff()[1] == approx(0.01, rel=1e-3)


def test_densities_have_unit_area():
    values = np.random.default_rng(1).exponential(size=5000)
    bins = rows(charts.histogram(values, density=True), "rect")
    assert (bins.y * (bins.x2 - bins.x)).sum() == approx(1, rel=1e-4)
    curve = rows(charts.density(values), "line")
    assert np.trapezoid(curve.y, curve.x) == approx(1, abs=0.02) and curve.x.min() >= 0


def test_stacked_bars_grow_away_from_zero():
    bars = rows(charts.bars(pd.DataFrame({"a": [2], "b": [-1], "c": [3]}), stacked=True), "bar")
    assert bars[["x2", "x"]].to_numpy().tolist() == [[0, 2], [0, -1], [2, 5]]


def test_the_map_gives_each_cell_to_the_best_strategy():
    def model(p):
        return he.Outcomes({"Old": 0, "New": p.price}, {"Old": 0, "New": p.gain})

    grid = {"price": [1.5, 9], "gain": [3, 2, 1]}
    for measure in ("net_benefit", "incremental_net_benefit"):
        result = he.two_way(model, {"price": 0, "gain": 0}, grid, threshold=1, measure=measure)
        cells = rows(charts.two_way(result), "rect")[["at", "low", "high", "series"]]
        assert cells.to_numpy().tolist() == [
            [1.5, 1, 1, "Old"],
            [1.5, 2, 3, "New"],
            [9, 1, 3, "Old"],
        ]


def test_layering_leaves_both_charts_as_they_were():
    first, second = charts.lines({"A": [1, 2]}, title="First"), charts.lines({"B": [2, 1]})
    before = first.to_dict()
    first.to_dict()["layer"].clear()
    both = first + second.replace(title="Second", colours="#123456")
    assert both.title == "First" and palette(both)["B"] == "#123456"
    assert first.to_dict() == before


@pytest.mark.parametrize("cost, effect", [([0, 0], [1, 1]), ([5, 0], [1, 2]), ([0, 5], [1, 1])])
@pytest.mark.parametrize("draws", [1, 50])
def test_outcomes_with_no_spread_or_trade_off_can_be_drawn(cost, effect, draws):
    outcomes = he.Outcomes(*(pd.DataFrame([v] * draws, columns=["A", "B"]) for v in (cost, effect)))
    for draw in (charts.plane, charts.eib, charts.ceac, charts.expected_loss, charts.evpi):
        description = draw(outcomes, threshold=0).to_dict()["description"]
        assert "nan" not in description and "–" not in description


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: charts.lines([1], titel="x"), 'Did you mean "title"'),
        (lambda: charts.lines([1], y_domain=(2, 1)), r"y_domain must be \(low, high\)"),
        (lambda: charts.lines([]), "nothing to draw"),
        (lambda: charts.lines(["a"]), "must be numbers"),
        (lambda: charts.scatter([1, 2], [1]), "2 values of x and 1 of y"),
        (lambda: charts.histogram([1, np.nan]), "missing or infinite"),
        (lambda: charts.heatmap(pd.DataFrame(np.ones((200, 200)))), "Summarise first"),
        (lambda: charts.bars({"a": 1}) + charts.rule(y=1), "names on its y axis"),
        (lambda: charts.plane(psa(["Only"])), "only one"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(he.ModelError, match=words):
        call()
