import numpy as np
import pandas as pd
import pytest

import hecore as he

INPUTS = {"risk": he.Beta(2, 8), "cost": he.Gamma(4, scale=50), "gain": he.Normal(1, 2), "price": 9}
POSTERIOR = pd.DataFrame({"x": np.arange(100.0), "y": -np.arange(100.0)})


def test_an_added_input_leaves_the_other_draws_alone():
    before = he.draw(INPUTS, 50, seed=3)
    after = he.draw({"row": he.Dirichlet({"A": 1, "B": 2}), **INPUTS}, 50, seed=3)
    pd.testing.assert_frame_equal(after[list(INPUTS)], before)
    assert list(after.columns[:2]) == ["row[A]", "row[B]"]
    assert not he.draw(INPUTS, 50, seed=4)["risk"].equals(before["risk"])


def test_rank_correlations_are_induced_and_margins_kept():
    plain = he.draw(INPUTS, 40_000, seed=1)
    pairs = {("risk", "cost"): 0.6, ("gain", "cost"): -0.3}
    linked = he.draw(INPUTS, 40_000, seed=1, correlations=pairs)
    found = linked.corr(method="spearman")
    assert found.loc["risk", "cost"] == pytest.approx(0.6, abs=0.012)
    assert found.loc["gain", "cost"] == pytest.approx(-0.3, abs=0.018)
    assert found.loc["gain", "risk"] == pytest.approx(0, abs=0.02)
    np.testing.assert_array_equal(np.sort(linked["cost"]), np.sort(plain["cost"]))


@pytest.mark.parametrize(("draws", "uses"), [(40, {1}), (100, {1}), (250, {2, 3})])
def test_posterior_rows_are_joined_whole_and_evenly(draws, uses):
    joined = he.draw(INPUTS, draws, seed=1, posterior=POSTERIOR)
    assert (joined["x"] == -joined["y"]).all()
    assert set(joined["x"].value_counts()) == uses


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"correlations": {("risk", "cots"): 0.5}}, 'Did you mean "cost"'),
        ({"correlations": {("risk", "cost"): 1.5}}, "from -1 to 1, not 1.5"),
        ({"correlations": {("risk", "cost"): 0.5, ("cost", "risk"): 0.1}}, "given twice"),
        (
            {
                "correlations": {
                    ("risk", "cost"): 0.9,
                    ("cost", "gain"): 0.9,
                    ("risk", "gain"): -0.9,
                }
            },
            "impossible",
        ),
        ({"posterior": pd.DataFrame({"risk": [0.1]})}, "both the inputs and the posterior"),
        ({"posterior": pd.DataFrame({"x": [np.nan]})}, '"x" must be a finite number'),
    ],
)
def test_refusals(options, words):
    with pytest.raises(he.ModelError, match=words):
        he.draw(INPUTS, 10, seed=1, **options)
