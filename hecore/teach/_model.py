"""The way in to the model editor, which other lessons should not have to load."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hecore.files import ModelFile
    from hecore.teach._model_editor import ModelEditor


def model_editor(key: str, starts: Mapping[str, ModelFile]) -> ModelEditor:
    """Tables in which to build a model, with saving and exports. Show it in a cell of its own.

    It opens with kept work, or else the first of `starts`. Cells that read `.value` follow edits.

    >>> from hecore.files import ModelFile
    >>> model_editor("model", {"Blank": ModelFile()}).value.states
    ()
    """
    from hecore.teach._model_editor import ModelEditor

    return ModelEditor(key, starts)
