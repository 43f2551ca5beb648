import pytest

NOTEBOOK = """import marimo

app = marimo.App()


@app.cell
def _():
    import marimo as mo

    {code}
    return
"""
SETTINGS = """version = 1
id = "test"
title = "Test"

[[lesson]]
slug = "one"
title = "One"
"""


@pytest.fixture
def make_course(tmp_path):
    """A course folder with one lesson, whose only cell ends with ``code``."""

    def make(settings=SETTINGS, *, extra="", code='mo.md("# One")'):
        folder = tmp_path / "my course ā"
        (folder / "notebooks").mkdir(parents=True, exist_ok=True)
        (folder / "course.toml").write_text(settings + extra, encoding="utf-8")
        (folder / "notebooks" / "one.py").write_text(NOTEBOOK.format(code=code), encoding="utf-8")
        return folder

    return make


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HECORE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
