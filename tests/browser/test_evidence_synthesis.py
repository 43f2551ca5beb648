"""Evidence synthesis, on the built site."""

import pytest

from tests.browser import learner
from tests.lessons.harness import functions


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("evidence-synthesis")


def test_pooling_converges_in_the_browser(lesson):
    assert not lesson.errors()
    first = learner.figure(lesson, "Smallest effective size")
    assert float(learner.figure(lesson, "Largest R-hat")) < 1.05
    learner.set_control(lesson, "sampler", "seed", 2)
    learner.press(lesson, "pooling")
    assert learner.figure(lesson, "Smallest effective size") != first
    assert float(learner.figure(lesson, "Largest R-hat")) < 1.05


def test_a_slider_gives_the_native_life_expectancy(lesson):
    nb = functions("evidence_synthesis")
    matrix = nb.tunnel_model().matrix(nb.TUNNEL_RISKS | {"year_1": 0.5}, "Usual care")
    learner.set_control(lesson, "tunnel", "year_1", 0.5)
    assert learner.figure(lesson, "Life expectancy") == f"{nb.cycles_alive(matrix):.2f}"


def test_an_exercise_is_marked(lesson):
    assert learner.answer(lesson, "odds-ratio", "8%") == "wrong"
    assert "multiplies the odds" in learner.feedback(lesson, "odds-ratio")
    assert learner.answer(lesson, "odds-ratio", "11.8%") == "correct"
