"""A small HTML tree, enough to rewrite cell outputs without disturbing what it leaves alone."""

from __future__ import annotations

import html
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

_VOID = {"area", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "wbr"}
_RAW = {"script", "style"}
_INLINE = {"a", "abbr", "b", "code", "em", "i", "span", "strong", "sub", "sup"}


@dataclass
class Element:
    """``children`` holds elements and strings of HTML. The root's tag is empty."""

    tag: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[Element | str] = field(default_factory=list)

    def walk(self) -> Iterator[Element]:
        yield self
        for child in self.children:
            if isinstance(child, Element):
                yield from child.walk()

    def inner(self) -> str:
        return "".join(map(str, self.children))

    def text(self) -> str:
        parts = (html.unescape(c) if isinstance(c, str) else c.text() for c in self.children)
        inline = self.tag in _INLINE and "paragraph" not in self.attributes.get("class", "")
        gap = "" if inline else " "
        return "" if self.tag in _RAW else gap + "".join(parts) + gap

    def __str__(self) -> str:
        if not self.tag:
            return self.inner()
        attributes = "".join(f' {k}="{html.escape(v)}"' for k, v in self.attributes.items())
        end = "" if self.tag in _VOID else f"{self.inner()}</{self.tag}>"
        return f"<{self.tag}{attributes}>{end}"


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Element()]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = Element(tag, {name: value or "" for name, value in attrs})
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth].tag == tag:
                del self.open[depth:]
                return

    def handle_data(self, data: str) -> None:
        raw = self.open[-1].tag in _RAW
        self.open[-1].children.append(data if raw else html.escape(data, quote=False))


def parse(markup: str) -> Element:
    """Parse a fragment, closing whatever it leaves open.

    >>> str(parse("<p class='a'>1 &lt; 2<br>"))
    '<p class="a">1 &lt; 2<br></p>'
    """
    parser = _Parser()
    parser.feed(markup)
    parser.close()
    return parser.open[0]
