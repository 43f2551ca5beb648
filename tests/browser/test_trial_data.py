import pytest
from playwright.sync_api import expect

from tests.browser.learner import answer, figure, part, press
from tests.lessons.harness import functions


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("trial-data")


def upload(lesson, text):
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    with lesson.rerun():
        lesson.page.locator("#root marimo-file input[type=file]").set_input_files(file)


def test_a_penny_changes_the_mean_cost(lesson):
    native = functions("trial_data")
    lesson.set_slider("Added to every cost", 0.01)
    wanted = native.shifted_costs(native.synthetic_trial(), 0.01)[0]
    assert figure(lesson, "Usual care") == f"£{wanted:,.0f}"


def test_an_exercise_is_marked(lesson):
    assert answer(lesson, "net-benefit", "£160") == "correct"


def test_a_learners_file_is_analysed_and_its_faults_are_named(lesson):
    text = "Group;Cost;QALYs\nOld;100;0,5\nOld;300;0,6\n<b>New</b>;700;0,7\n<b>New</b>;{};1,2\n"
    upload(lesson, text.format("#REF!"))
    expect(lesson.page.locator("#root")).to_contain_text('mine.csv, cell B5 ("Cost")')
    upload(lesson, text.format(900))
    expect(lesson.page.locator("#root")).to_contain_text("<b>New</b> against Old")
    table = "Old <b>New</b> Patients 2 2 Mean QALYs 0.550 0.950 Mean cost £200 £800"
    assert table in lesson.text()
    press(lesson, "own-fit")
    expect(part(lesson, "job", "own-fit")).to_contain_text("above 0 and below 1")
