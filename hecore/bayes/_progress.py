"""Reports of a sampler's progress."""

from __future__ import annotations

import sys
from collections.abc import Callable

from hecore._errors import ModelError

Progress = Callable[[int, int], object] | bool | None


def reporter(progress: Progress, total: int) -> Callable[[int], None]:
    """Pass on about 100 reports, as each may redraw a page. The last has done == total."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise ModelError(f"progress must be True or a function of (done, total), not {progress!r}.")
    show = _terminal if progress is True else progress
    shown = -1

    def report(done: int) -> None:
        nonlocal shown
        if callable(show) and (percent := 100 * done // total) > shown:
            shown = percent
            show(done, total)

    report(0)
    return report


def _terminal(done: int, total: int) -> None:
    bar = "#" * (30 * done // total)
    end = "\n" if done == total else ""
    print(f"\r[{bar:<30}] {done:,} of {total:,}", end=end, file=sys.stderr, flush=True)
