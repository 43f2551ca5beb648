import pytest

import hecore as he
from tests.browser import learner
from tests.lessons.harness import functions

book = functions("asthma")


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("asthma")


def extra_cost(**changes):
    outcomes = book.run_evidence(book.COUNTS | {"scale": 1} | changes)
    return he.teach.money(outcomes.increments().cost["SFC"].mean(), "£")


def test_the_prior_and_the_counts_give_the_native_answers(lesson):
    assert learner.figure(lesson, "Extra cost") == extra_cost()
    learner.set_control(lesson, "evidence", "scale", 10)
    assert learner.figure(lesson, "Extra cost") == extra_cost(scale=10)
    counts = book.COUNTS["SFC"].copy()
    counts.loc["UTW", "Hex"] = 7
    cell = (
        learner.part(lesson, "panel", "evidence").locator(".he-grid").last.locator("input").nth(7)
    )
    with lesson.rerun():
        cell.fill("7")
        cell.press("Enter")
    assert learner.figure(lesson, "Extra cost") == extra_cost(scale=10, SFC=counts)


def test_an_exercise_is_marked(lesson):
    assert learner.answer(lesson, "expert", "Dirichlet(25, 25, 25, 25)") == "wrong"
    assert learner.answer(lesson, "expert", "Dirichlet(33, 33, 1, 33)") == "correct"
