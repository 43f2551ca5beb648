"""A path that the reader can play or step through. Vega runs it, so Python does nothing a frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from hecore._errors import ModelError
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer, numbers, records
from hecore.charts._notes import lettering
from hecore.charts._style import PALETTE, Options

_TICK = {"type": "timer", "throttle": 100}
_SO_FAR = ({"filter": "datum.step <= move"},)
_NOW = ({"filter": "datum.step == move"},)


def _controls(last: int) -> list[dict[str, Any]]:
    """Native inputs, so that a keyboard works them. Nothing moves until the reader asks."""
    stride = "(speed == 'Fast' ? 10 : speed == 'Medium' || tick % 8 == 0 ? 1 : 0)"
    return [
        {"name": "tick", "value": 0, "on": [{"events": _TICK, "update": "play ? tick + 1 : 0"}]},
        {
            "name": "play",
            "value": False,
            "bind": {"input": "checkbox", "name": "Play "},
            "on": [{"events": _TICK, "update": f"play && move < {last}"}],
        },
        {
            "name": "speed",
            "value": "Slow" if last <= 40 else "Medium" if last <= 400 else "Fast",
            "bind": {"input": "select", "options": ["Slow", "Medium", "Fast"], "name": "Speed "},
        },
        {
            "name": "move",
            "value": last,
            "bind": {"input": "range", "min": 0, "max": last, "step": 1, "name": "Move "},
            "on": [
                {"events": {"signal": "play"}, "update": f"play && move == {last} ? 0 : move"},
                {"events": _TICK, "update": f"play ? min(move + {stride}, {last}) : move"},
            ],
        },
    ]


def animated_path(
    x: Any,
    y: Any,
    *,
    captions: Sequence[str] | None = None,
    guides: Any = None,
    **options: Unpack[Options],
) -> Chart:
    """Points joined in order, with controls to play them or to step one move at a time.

    It opens at rest on the whole path. While a point is the latest, its entry in `captions` is
    written above, and its row of `guides` (points by x, y, x2, y2) is drawn as a thick line, to
    show where the move could have gone. A row of NaN draws nothing.

    >>> animated_path([0, 1, 1], [0, 0, 2], title="Across, then up").description
    'Across, then up. A path of 2 moves, which can be played or stepped through.'
    """
    across, up = numbers("x", x).ravel(), numbers("y", y).ravel()
    step = np.arange(len(across))
    rows = records(x=across, y=up, step=step)
    if len(rows) < 2 or not np.isfinite([across, up]).all():
        raise ModelError("A path needs two or more points, none of them missing or infinite.")
    layers = []
    if guides is not None:
        ends = numbers("guides", guides)
        if ends.shape != (len(rows), 4):
            raise ModelError(
                f"guides has shape {ends.shape}. Give x, y, x2 and y2 for each of the "
                f"{len(rows):,} points."
            )
        drawn = np.isfinite(ends).all(axis=1)
        left, low, right, high = ends[drawn].T
        spans = records(x=left, y=low, x2=right, y2=high, step=step[drawn])
        band = {"type": "rule", "color": PALETTE[1], "strokeWidth": 9, "opacity": 0.35}
        layers.append(Layer(band, spans, transform=_NOW))
    line = {"type": "line", "color": PALETTE[0], "strokeWidth": 1.2}
    line["opacity"] = 0.8 if len(rows) < 250 else 0.4
    order = {"order": {"field": "step", "type": "quantitative"}}
    layers += [
        Layer(line, rows, encoding=order, transform=_SO_FAR),
        Layer({"type": "point", "shape": "square", "color": PALETTE[0], "size": 60}, rows[:1]),
        Layer(
            {"type": "circle", "color": PALETTE[1], "size": 110, "opacity": 1}, rows, (), {}, _NOW
        ),
    ]
    if captions is not None:
        words = records(step=step, text=[str(caption) for caption in captions])
        halo, text = lettering(words, x=6, y=10, align="left", fontSize=12)
        layers += [Layer(each.mark, words, transform=_NOW) for each in (halo, text)]
    defaults = {
        "summary": f"A path of {len(rows) - 1:,} moves, which can be played or stepped through.",
        "controls": _controls(len(rows) - 1),
        "height": 320,
    }
    # Fixed ends keep the axes still while the path grows.
    for axis, values in (("x", across), ("y", up)):
        margin = 0.08 * np.ptp(values) or 1
        defaults[f"{axis}_domain"] = [values.min() - margin, values.max() + margin]
    return Chart(layers, options, defaults)
