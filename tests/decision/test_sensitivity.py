import numpy as np
import pytest
from pytest import approx

import hecore as he

BASE = {"price": 100.0, "gain": 0.5, "idle": 1.0}


def model(p):
    return he.Outcomes({"Old": 0, "New": p.price}, {"Old": 1, "New": 1 + p.gain})


def three(p):
    return he.Outcomes({"A": 0, "B": 1, "C": 4}, {"A": 0 * p.x, "B": p.x, "C": 2 * p.x})


def test_each_analysis_runs_whole_blocks():
    sizes = []

    def counted(p):
        sizes.append(len(p))
        return model(p)

    he.one_way(counted, BASE, "price", range(50), threshold=1)
    he.two_way(counted, BASE, {"price": range(20), "gain": range(30)}, threshold=1)
    he.tornado(counted, BASE, {"price": (0, 1), "gain": (0, 1)}, threshold=1)
    assert sizes == [50, 600, 5]


def test_one_and_two_way_values():
    gain = he.one_way(model, BASE, "gain", [1, 0], threshold=300, measure="incremental_net_benefit")
    assert gain.to_dict() == {"New": {1: 200, 0: -100}}
    icer = he.two_way(model, BASE, {"gain": [0, 2], "price": [10, 30]}, measure="icer").New
    assert icer[2].tolist() == [5, 15] and icer[0].isna().all()


def test_rows_that_a_model_returns_out_of_order_are_matched():
    found = he.one_way(lambda p: model(p[::-1]), BASE, "price", [1, 2], measure="cost")
    assert found.New.tolist() == [1, 2]


def test_tornado():
    ranges = {"idle": (0, 9), "price": he.Uniform(0, 200), "gain": (-0.5, 1)}
    table = he.tornado(model, BASE, ranges, threshold=1000)
    assert list(table.index) == ["gain", "price", "idle"]
    assert list(table.loc["price"]) == approx([5, 195, 495, 305, 400, 190])
    ratios = he.tornado(model, BASE, ranges, measure="icer")
    assert list(ratios.index[ratios.changes_quadrant]) == ["gain"]


def test_threshold_search():
    assert he.threshold_search(model, BASE, "gain", (0, 1), threshold=700) == approx(
        1 / 7, rel=1e-9
    )
    search = {"model": three, "parameters": {"x": 0}, "name": "x", "threshold": 1}
    assert he.threshold_search(**search, between=(2, 9)) == approx(3)
    assert he.threshold_search(**search, between=(0, 9), strategy="C") == approx(2)
    with pytest.raises(he.ModelError, match='changes 2 times: to "B" near'):
        he.threshold_search(**search, between=(0, 9))
    with pytest.raises(he.ModelError, match='"C" is always best'):
        he.threshold_search(**search, between=(5, 9))


def test_a_fault_in_the_model_names_the_case():
    def arm(p, t, strategy):
        moves = {"Alive": {"Dead": p.risk, "Alive": he.REST}, "Dead": {"Dead": 1}}
        return he.Arm(transitions=moves, cost={"Alive": 1}, effect={"Alive": 1})

    markov = he.MarkovModel(
        arm,
        states=["Alive", "Dead"],
        strategies=["A", "B"],
        start={"Alive": 1},
        cycles=2,
        count="end",
    )
    with pytest.raises(he.ModelError, match=r"risk high, at 1\.2"):
        he.tornado(markov, {"risk": 0.1}, {"risk": (0, 1.2)}, threshold=1)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: he.one_way(model, BASE, "prise", [1], threshold=1), 'Did you mean "price"'),
        (lambda: he.one_way(model, BASE, "price", [1]), "needs a threshold"),
        (lambda: he.one_way(model, BASE, "price", [1], measure="ICER"), 'Did you mean "icer"'),
        (lambda: he.one_way(lambda p: 3, BASE, "price", [1]), "must return Outcomes"),
        (lambda: he.one_way(model, {"price": [1, 2]}, "price", [1]), "pass its means"),
        (lambda: he.tornado(model, BASE, {"price": (2, 1)}), r"must be \(low, high\)"),
        (lambda: he.two_way(model, BASE, dict.fromkeys(["price", "gain"], np.ones(2000))), "limit"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(he.ModelError, match=words):
        call()
