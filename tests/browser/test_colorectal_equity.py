import pytest

from tests.browser import learner
from tests.lessons.harness import functions

code = functions("colorectal_equity")


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("colorectal-equity")


def test_a_slider_reruns_all_the_strata(lesson):
    lesson.set_slider("Price", 2000)
    native = code.build_model().run(code.BASE | {"price[Intervention 1]": 2000}).compare()
    assert learner.figure(lesson, "ICER") == f"${native['icer'].iloc[0]:,.0f}"


def test_a_subgroup_can_be_chosen(lesson):
    learner.set_control(lesson, "subgroup", "maori", "Māori")
    native = code.build_model().run_by("maori", code.BASE)[1].icers()
    assert learner.figure(lesson, "ICER, 2 against 1") == f"${native['icer'].iloc[2]:,.0f}"


def test_the_equity_weight_changes_the_decision(lesson):
    assert "at a weight of 1, choose Intervention 1" in lesson.text()
    lesson.set_slider("Equity weight", 3.5)
    assert "at a weight of 3.5, choose Intervention 2" in lesson.text()


def test_an_exercise_is_marked(lesson):
    assert learner.answer(lesson, "switching-weight", "5") == "wrong"
    assert "still counts" in learner.feedback(lesson, "switching-weight")
    assert learner.answer(lesson, "switching-weight", "1.5") == "correct"


def test_the_psa_runs(lesson):
    lesson.set_slider("Draws", 200)
    learner.press(lesson, "psa")
    assert "Everyone: 200 draws" in lesson.text()
