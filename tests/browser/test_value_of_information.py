"""The value of information, on the built site."""

import pytest

import hecore as he
from tests.browser import learner
from tests.lessons.harness import functions

nb = functions("value_of_information")


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("value-of-information")


def test_the_threshold_gives_the_native_evpi(lesson):
    assert not lesson.errors()
    outcomes = nb.with_counts(he.draw(nb.chemotherapy_inputs(), nb.DRAWS, seed=1), seed=2)
    learner.set_control(lesson, "reading", "k", 50_000)
    assert learner.figure(lesson, "EVPI") == nb.pounds(outcomes.evpi(50_000).iloc[0])


def test_more_patients_give_the_native_size_of_trial(lesson):
    learner.set_control(lesson, "design", "patients", 4000)
    best = nb.trial_plan(patients=4000)["net_benefit"].idxmax()
    assert learner.figure(lesson, "Best size") == f"{best:,}"


def test_an_exercise_is_marked(lesson):
    assert learner.answer(lesson, "vaccine-icer", "£20,100") == "correct"


def test_the_nested_simulation_runs(lesson):
    before = lesson.text().split("Nested simulation")[-1][:30]
    learner.press(lesson, "nested")
    assert lesson.text().split("Nested simulation")[-1][:30] != before
    assert not lesson.errors()
