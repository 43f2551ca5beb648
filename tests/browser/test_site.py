"""The site's own behaviour, on the small sample course."""

import shutil
from itertools import pairwise
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.harness import SAMPLE, Visitor, accessibility_faults, build_site, host

PAGES = ["", "glossary/", "python/", "reproductions/", "search/?q=cost"]


def total(rate):
    return f"£{sum(cost / (1 + rate) ** t for t, cost in enumerate([1000, 2000, 4000])):,.2f}"


@pytest.fixture(scope="module")
def reader(browser, sample_site):
    with Visitor(browser, sample_site.url) as reader:
        yield reader


@pytest.fixture(scope="module")
def opened(browser, sample_site):
    """A first visit, by a link to a heading, and what was seen before Python was live."""
    sample_site.requests.clear()
    with Visitor(browser, sample_site.url) as first:
        first.context.add_init_script(
            "document.addEventListener('hecore:ready', () => (window.announced = true))"
        )
        lesson = first.open_lesson("discounting", suffix="?from=mail#impatience", wait=False)
        lesson.page.wait_for_function("scrollY > 0")
        lesson.page.evaluate("scrollBy(0, -200)")
        top = lesson.page.locator("#he-still #impatience").bounding_box()["y"]
        status = lesson.page.text_content("#he-status")
        lesson.wait_ready().page.wait_for_selector("html[data-offline=ready]")
        yield SimpleNamespace(lesson=lesson, top=top, status=status, asked=[*sample_site.requests])


@pytest.fixture
def lesson(opened):
    return opened.lesson


def test_going_live_keeps_the_readers_place_and_address(opened, lesson):
    assert "You can read on" in opened.status
    assert lesson.page.locator("#impatience").bounding_box()["y"] == pytest.approx(
        opened.top, abs=8
    )
    assert lesson.page.url.endswith("discounting/?from=mail#impatience")
    assert lesson.page.evaluate("window.announced")


def test_a_run_page_loads_only_what_it_uses(opened):
    asked = " ".join(opened.asked)
    assert "pandas-" in asked
    assert not [name for name in ("jedi-", "docutils-", "scipy-", "altair-") if name in asked]
    assert len({path for path in opened.asked if "/marimo-" in path and path.endswith(".js")}) < 10


def test_controls_rerun_the_model_on_the_courses_data_and_settings(lesson):
    assert f"{total(0.035)}. Solutions: 0." in lesson.text()
    lesson.set_slider("Discount rate", 6)
    assert total(0.06) in lesson.text()
    lesson.page.get_by_role("slider", name="Discount rate").focus()
    with lesson.rerun():
        lesson.page.keyboard.press("ArrowRight")
    assert total(0.065) in lesson.text()


def test_a_term_is_linked_once_and_explained_in_place(lesson):
    terms = lesson.page.locator("a.he-term")
    expect(terms).to_have_text(["present value", "QALYs"])
    terms.last.press("Enter")
    expect(lesson.page.get_by_role("dialog")).to_contain_text("weighted by its quality")
    lesson.page.keyboard.press("Escape")
    expect(terms.last).to_be_focused()


def test_a_live_lesson_is_accessible_in_both_themes_and_fits_a_phone(lesson):
    page = lesson.page
    page.set_viewport_size({"width": 375, "height": 700})
    for theme in ("dark", "light"):
        page.get_by_role("button", name="Dark theme").click()
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        expect(page.locator(f"body.{theme}-theme")).to_be_attached()
        page.wait_for_function("!document.getAnimations().length")
        assert accessibility_faults(page) == []
    assert lesson.overflow() == 0
    page.set_viewport_size({"width": 1100, "height": 800})


def test_stacked_blocks_are_evenly_parted(lesson):
    stack = lesson.page.locator("#root div:has(> .markdown > #two-tables)")
    boxes = [each.bounding_box() for each in stack.locator("h2, .paragraph, .he-table").all()[:4]]
    gaps = [below["y"] - above["y"] - above["height"] for above, below in pairwise(boxes)]
    assert gaps == pytest.approx([16] * 3, abs=1)


def test_print_has_the_whole_lesson_and_no_navigation(lesson):
    lesson.page.emulate_media(media="print")
    expect(lesson.page.locator(".he-masthead")).to_be_hidden()
    assert lesson.page.pdf().count(b"/Type /Page\n") >= 3
    lesson.page.emulate_media(media="screen")


def test_a_lesson_opens_offline_after_one_visit(lesson, sample_site):
    sample_site.down = True
    try:
        lesson.page.context.new_cdp_session(lesson.page).send("Network.clearBrowserCache")
        lesson.page.reload()
        lesson.wait_ready().set_slider("Discount rate", 1)
        assert total(0.01) in lesson.text()
        expect(lesson.page.locator("#root .vega-embed :is(canvas, svg.marks)")).to_be_visible()
        lesson.page.goto(f"{sample_site.url}packages/")
        expect(lesson.page.locator("h1")).to_have_text("You are offline")
    finally:
        sample_site.down = False


def test_a_republished_site_is_picked_up_whole(browser, sample_site, tmp_path):
    site = shutil.copytree(sample_site.folder, tmp_path / "site")
    course = shutil.copytree(SAMPLE, tmp_path / "course")
    with host(site) as server, Visitor(browser, server.url) as reader:
        page = reader.open("glossary/")
        page.wait_for_selector("html[data-offline=ready]")
        old = page.locator("script[src$='course.js']").get_attribute("src").removeprefix("../")
        (course / "glossary.toml").write_text('[[term]]\nname = "New"\ndefinition = "Fresh."')
        build_site(site, course=course)
        assert not (site / old).exists()
        for server.down in (False, True):
            page.reload()
            expect(page.locator("dt")).to_have_text("New")
            assert page.evaluate("hecore.terms[0].definition") == "Fresh."
            page.wait_for_selector("html[data-offline=ready]")
        assert not page.evaluate("old => caches.match(hecore.address(old)).then(Boolean)", old)


def test_further_packages_load_for_the_page_that_needs_them(reader):
    lesson = reader.open_lesson("packages")
    assert "SciPy says 3.1781. The workbook says 42; emcee took 7." in lesson.text()
    lesson.page.close()


@pytest.fixture(scope="module")
def still(browser, sample_site):
    """The lesson on a phone with no scripts."""
    with Visitor(browser, sample_site.url, width=375, java_script_enabled=False) as reader:
        yield reader.open("discounting/")


def test_without_scripts_the_text_and_charts_are_there(still):
    expect(still.get_by_text(total(0.035))).to_be_visible()
    expect(still.locator("math mfrac")).to_be_visible()
    assert still.get_by_alt_text("Later costs count for less").bounding_box()["width"] == 343
    first, second = (sign.bounding_box()["x"] for sign in still.locator("mtd mo:text('=')").all())
    assert first == pytest.approx(second, abs=1)


def test_on_a_phone_a_table_wraps_or_shows_that_it_scrolls(still):
    fitting, wide = still.locator(".hecore-table > div").all()
    hidden = "box => box.scrollWidth - box.clientWidth"
    assert fitting.evaluate(hidden) == 0 < wide.evaluate(hidden)
    for box, shaded in ((fitting, False), (wide, True)):
        box.scroll_into_view_if_needed()
        at = box.bounding_box()
        edge = {"x": at["x"] + at["width"] - 6, "y": at["y"] + 4, "width": 4, "height": 8}
        before = still.screenshot(clip=edge)
        box.evaluate("box => (box.style.background = 'none')")
        assert (still.screenshot(clip=edge) != before) == shaded


@pytest.mark.parametrize("missing", [r"\.wasm", r"/pandas-", "/pack-start", "/pack-outputs"])
def test_if_python_cannot_start_the_lesson_says_so_and_is_readable(browser, sample_site, missing):
    with host(sample_site.folder) as server, Visitor(browser, server.url) as reader:
        server.missing = missing
        page = reader.open("discounting/")
        expect(page.locator("html")).to_have_attribute("data-kernel", "failed", timeout=90_000)
        expect(page.locator("#he-status")).to_contain_text("Check your connection")
        expect(page.locator("#he-still").get_by_text(total(0.035))).to_be_visible()


def test_the_front_page_leads_to_the_lessons_and_fetches_python_ahead(browser, sample_site):
    with Visitor(browser, sample_site.url) as reader:
        with reader.context.expect_event("request", lambda request: ".asm.wasm" in request.url):
            page = reader.open()
        expect(page.locator("h1")).to_have_text("A sample <b>course</b>")
        expect(page.locator("#contents h2")).to_have_text(["Part 1 Basics", "Part 2 Extras"])
        entry = page.locator("[data-lesson-entry=packages]")
        expect(entry).to_contain_text("5 min After Discounting")
        entry.get_by_role("link", name="Māori & other labels").click()
        page.get_by_role("link", name="Previous").click()
        expect(page.get_by_role("link", name="Next")).to_have_attribute("href", "../packages/")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the notebook").click()
        notebook = SAMPLE / "notebooks" / "discounting.py"
        assert download.value.path().read_bytes() == notebook.read_bytes()


def test_the_reference_pages_are_linked_from_every_page(reader):
    page = reader.open("search/")
    for link, words in (("Python for R and Excel", "=MMULT"), ("Glossary", "weighted by its")):
        page.get_by_role("navigation", name="Reference").get_by_role("link", name=link).click()
        expect(page.locator("main")).to_contain_text(words)
    page.close()


def test_search_finds_a_section(reader):
    page = reader.open("search/")
    page.get_by_role("searchbox").fill("ZEUGMA word")
    expect(page.locator("#he-results a")).to_have_text(["Impatience"])
    assert page.get_attribute("#he-results a", "href").endswith("discounting/#impatience")
    page.close()


def test_reproductions_come_from_the_lessons_outputs(reader):
    page = reader.open("reproductions/")
    expect(page.locator("#discounting")).to_contain_text("Ours 7000, published 7001.")
    expect(page.locator("#discounting")).to_contain_text("The source adds one too many.")
    page.close()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_other_pages_are_accessible_and_fit_a_phone(browser, sample_site, theme):
    with Visitor(browser, sample_site.url, width=375, color_scheme=theme) as reader:
        for path in PAGES:
            page = reader.open(path)
            assert page.get_attribute("html", "data-theme") == theme
            assert accessibility_faults(page) == [], path
            assert page.evaluate("document.documentElement.scrollWidth") == 375, path
            page.close()
