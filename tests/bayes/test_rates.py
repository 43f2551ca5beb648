import numpy as np
import pandas as pd
import pytest

import hecore as he
from hecore import bayes

# Kvizhinadze, Ikeda and Blakely (2012), Table 11.
COUNTS = {
    "Free": {"Free": 1250, "Ill": 521, "Dead": 0},
    "Ill": {"Free": 0, "Ill": 3021, "Dead": 710},
}
MOVES = {"a": ("Free", "Ill"), "b": ("Ill", "Dead")}


@pytest.mark.parametrize(("counts", "interval"), [(COUNTS, 1), (pd.DataFrame(COUNTS).T, 12)])
def test_lung_cancer_rates_match_integration(counts, interval):
    summary = bayes.transition_rates(counts, moves=MOVES, interval=interval, seed=1).summary()
    assert summary.warnings == ()
    yearly, sd = summary.table * interval, np.array([0.0152689, 0.00736313])
    assert (abs(yearly["mean"] - [0.347097, 0.195789]) < 0.1 * sd).all()
    assert (abs(yearly["97.5%"] - [0.377661, 0.210482]) < 0.25 * sd).all()
    assert yearly["sd"].tolist() == pytest.approx(sd, rel=0.07)


@pytest.mark.parametrize(
    ("counts", "moves", "message"),
    [
        (COUNTS, {"a": ("Free", "Ill")}, '710 people went from "Ill" to "Dead"'),
        (COUNTS, {"a": ("Free", "Il")}, 'Did you mean "Ill"'),
        (COUNTS, {"a": ("Free", "Ill"), "b": ("Free", "Ill")}, "no move twice"),
        ({"Free": {"Ill": 0.3}}, MOVES, "whole number of people"),
        ({"Free": {"Ill": 0}}, MOVES, "Every count is zero"),
    ],
)
def test_refusals(counts, moves, message):
    with pytest.raises(he.ModelError, match=message):
        bayes.transition_rates(counts, moves=moves, seed=1)
