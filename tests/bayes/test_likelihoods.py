import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import hecore as he
from hecore import bayes

positive = st.floats(0.01, 100)


@given(positive, positive, positive)
def test_normal_and_gamma_match_scipy(x, a, b):
    assert bayes.normal_log_density(x, a, b) == pytest.approx(stats.norm.logpdf(x, a, b))
    expected = stats.gamma.logpdf(x, a, scale=1 / b)
    assert bayes.gamma_log_density(x, a, rate=b) == pytest.approx(expected)


@given(st.integers(0, 50), st.integers(0, 50), st.floats(0, 1))
def test_binomial_matches_scipy(events, others, chance):
    expected = stats.binom.logpmf(events, events + others, chance)
    assert bayes.binomial_log_density(events, events + others, chance) == pytest.approx(expected)


def test_nan_is_not_hidden_and_bad_counts_are_refused():
    assert np.isnan(bayes.normal_log_density(0, 0, np.nan))
    assert np.isnan(bayes.gamma_log_density(1, np.nan, rate=1))
    assert np.isnan(bayes.binomial_log_density(0, 3, np.nan))
    with pytest.raises(he.ModelError, match="Count 2 is 5 out of 3"):
        bayes.binomial_log_density([1, 5], 3, 0.5)
