"""The depression tree against Green (2022)."""

import pandas as pd
import pytest
from pytest import approx

import hecore as he
from tests.lessons.harness import functions, run

notebook = functions("decision_tree")
NAMES = notebook.STRATEGIES


@pytest.fixture(scope="module")
def psa():
    return notebook.run_psa()


def test_deterministic_results():
    outcomes = notebook.build_tree().run(notebook.BASE)
    assert list(outcomes.cost.iloc[0]) == approx([2457.051, 2734.440, 2460.299], abs=1e-6)
    assert list(outcomes.effect.iloc[0]) == approx([20.172347, 20.262680, 20.279603], abs=1e-6)
    benefits = list(outcomes.net_benefit(20_000).iloc[0])
    assert benefits == approx([400_989.889, 402_519.160, 403_131.761], abs=0.001)
    assert list(outcomes.compare().icer) == approx([3070.74, 30.28], abs=0.01)
    assert outcomes.icers().status["CBT"] == "dominated"


def test_exact_means():
    exact = notebook.build_tree().run(he.means(notebook.DISTRIBUTIONS))
    assert list(exact.cost.iloc[0]) == approx([2456.88, 2734.26, 2459.35], abs=0.005)
    assert list(exact.eib([20_000]).iloc[0]) == approx([1529.65, 2204.10], abs=0.005)


def test_psa_means(psa):
    assert psa.draws == 10_000
    assert list(psa.cost.mean()) == approx([2456.88, 2734.26, 2459.35], abs=5)
    assert list(psa.effect.mean()) == approx([20.173, 20.263, 20.283], abs=0.16)
    assert list(psa.eib([20_000]).iloc[0]) == approx([1529.65, 2204.10], abs=150)
    assert psa.evpi([20_000]).iloc[0] == approx(1148, abs=100)


def test_pairwise_and_simultaneous_chances(psa):
    pairs = [(NAMES[0], NAMES[1]), (NAMES[0], NAMES[2]), (NAMES[1], NAMES[2])]
    pairwise = [notebook.chance_of_winning(psa, list(pair), 20_000)[pair[1]] for pair in pairs]
    assert pairwise == approx([0.641, 0.740, 0.610], abs=0.02)
    best = list(notebook.chance_of_winning(psa, NAMES, 20_000).values())
    assert best == approx([0.166, 0.327, 0.508], abs=0.02)
    assert best == approx(list(psa.ceac([20_000]).iloc[0]))


def test_the_antidepressant_leads_cbt_at_every_threshold_shown(psa):
    eib = psa.eib(notebook.THRESHOLDS)
    assert (eib["Antidepressant"] > eib["CBT"]).all()


def test_the_stored_draws_of_the_source(oracle):
    stored = pd.read_csv(oracle("depression_draws.csv"))
    cost, effect = (stored.filter(like=kind).set_axis(NAMES, axis=1) for kind in ("cost", "effect"))
    outcomes = he.Outcomes(cost, effect)
    best = list(notebook.chance_of_winning(outcomes, NAMES, 20_000).values())
    assert best == [0.077, 0.114, 0.809]
    assert outcomes.evpi([20_000]).iloc[0] == approx(537.583, abs=0.001)
    assert round(cost["Antidepressant"].mean()) == 2372


def test_answers_worked_by_hand():
    exercises = run("decision_tree").exercises
    answers = {
        "path": "30%",
        "icer": "£3,071",
        "recommend": "Antidepressant",
        "free-therapy": "No",
        "draw-level": {"recover": 0.049},
        "beta": "Beta(12, 68)",
        "eib": "1050",
        "best-of-three": "About half",
    }
    assert [key for key in answers if not exercises[key].mark(answers[key]).correct] == []
