"""Rules and words to lay over another chart."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from hecore._errors import ModelError
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer, numbers, records
from hecore.charts._style import INK, PAPER, Options


def lettering(rows: list[dict[str, Any]], encoding: Any = None, **properties: Any) -> list[Layer]:
    """Text with a halo, so that it can be read over lines and points."""
    mark = {"type": "text", "fontSize": 11, "color": INK, **properties}
    halo = mark | {"stroke": PAPER, "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.8}
    return [Layer(each, rows, (), encoding or {}) for each in (halo, mark)]


def _inwards(gap: int) -> dict[str, Any]:
    """Words run towards the middle of the chart, so that they stay inside it."""
    right = "scale('x', datum.x) > width * 0.6"
    return {
        "align": {"expr": f"{right} ? 'right' : 'left'"},
        "dx": {"expr": f"{right} ? -{gap} : {gap}"},
        "limit": {"expr": "width * 0.6"},
    }


def rule(
    *,
    x: Any = None,
    y: Any = None,
    slope: float | None = None,
    label: str = "",
    dashed: bool = True,
    **options: Unpack[Options],
) -> Chart:
    """Upright lines at `x`, level lines at `y`, or a line of some `slope` that meets x = 0 at `y`.

    >>> rule(x=20_000, label="Threshold").description
    'A line marks Threshold.'
    """
    if (x is None) == (y is None and slope is None):
        raise ModelError("Give a rule x, or y, or a slope. For two rules, add one to another.")
    line = {"type": "rule", "color": INK, "opacity": 0.65, "strokeDash": [5, 4] if dashed else []}
    words: dict[str, Any]
    if slope is not None:
        rise, start = numbers("the slope and intercept", [slope, y or 0]).tolist()
        if not np.isfinite([rise, start]).all():
            raise ModelError(f"A rule needs a finite slope and intercept, not {rise} and {start}.")
        left, right = (f"scale('y', {start} + {rise} * domain('x')[{end}])" for end in (0, 1))
        ends = {"x": 0, "x2": {"expr": "width"}, "y": {"expr": left}, "y2": {"expr": right}}
        layers = [Layer(line | ends | {"clip": True}, [{}])]
        # The label sits where the line leaves the chart on the right, top or bottom.
        level = f"clamp({right}, 8, height - 8)"
        leaves = f"scale('x', (invert('y', {level}) - {start}) / {rise})" if rise else "width"
        rows: list[dict[str, Any]] = [{"text": label}]
        words = {"x": {"expr": f"clamp({leaves}, {6 * len(label) + 10}, width)"}, "dx": -8}
        words |= {"y": {"expr": level}, "align": "right", "baseline": "bottom"}
        words["dy"] = {"expr": f"{level} < 16 ? 4 : -3"}
    else:
        axis, values = ("y", numbers("y", y)) if x is None else ("x", numbers("x", x))
        found = records(**{axis: values[np.isfinite(values)]})
        layers, rows = [Layer(line, found)], [row | {"text": label} for row in found[:1]]
        if x is None:
            words = {"x": {"expr": "width"}, "align": "right", "dx": -3, "dy": -8}
        else:
            words = {"y": 8, **_inwards(5)}
    if label:
        layers += lettering(rows, **words)
    return Chart(layers, options, {"summary": f"A line marks {label}." if label else ""})


def text(x: Any, y: Any, words: Any, **options: Unpack[Options]) -> Chart:
    """Words beside one place, or beside each of several.

    >>> text(1, 2, "Best").description
    'Labels: Best.'
    """
    said = [words] if isinstance(words, str) else [str(word) for word in words]
    rows = records(x=numbers("x", x), y=numbers("y", y), text=said)
    below = {"expr": "scale('y', datum.y) < 16 ? 10 : -9"}
    layers = lettering(rows, dy=below, **_inwards(6))
    return Chart(layers, options, {"summary": f"Labels: {', '.join(said[:12])}."})
