import pytest

from hecore.teach import _live


@pytest.fixture(autouse=True)
def new_session(monkeypatch):
    monkeypatch.setattr(_live, "_outside_marimo", _live.Session())
