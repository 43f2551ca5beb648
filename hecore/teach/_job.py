"""A long computation behind a button."""

from __future__ import annotations

import copy
import time
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from hecore._errors import ModelError
from hecore.teach._live import Part

Progress = Callable[[int, int], None]


def _equal(one: Any, other: Any) -> bool:
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_equal(one[name], other[name]) for name in one)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_equal, one, other))
    if isinstance(one, pd.DataFrame | pd.Series):
        return one.equals(other)
    return bool(np.array_equal(one, other))


def _snapshot(inputs: Any) -> Any:
    """Copy containers only: a copy of any other object might not equal the original."""
    if isinstance(inputs, dict):
        return {name: _snapshot(each) for name, each in inputs.items()}
    return copy.copy(inputs) if isinstance(inputs, list | np.ndarray | pd.DataFrame) else inputs


class Job(Part):
    """The latest result of a computation, and the button that runs it again. Made by `job`."""

    _kind = "job"

    def __init__(
        self,
        key: str,
        label: str,
        work: Callable[[Progress], Any],
        default: Callable[[], Any],
        inputs: Any,
        default_note: str,
    ) -> None:
        super().__init__(key)
        self._work, self._inputs = work, _snapshot(inputs)
        self._fraction: float | None = None
        self._fault = ""
        self._start = self._button(label, self._run, "run")
        if "value" not in self._memory:
            self._memory.update(value=default(), inputs=self._inputs, note=default_note, runs=0)

    @property
    def value(self) -> Any:
        """The latest result."""
        return self._memory["value"]

    @property
    def inputs(self) -> Any:
        """The inputs from which `value` was computed."""
        return self._memory["inputs"]

    @property
    def stale(self) -> bool:
        """Whether the inputs have changed since."""
        return not _equal(self._inputs, self.inputs)

    def _run(self) -> None:
        started = drawn = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal drawn
            if time.monotonic() - drawn > 0.2:
                self._fraction, drawn = done / max(total, 1), time.monotonic()
                self._redraw()

        self._fraction, self._fault = 0.0, ""
        self._redraw()
        try:
            value = self._work(progress)
            note = f"Finished in {time.monotonic() - started:.1f} seconds."
            self._memory.update(value=value, inputs=self._inputs, note=note)
            self._memory["runs"] += 1
            self._rerun_readers()
        except ModelError as error:
            self._fault = f"It could not run, so the earlier result stands. {error}"
        finally:
            self._fraction = None
            self._redraw()

    def _html(self) -> str:
        status, note, bar = "ready", self._memory["note"], ""
        if self._fraction is not None:
            status, note = "running", "Running…"
            bar = (
                f'<progress aria-label="Progress" max="1" value="{self._fraction:.3f}"></progress>'
            )
        elif self._fault:
            status, note = "failed", self._fault
        elif self.stale:
            status, note = "stale", "The results are from earlier settings. Run again to update."
        return self._frame(
            f'{self._start}<span class="he-aside" role="status">{escape(note)}</span>{bar}',
            f'data-he-status="{status}" data-he-runs="{self._memory["runs"]}"',
        )


def job(
    key: str,
    label: str,
    work: Callable[[Progress], Any],
    *,
    default: Callable[[], Any],
    inputs: Any = None,
    default_note: str = "Showing a first result. Press the button for a full run.",
) -> Job:
    """Put `work(progress)` behind a button. Until it is pressed, the value is `default()`.

    `inputs` is whatever the work depends on, such as a panel's values.

    >>> job("psa", "Run", lambda progress: "long run", default=lambda: "short run").value
    'short run'
    """
    return Job(key, label, work, default, inputs, default_note)
