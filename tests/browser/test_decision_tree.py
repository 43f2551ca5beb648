import pytest

from tests.browser.learner import answer, figure
from tests.lessons.harness import functions


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("decision-tree")


def test_a_new_seed_gives_the_native_psa(lesson):
    lesson.set_slider("Seed", 3)
    gains = functions("decision_tree").run_psa(1000, seed=3).increments().effect.mean()
    assert figure(lesson, "QALYs gained: CBT") == f"{gains['CBT']:.3f}"
    assert not lesson.errors()


def test_an_exercise_is_marked(lesson):
    assert answer(lesson, "recommend", "CBT") == "wrong"
    assert answer(lesson, "recommend", "Antidepressant") == "correct"
