"""Live charts wait until they are wanted, and are updated in place."""

import pytest

CHARTS = '.he-side:has([data-he-panel="threshold"]) canvas'


@pytest.fixture(scope="module")
def lesson(open_lesson):
    return open_lesson("three-state")


def pictures(lesson):
    # Vega settles a chart's last pixel of width only when it is fitted again.
    for _ in range(2):
        lesson.page.evaluate("dispatchEvent(new Event('resize'))")
        lesson.wait_idle()
    return lesson.page.locator(CHARTS).evaluate_all(
        """canvases => canvases.map((canvas) => {
            const known = canvas.known ?? false;
            canvas.known = true;
            return { known, words: canvas.parentElement.ariaLabel, pixels: canvas.toDataURL() };
        })"""
    )


def test_every_chart_is_drawn_without_scrolling_to_it(lesson):
    charts = lesson.page.locator('#root marimo-mime-renderer[data-mime*="vegalite"]')
    assert lesson.page.locator("#root .vega-embed canvas").count() >= charts.count() > 0


def test_an_updated_chart_is_the_same_as_one_drawn_afresh(lesson):
    before = pictures(lesson)
    for threshold in (12_000, 25_000, 17_500):  # By the last, the draws are sent by name alone.
        lesson.set_slider("Threshold", threshold)
    sent = lesson.page.locator(CHARTS.replace("canvas", "marimo-mime-renderer")).first
    assert len(sent.get_attribute("data-data")) < 20_000
    updated = pictures(lesson)
    for _ in range(2):  # A change of theme compiles each chart again.
        canvas = lesson.page.locator(CHARTS).first.element_handle()
        lesson.page.get_by_role("button", name="Dark theme").click()
        lesson.page.wait_for_function("canvas => !canvas.isConnected", arg=canvas)
        lesson.wait_idle()
    fresh = pictures(lesson)
    assert len(before) == 2
    for old, new, afresh in zip(before, updated, fresh, strict=True):
        assert new["known"] and not afresh["known"]
        assert "£17,500" in new["words"] and new["words"] == afresh["words"]
        assert old["pixels"] != new["pixels"]
        assert hash(new["pixels"]) == hash(afresh["pixels"])
    # Back at the start, they are the charts that came with their draws in them.
    with lesson.rerun():
        lesson.page.locator('[data-he-panel="threshold"]').get_by_role("button").click()
    assert [hash(x["pixels"]) for x in pictures(lesson)] == [hash(x["pixels"]) for x in before]
