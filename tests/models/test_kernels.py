"""Both kernels against a plain loop, on random models."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hecore as he

pytestmark = pytest.mark.usefixtures("backend")


def plain_loop(start, matrices, state_reward, move_reward, rate, length, last_share, lag):
    """One draw of one strategy: its total and its trace."""
    rows, total = [start], 0.0
    for t, matrix in enumerate(matrices):
        rows.append(rows[t] @ matrix)
        for row, share in ((t, 1 - last_share), (t + 1, last_share)):
            total += share * length * rows[row] @ state_reward[t] / (1 + rate) ** (row * length)
        paid = (rows[t][:, None] * matrix * move_reward[t]).sum()
        total += paid / (1 + rate) ** ((t + lag) * length)
    return total, np.array(rows)


@given(
    seed=st.integers(0, 10**6),
    size=st.integers(1, 5),
    cycles=st.integers(1, 9),
    draws=st.sampled_from([1, 3, 9, 230, 700]),
    count=st.sampled_from(["start", "end", "half"]),
    move_time=st.sampled_from(["start", "middle", "end"]),
    shared=st.booleans(),
)
def test_random_models(seed, size, cycles, draws, count, move_time, shared):
    rng = np.random.default_rng(seed)
    names, length = [f"s{i}" for i in range(size)], rng.uniform(0.1, 2)

    def varying(*tail):
        """Constant, by cycle, by draw, or by both."""
        return rng.random((rng.choice([1, cycles]), rng.choice([1, draws]), *tail))

    def random_rows():
        exists = rng.random((size, size)) < 0.5
        exists[range(size), rng.integers(size, size=size)] = True
        weights = [(0.01 + varying(size)) * exists[i] for i in range(size)]
        return [row / row.sum(axis=-1, keepdims=True) for row in weights]

    rows = {"A": random_rows()}
    rows["B"] = rows["A"] if shared else random_rows()
    in_state = {arm: [varying() - 0.3 for _ in names] for arm in rows}
    on_move = {arm: [varying(size) for _ in names] for arm in rows}
    start, rates = rng.dirichlet(np.ones(size), draws), rng.uniform(0, 0.2, draws)
    with_rest = rng.random(size) < 0.5

    def arm(p, t, strategy):
        def mine(values):
            return values if values.shape[1] == 1 else values[:, p.draw[0].astype(int)]

        transitions, cost = {}, {}
        for i, origin in enumerate(names):
            row, paid = mine(rows[strategy][i]), mine(on_move[strategy][i])
            reached = np.flatnonzero(row[0, 0])
            transitions[origin] = {names[j]: row[..., j] for j in reached}
            if with_rest[i]:
                transitions[origin][names[reached[0]]] = he.REST
            cost |= {(origin, names[j]): paid[..., j] for j in reached}
        effect = dict(zip(names, map(mine, in_state[strategy]), strict=True))
        return he.Arm(transitions, cost | effect, effect, start=p.start)

    model = he.MarkovModel(
        arm,
        states=names,
        strategies=["A", "B"],
        cycles=cycles,
        count=count,
        move_time=move_time,
        cycle_length=length,
        cost_discount="rate",
        effect_discount=0.02,
    )
    parameters = pd.DataFrame(start, columns=[f"start[{name}]" for name in names])
    parameters = parameters.assign(draw=range(draws), rate=rates)
    outcomes, trace = model.run(parameters), model.trace(parameters, flows=True)

    share = {"start": 0, "middle": 0.5, "half": 0.5, "end": 1}
    for strategy in rows:
        for draw in {0, draws // 2, draws - 1}:
            matrices, rewards, payments = (
                np.stack(
                    [np.broadcast_to(v, (cycles, draws, *v.shape[2:]))[:, draw] for v in of], 1
                )
                for of in (rows[strategy], in_state[strategy], on_move[strategy])
            )
            timing = length, share[count], share[move_time]
            cost, held = plain_loop(start[draw], matrices, rewards, payments, rates[draw], *timing)
            effect, _ = plain_loop(start[draw], matrices, rewards, 0 * payments, 0.02, *timing)
            assert outcomes.cost.loc[draw, strategy] == pytest.approx(cost, rel=1e-11, abs=1e-12)
            assert outcomes.effect.loc[draw, strategy] == pytest.approx(
                effect, rel=1e-11, abs=1e-12
            )
            for i, name in enumerate(names):
                found = trace.occupancy(strategy, name)[draw]
                np.testing.assert_allclose(found, held[:, i], atol=1e-13)
                flow = trace.flow(strategy, names[0], name)[draw]
                np.testing.assert_allclose(flow, held[:-1, 0] * matrices[:, 0, i], atol=1e-13)


def spoiled(value, rest, cycle, draw):
    """One bad probability, in a state that nobody reaches and that earns nothing."""

    def arm(p, t, strategy):
        leave = np.where((t == cycle) & (p.draw == draw), value, 0.5)
        empty = {"Gone": leave, "Empty": he.REST if rest else 0.5}
        rows = {"Well": {"Well": 1}, "Empty": empty, "Gone": {"Gone": 1}}
        return he.Arm(rows, effect={"Well": 1})

    states = ["Well", "Empty", "Gone"]
    return he.MarkovModel(
        arm, states=states, strategies=["A"], start={"Well": 1}, cycles=3, count="start"
    )


@pytest.mark.parametrize("value", [np.nan, -np.nan, np.inf, -np.inf, -2e-10, 1 + 2e-10])
@pytest.mark.parametrize("rest", [True, False])
@pytest.mark.parametrize(("cycle", "draw"), [(0, 0), (2, 575), (1, 576), (2, 10_000)])
def test_a_bad_probability_is_found_wherever_it_is(value, rest, cycle, draw):
    with pytest.raises(he.ModelError, match=f"cycle {cycle}, draw {draw}:"):
        spoiled(value, rest, cycle, draw).run({"draw": np.arange(10_001)})


@pytest.mark.parametrize("value", [-0.0, -5e-11, 1 + 5e-11])
def test_rounding_is_no_fault(value):
    outcomes = spoiled(value, True, 2, 640).run({"draw": np.arange(700)})
    assert (outcomes.effect["A"] == 3).all()


def test_a_run_leaves_numpy_as_it_found_it():
    before = np.getbufsize(), np.geterr()
    spoiled(0.5, True, 0, 0).run({"draw": np.arange(700)})
    with pytest.raises(he.ModelError):
        spoiled(2, True, 0, 0).run({"draw": np.arange(700)})
    assert (np.getbufsize(), np.geterr()) == before


@pytest.mark.parametrize(("cycle", "draw"), [(0, 0), (1, 699), (2, 350)])
def test_strategies_that_differ_in_one_place_do_not_share_a_trace(cycle, draw):
    def arm(p, t, strategy):
        death = np.where((t == cycle) & (p.draw == draw), risks[strategy], 0.5)
        rows = {"Alive": {"Dead": death, "Alive": he.REST}, "Dead": {"Dead": 1}}
        return he.Arm(rows, effect={"Alive": 1}, start={"Alive": 1})

    risks = {"A": 0.5, "B": 1, "C": 0.5}
    model = he.MarkovModel(
        arm, states=["Alive", "Dead"], strategies=list(risks), cycles=3, count="end"
    )
    expected = np.full((700, 3), 0.875)
    expected[draw, 1] = 1 - 0.5**cycle
    np.testing.assert_array_equal(model.run({"draw": np.arange(700)}).effect, expected)
    risks["C"] = 1.5
    with pytest.raises(he.ModelError, match=f'"C", cycle {cycle}, draw {draw}:'):
        model.run({"draw": np.arange(700)})
