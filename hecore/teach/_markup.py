"""Turning an author's text, charts and functions into HTML."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import lru_cache
from html import escape
from typing import Any

import marimo as mo

from hecore._errors import ModelError


@lru_cache(maxsize=2048)
def markdown(text: str) -> str:
    """Markdown as HTML. Cached, because a cell that a slider reruns repeats most of its text."""
    return mo.md(text).text


def render(item: Any) -> str:
    """Text is Markdown, a list is stacked, and anything else is shown as marimo would show it."""
    if item is None:
        return ""
    if isinstance(item, str):
        return markdown(item)
    if isinstance(item, list | tuple):
        return "".join(f'<div class="he-item">{render(each)}</div>' for each in item)
    return mo.as_html(item).text


def source_of(function: Callable[..., Any]) -> str:
    """A function's source without marimo's decorator."""
    try:
        source = textwrap.dedent(inspect.getsource(function))
    except (OSError, TypeError) as error:
        raise ModelError(
            f"The source of {function!r} cannot be found. Pass a function defined in the notebook."
        ) from error
    return re.sub(r"\A@app\.(function|class_definition).*\n", "", source).rstrip()


@lru_cache(maxsize=256)
def code_block(source: str) -> str:
    """Highlighted Python, in which a long line wraps under its own indent."""
    from pygments.lexers.python import PythonLexer  # type: ignore[import-untyped]

    kinds = {"Keyword": "k", "Comment": "c", "String": "s", "Number": "n", "Function": "f"}
    lines = [""]
    for token, text in PythonLexer(stripnl=False).get_tokens(source):
        kind = next((kinds[name] for name in token if name in kinds), None)
        for position, piece in enumerate(text.split("\n")):
            if position:
                lines.append("")
            piece = escape(piece)
            lines[-1] += f'<span class="he-{kind}">{piece}</span>' if kind and piece else piece
    body = "".join(
        f'<span class="he-line" style="--indent:{len(plain) - len(plain.lstrip())}ch">'
        f"{line}&#10;</span>"
        for plain, line in zip(source.split("\n"), lines, strict=False)
    )
    return f'<pre class="he-code"><code>{body}</code></pre>'
