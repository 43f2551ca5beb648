import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hecore as he


def check_against_the_plain_grid(cost, effect, thresholds, scale=1):
    """`scale` puts rounding noise into what the engine sees, but not into the reference."""
    outcomes = he.Outcomes(pd.DataFrame(cost * scale), pd.DataFrame(effect * scale))
    chance, loss = [], []
    for threshold in thresholds:
        benefit = threshold * effect - cost
        top = benefit.max(axis=1, keepdims=True)
        chance.append(((benefit == top) / (benefit == top).sum(axis=1, keepdims=True)).mean(axis=0))
        loss.append(scale * (top - benefit).mean(axis=0))
    for threshold, chances, losses in zip(thresholds[:3], chance, loss, strict=False):
        np.testing.assert_allclose(outcomes.ceac(threshold), [chances], atol=1e-12)
        np.testing.assert_allclose(outcomes.expected_loss(threshold), [losses], 1e-9, 1e-9)
    np.testing.assert_allclose(outcomes.ceac(thresholds), chance, atol=1e-12)
    np.testing.assert_allclose(outcomes.expected_loss(thresholds), loss, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(
        outcomes.evpi(thresholds), np.min(loss, axis=1), rtol=1e-9, atol=1e-9
    )


@given(st.integers(0, 10_000), st.integers(1, 6), st.integers(1, 30), st.sampled_from([1, 0.1]))
def test_whole_numbers_full_of_ties(seed, strategies, draws, scale):
    random = np.random.default_rng(seed)
    cost, effect = random.integers(-2, 3, (2, draws, strategies))
    check_against_the_plain_grid(cost, effect, random.integers(0, 9, 12) / 2, scale)


@pytest.mark.parametrize("draws", [1, 1000, 40_000])
def test_continuous_draws(draws):
    random = np.random.default_rng(draws)
    cost, effect = random.normal(5e4, 9e3, (draws, 4)), random.normal(10, 0.3, (draws, 4))
    check_against_the_plain_grid(cost, effect, np.linspace(0, 1e5, 41))


def test_working_memory_does_not_grow_with_draws():
    peaks = []
    for draws in (40_000, 400_000):
        cost, effect = map(pd.DataFrame, np.random.default_rng(0).random((2, draws, 4)))
        outcomes = he.Outcomes(cost, effect)
        tracemalloc.start()
        outcomes.ceac(np.linspace(0, 5, 501))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
