import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hecore as he


def tree(build):
    return he.DecisionTree(lambda p, strategy: build(p), strategies=["Care"])


def survival(**settings):
    def arm(p, t, strategy):
        rows = {"Alive": {"Dead": p.death, "Alive": he.REST}, "Dead": {"Dead": 1}}
        return he.Arm(rows, cost={"Alive": 10 if strategy == "Drug" else 0}, effect={"Alive": 1})

    defaults = {"strategies": ["None", "Drug"], "start": {"Alive": 1}}
    return he.MarkovModel(
        arm, states=["Alive", "Dead"], cycles=500, count="start", **defaults | settings
    )


@given(st.integers(0, 10**6))
def test_rolling_back_equals_summing_over_paths(seed):
    rng, paths = np.random.default_rng(seed), []

    def grow(depth, reached, spent):
        cost = rng.normal(size=3)
        if depth == 3 or rng.random() < 0.2:
            paths.append(reached * (spent + cost))
            return he.Leaf(cost=cost, effect=1)
        chances = rng.dirichlet(np.ones(rng.integers(1, 4)), 3).T
        return he.Chance(
            {
                f"branch {i}": (
                    chance if i else he.REST,
                    grow(depth + 1, reached * chance, spent + cost),
                )
                for i, chance in enumerate(chances)
            },
            cost=cost,
        )

    root = grow(0, 1, 0)
    model, draws = tree(lambda p: root), pd.DataFrame(index=list("abc"))
    np.testing.assert_allclose(model.run(draws).cost["Care"], sum(paths), atol=1e-12)
    nodes = model.roll_back(draws)
    assert nodes.loc[nodes["kind"] == "leaf", "path_probability"].sum() == pytest.approx(1)
    assert nodes.loc[0, "cost"] == pytest.approx(sum(paths).mean())
    assert (nodes["depth"][nodes["parent"][1:]].to_numpy() == nodes["depth"][1:] - 1).all()


def test_a_leaf_may_be_a_delayed_markov_model():
    later = he.Leaf(cost=5, model=survival(effect_discount="rate"), strategy="Drug", delay=2)
    model = tree(lambda p: he.Chance({"Lives": (0.8, later), "Dies": (he.REST, he.Leaf())}))
    death = np.array([0.1, 0.5])
    outcomes = model.run({"death": death, "rate": 0.05})
    np.testing.assert_allclose(outcomes.cost["Care"], 0.8 * (5 + 10 / death))
    np.testing.assert_allclose(outcomes.effect["Care"], 0.8 / (1 - (1 - death) / 1.05) / 1.05**2)


END = he.Leaf()


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (
            lambda p: he.Chance({"A": (1, he.Chance({"B": (p.death, END), "C": (0.9, END)}))}),
            'Strategy "Care", draw 1, at "A": the branches add to 1.4, not 1',
        ),
        (lambda p: he.Chance({"A": (-0.1, END), "B": (he.REST, END)}), "probability is -0.1"),
        (
            lambda p: he.Chance({"A": (0.6, END), "B": (0.6, END), "C": (he.REST, END)}),
            "add to 1.2",
        ),
        (lambda p: he.Chance({"A": (he.REST, END), "B": (he.REST, END)}), "Keep one"),
        (lambda p: he.Chance({"A": END}), "{label: (probability, node)}"),
        (lambda p: he.Chance({"A": (1, 500)}), "expected he.Chance"),
        (lambda p: he.Leaf(cost=np.nan), "the cost is nan"),
        (lambda p: he.Leaf(cost=p.deaht), 'Did you mean "death"?'),
        (lambda p: he.Leaf(delay=1), "there is none"),
        (lambda p: he.Leaf(model=survival()), 'no Markov strategy "Care"'),
        (lambda p: he.Leaf(model=survival(start={"Alive": 9}), strategy="Drug"), "with 9 people"),
    ],
)
def test_refusals(build, words):
    with pytest.raises(he.ModelError, match=re.escape(words)):
        tree(build).run({"death": [0.1, 0.5]})
