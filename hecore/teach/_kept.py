"""Text that the site keeps across reloads."""

from __future__ import annotations

from typing import Any

from hecore._errors import ModelError
from hecore.teach._live import Part

_MOST_CHARACTERS = 1_000_000


class KeptText(Part):
    """A piece of text state. Made by `kept_text`."""

    _kind = "text"

    def __init__(self, key: str, default: str) -> None:
        super().__init__(key)
        self._default = default

    @property
    def value(self) -> str:
        """The text as last set, in this visit or an earlier one."""
        return str(self._memory.get("text", self._default))

    def set(self, text: str) -> None:
        """Keep new text, and rerun the other cells that read it."""
        if not isinstance(text, str):
            raise ModelError(f'"{self.key}" keeps text, not {type(text).__name__}.')
        if len(text) > _MOST_CHARACTERS:
            raise ModelError(
                f'"{self.key}" would have {len(text):,} characters, and the limit is '
                f"{_MOST_CHARACTERS:,}. Save it as a file instead."
            )
        if text != self.value:
            self._restore({"text": text})
            self._tell_page({"text": text})

    def _restore(self, saved: dict[str, Any]) -> None:
        text = saved.get("text", self._default)
        if isinstance(text, str) and text != self.value:
            self._memory["text"] = text
            self._rerun_readers()

    def _html(self) -> str:
        return self._frame("")


def kept_text(key: str, default: str = "") -> KeptText:
    """Up to a million characters that outlast a reload. Show it in a cell of its own.

    >>> notes = kept_text("notes")
    >>> notes.set("Check the discount rate.")
    >>> notes.value
    'Check the discount rate.'
    """
    return KeptText(key, default)
