"""Gather, from lessons' outputs, the search index and the comparisons with published results."""

from __future__ import annotations

import ast
import re
import textwrap
from typing import Any

from hecore.publish._course import Course, Lesson
from hecore.publish._html import Element, parse
from hecore.publish._stored import Stored

_HEADINGS = ("h1", "h2", "h3")


def sections(markup: str, page: str, address: str) -> list[dict[str, Any]]:
    """Search entries for a page, one a heading."""
    entries = [{"page": page, "heading": "", "address": address, "text": ""}]

    def visit(element: Element) -> None:
        if element.tag in _HEADINGS[1:]:
            anchor = f"#{element.attributes['id']}" if "id" in element.attributes else ""
            heading = " ".join(element.text().split())
            entries.append(
                {"page": page, "heading": heading, "address": address + anchor, "text": ""}
            )
        elif any(inner.tag in _HEADINGS[1:] for inner in element.walk()):
            for child in element.children:
                visit(child if isinstance(child, Element) else Element(children=[child]))
        else:
            entries[-1]["text"] += element.text()

    visit(parse(markup))
    return [entry | {"text": " ".join(entry["text"].split())} for entry in entries]


def _prose(lesson: Lesson) -> str:
    """A notebook's Markdown as HTML, for a lesson that has not been run."""
    import markdown

    try:
        calls = [n for n in ast.walk(ast.parse(lesson.source())) if isinstance(n, ast.Call)]
    except SyntaxError:
        return ""
    texts = []
    for call in sorted(calls, key=lambda call: call.lineno):
        if getattr(call.func, "attr", "") == "md" and call.args:
            parts = getattr(call.args[0], "values", [call.args[0]])
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "…" for p in parts)
            texts.append(textwrap.dedent(text))
    return markdown.markdown("\n\n".join(texts), extensions=["toc"])


def search_index(course: Course, stored: dict[str, Stored]) -> list[dict[str, Any]]:
    entries = []
    for lesson in course.lessons:
        copy = stored.get(lesson.slug)
        markup = "".join(cell for _, cell in copy.cells) if copy else _prose(lesson)
        entries += sections(markup, lesson.title, f"{lesson.slug}/")
    for term in course.glossary:
        text = " ".join([term.definition, *(f"({name})" for name in term.also)])
        address = f"glossary/#{term.anchor}"
        entries.append({"page": "Glossary", "heading": term.name, "address": address, "text": text})
    return entries


def marked(stored: Stored, attribute: str) -> list[str]:
    """The HTML of each element that has the attribute, fit to stand under a lesson's heading."""
    found = []
    for _, cell in stored.cells:
        if attribute not in cell:
            continue
        for element in parse(cell).walk():
            if attribute in element.attributes:
                for inner in element.walk():
                    inner.attributes.pop("id", None)
                    inner.tag = re.sub(r"^h[1-6]$", "h3", inner.tag)
                found.append(str(element))
    return found
