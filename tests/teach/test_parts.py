from pathlib import Path

import pandas as pd
import pytest

import hecore as he
from tests.lessons.harness import functions, run

SAMPLE = Path(__file__).with_name("sample_lesson.py")


def test_a_panel_reruns_only_its_readers():
    lesson = run(SAMPLE, {"inputs": {"threshold": "Upper"}})
    assert lesson["benefit"] == functions(SAMPLE).net_benefit(4000, 0, 30_000) == 11_000
    apart, reader = lesson.exercises["utility"], lesson.exercises["benefit"]
    assert lesson.set("inputs", price=5000)["benefit"] == 10_000
    assert lesson.exercises["utility"] is apart and lesson.exercises["benefit"] is not reader


def test_an_impossible_model_is_explained_beside_its_controls():
    lesson = run(SAMPLE).set("inputs", price=20_000)
    assert "more than the whole budget" in lesson.text
    assert 'data-he-panel="inputs"' in lesson.html and "two people" not in lesson.text
    assert "two people" in lesson.set("inputs", price=0).text
    with pytest.raises(ZeroDivisionError), he.teach.explain():
        raise ZeroDivisionError


def test_a_job_runs_only_on_its_button_and_knows_when_it_is_stale():
    lesson = run(SAMPLE, {"data": {"draws": 100}})
    assert lesson["total"].value == 0
    assert lesson.press("total")["total"].value == 150
    lesson.set("data", counts=[[1, 2], [3, 4]])
    assert lesson["total"].value == 150 and "earlier settings" in lesson.text
    assert lesson.press("total")["total"].value == 10 and not lesson["total"].stale


def test_a_job_that_cannot_run_keeps_its_result():
    def work(progress):
        raise he.ModelError("No <b>draws</b>.")

    job = he.teach.job("job", "Run", work, default=lambda: 1)
    job._run()
    assert job.value == 1 and "No &lt;b&gt;draws" in job._html()


def test_settings_from_a_link_are_checked_one_by_one():
    controls = {name: he.teach.slider(name, 0, 10, value=5) for name in "abcd"}
    panel = he.teach.panel("p", controls)
    panel._restore({"a": 7, "b": 11, "c": "7", "d": float("nan"), "gone": 1})
    assert panel.value == {"a": 7, "b": 5, "c": 5, "d": 5}
    with pytest.raises(KeyError, match='no control "e"'):
        panel["e"]


def test_a_percentage_slider_gives_clean_proportions():
    panel = he.teach.panel("p", {"r": he.teach.slider("r", 0, 0.1, value=0, percent=True)})
    panel._built["r"][0]._update(3.5)
    assert panel["r"] == 0.035


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: he.teach.slider("x", 0, 1, value=2), "runs from 0 to 1, not to 2"),
        (lambda: he.teach.slider("x", 0, float("inf"), value=2), "finite ends"),
        (lambda: he.teach.slider("x", steps=[1, 10], value=2), "takes one of"),
        (lambda: he.teach.choice("x", ["Low"], value="low"), 'Did you mean "Low"'),
        (lambda: he.teach.grid("x", pd.DataFrame([[5]]), low=0, high=1), "from 0 to 1, not 5"),
        (lambda: he.teach.kept_text("x").set("x" * 1_000_001), "the limit is 1,000,000"),
        (lambda: he.teach.note("x", kind="synthetc"), 'Did you mean "synthetic"'),
        (lambda: he.teach.data_path("nothing.csv"), 'no data file "nothing.csv"'),
        (lambda: he.teach.show_code(len), "cannot be found"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(he.ModelError, match=words):
        make()


def test_labels_stay_text():
    label = "<b>x</b>"
    for part in (
        he.teach.figures({label: (label, label)}),
        he.teach.table(pd.DataFrame({label: [label]}, index=[label]), caption=label),
        he.teach.comparison([(label, label, label, label)], source=label),
    ):
        assert label not in part.text and "&lt;b&gt;x" in part.text


def test_ours_takes_the_published_form():
    rows = [("a", 0.5294, "52.9%"), ("b", -36.0541, "-£36.05"), ("c", 1.22843, "1.2284")]
    text = he.teach.comparison(rows, source="x").text
    assert all(f">{ours}</td>" in text for ours in ("52.9%", "−£36.05", "1.2284"))


def test_code_is_shown_as_written():
    text = run(SAMPLE).text.replace(" ", "")
    assert "returnthreshold*0.5/(1+discount)-price" in text and "@app" not in text


def test_a_courses_own_data_comes_first(tmp_path, monkeypatch):
    (tmp_path / "README.md").touch()
    monkeypatch.setenv("HECORE_DATA", str(tmp_path))
    assert he.teach.data_path("README.md") == tmp_path / "README.md"
