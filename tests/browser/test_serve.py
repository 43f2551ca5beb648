"""``hecore serve``, on the small sample course."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.harness import SAMPLE, Visitor, local_server


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("work")


@pytest.fixture(scope="module")
def reader(browser, work):
    with local_server(SAMPLE, "--work", work) as url, Visitor(browser, url) as reader:
        yield reader


def test_a_lesson_runs_on_this_computer(reader):
    assert urlsplit(reader.url).hostname == "127.0.0.1"
    front = reader.open()
    expect(front.locator("[data-lesson-entry]")).to_have_count(2)
    expect(front.locator("footer")).to_contain_text("after a change of port")
    lesson = reader.open_lesson("discounting")
    lesson.set_slider("Discount rate", 0)
    lesson.press("Double it")
    assert "£14,000.00. Solutions: 0." in lesson.text()
    expect(lesson.page.locator("a.he-term")).to_have_count(2)
    lesson.page.close()


def test_edits_are_saved_to_a_copy(reader, work):
    original = SAMPLE / "notebooks" / "discounting.py"
    before = original.read_bytes()
    editor = reader.open_lesson("discounting", "edit")
    with editor.page.expect_response(
        lambda reply: reply.url.endswith("/save") and "6 * 7" in reply.request.post_data
    ):
        editor.edit_cell("Impatience", "mo.md(f'Now {6 * 7}')")
    assert "Now 42" in editor.text()
    assert "6 * 7" in (work / "discounting.py").read_text(encoding="utf-8")
    assert original.read_bytes() == before


def test_reproductions_are_gathered_on_request(reader):
    expect(reader.open("reproductions").locator("main")).to_contain_text(
        "Ours 7000", timeout=90_000
    )


@pytest.mark.parametrize("header", [{"Origin": "http://localhost:1"}, {"Host": "other.test"}])
def test_it_answers_only_its_own_pages(reader, header):
    assert reader.context.request.get(f"{reader.url}discounting/", headers=header).status == 403
