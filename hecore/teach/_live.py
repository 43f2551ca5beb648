"""What panels, exercises, jobs and kept text share: a key, a memory, and a line to the page.

All use of marimo's internals is here, which is one reason why marimo is pinned.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import Any
from uuid import uuid4

import marimo as mo
from marimo._plugins.core.web_component import _build_attr
from marimo._plugins.ui._core.ui_element import UIElement
from marimo._runtime.context import safe_get_context
from marimo._runtime.output._output import write_internal

from hecore._errors import ModelError
from hecore._paths import bundled_course


@dataclass
class Session:
    """One learner's open lesson."""

    # marimo holds widgets weakly, and an exercise is not bound to a name.
    parts: dict[tuple[str, str], Part] = field(default_factory=dict)
    memory: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)
    styled_cell: str | None = None


_outside_marimo = Session()


def session() -> Session:
    """The current session. `marimo run` serves many from one process, so it lives on the kernel."""
    context = safe_get_context()
    if context is None:
        return _outside_marimo
    return context.__dict__.setdefault("_hecore_session", Session())


def _cell() -> Any:
    context = safe_get_context()
    return context.cell_id if context else None


def _keep_private_names() -> None:
    """marimo drops a cell's `_names` once it has run, but a part calls its lambdas later."""
    context = safe_get_context()
    if context and (cell := context.graph.cells.get(_cell())):
        cell.closed_over_temporaries.update(cell.temporaries)


def styled(markup: str) -> str:
    """Add the style sheet to the first cell that needs it, for notebooks opened in plain marimo."""
    cell, current = _cell(), session()
    if cell is None or sys.platform == "emscripten" or current.styled_cell not in (None, cell):
        return markup
    current.styled_cell = cell
    sheet = bundled_course() / "site" / "assets" / "teach.css"
    if not sheet.is_file():
        return markup
    # marimo copies a sheet with this title into its widgets.
    return f'{markup}<style title="marimo-custom">{sheet.read_text("utf-8")}</style>'


def show_value(widget: UIElement[Any, Any], value: Any) -> None:
    """Move a widget on the page, without that counting as the learner's action."""
    widget._update_value(value)
    if safe_get_context():
        widget._send_message({"type": "marimo-ui-value-update", "value": value}, None)


def with_label(widget: UIElement[Any, Any], label: str) -> str:
    """The markup of a widget that was made with no label, with this HTML as its label."""
    return widget.text.replace("data-label='null'", _build_attr("label", label))


def button(label: str, action: Callable[[], None], name: str) -> tuple[Any, str]:
    """A button and its markup."""
    widget = mo.ui.button(label=escape(label), on_change=lambda _: action())
    return widget, f'<span class="he-button" data-he-action="{name}">{widget.text}</span>'


class _Channel(UIElement[Any, Any]):
    """An invisible element through which the page's script and Python exchange saved work."""

    def __init__(self, receive: Callable[[Any], None]) -> None:
        super().__init__("marimo-dict", {}, None, receive, {"element-ids": {}})

    def _convert_value(self, value: Any) -> Any:
        return value


class Part:
    """Something on the page whose state outlives a rerun of its cell."""

    _kind = ""
    # marimo asks this of whatever is announced as changed state.
    allow_self_loops = False

    def __init__(self, key: str) -> None:
        if not isinstance(key, str) or not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,79}", key):
            raise ModelError(
                f"The key {key!r} of this {self._kind} must be up to 80 lower-case letters, "
                'digits, "-" and "_".'
            )
        self.key = key
        self._cell = _cell()
        _keep_private_names()
        self._memory = session().memory.setdefault((self._kind, key), {})
        session().parts[self._kind, key] = self
        self._channel = _Channel(self._receive)
        self._widgets: list[Any] = []

    def _html(self) -> str:
        raise NotImplementedError

    def _restore(self, saved: dict[str, Any]) -> None:
        """Take state from the page. It may come from a link, a file or an older release."""

    def _receive(self, message: Any) -> None:
        if isinstance(message, dict) and isinstance(message.get("restore"), dict):
            self._restore(message["restore"])

    def _tell_page(self, state: dict[str, Any]) -> None:
        if safe_get_context():
            message = {"type": "hecore", "kind": self._kind, "key": self.key}
            self._channel._send_message({**message, "state": json.dumps(state)}, None)

    def _button(self, label: str, action: Callable[[], None], name: str) -> str:
        widget, markup = button(label, action, name)
        self._widgets.append(widget)
        return markup

    def _rerun_readers(self) -> None:
        if context := safe_get_context():
            context.register_state_update(self)  # type: ignore[arg-type]

    def _redraw(self) -> None:
        context = safe_get_context()
        if context and self._cell is not None:
            # A widget made while drawing would otherwise take the id of the cell's first one.
            with context.provide_ui_ids(uuid4().hex):
                write_internal(self._cell, self)

    def _frame(self, body: str, attributes: str = "") -> str:
        return (
            f'<div class="he-teach" data-he-{self._kind}="{self.key}" {attributes}>'
            f'<span hidden data-he-channel="{self._kind}:{self.key}">{self._channel.text}</span>'
            f"{body}</div>"
        )

    def _mime_(self) -> tuple[str, str]:
        return "text/html", styled(self._html())
