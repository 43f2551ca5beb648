"""Charts of a cohort model: its states and moves, and its trace."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle as repeated
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hecore._display import number, percent
from hecore._errors import ModelError, unknown_name
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer, numbers
from hecore.charts._notes import lettering
from hecore.charts._series import area, lines, with_defaults
from hecore.charts._style import GREY, INK, PAPER, STATE_PALETTE, Options, colours

_MOST_STATES = 20
_LOOP = 13


def _state_colours(states: Iterable[Any]) -> dict[str, str]:
    return dict(zip(map(str, states), repeated(STATE_PALETTE)))


def _pixels(**channels: str) -> dict[str, Any]:
    """Marks are placed by expressions in pixels, so that the drawing suits any width."""
    return {channel: {"expr": expression} for channel, expression in channels.items()}


def _boxes(states: list[str]) -> list[dict[str, Any]]:
    """States clockwise round an ellipse, the last at the foot: no straight move crosses a box."""
    turns = -math.pi / 2 - 2 * math.pi * np.arange(1, len(states) + 1) / len(states)
    across, down = np.cos(turns).round(6), -np.sin(turns).round(6)
    if len(states) <= 2:
        across, down = down * (len(states) - 1), 0 * down
    across = across / (np.abs(across).max() or 1)
    down = (down - down.min()) / np.ptp(down) if np.ptp(down) else down + 0.5
    boxes = []
    for state, u, v, turn in zip(states, across, down, turns, strict=True):
        words = textwrap.wrap(state, 12, max_lines=3, placeholder="…") or [""]
        boxes.append(
            {
                "state": state,
                "words": words,
                "u": float(u),
                "v": float(v),
                "w": max(26, 9 + 3.6 * max(map(len, words))),
                "h": 9 + 7 * len(words),
                "side": -1 if math.sin(turn) > -0.01 or len(states) <= 2 else 1,
            }
        )
    return boxes


def _chance(value: float) -> str:
    # Enough figures that a move which is nearly certain is not shown as certain.
    return (
        number(value, digits=3 if value < 0.9995 else 6)
        if value >= 0.1
        else number(value, digits=2)
    )


def state_diagram(
    model: Any,
    parameters: Any = None,
    *,
    strategy: Any = None,
    cycle: int = 0,
    probabilities: bool = True,
    **options: Unpack[Options],
) -> Chart:
    """The states of a model and the moves between them, for one strategy and cycle.

    `model` is a MarkovModel with its `parameters`, or a transition matrix as a DataFrame. The
    strategy is by default the first. Moves with no chance in that cycle are not drawn.

    >>> matrix = pd.DataFrame([[0.9, 0.1], [0, 1]], ["Alive", "Dead"], ["Alive", "Dead"])
    >>> state_diagram(matrix).title
    '2 states, with 1 move between them'
    """
    matrix, subtitle = model, ""
    if not isinstance(model, pd.DataFrame):
        strategy = model.strategies[0] if strategy is None else strategy
        matrix = model.matrix({} if parameters is None else parameters, strategy, cycle=cycle)
        subtitle = f"Probabilities for {strategy}, cycle {cycle}." * probabilities
    if set(matrix.index) != set(matrix.columns) or len(matrix) != matrix.shape[1]:
        raise ModelError("A transition matrix needs the same states as its rows and its columns.")
    if len(matrix) > _MOST_STATES:
        raise ModelError(
            f"A diagram of {len(matrix)} states could not be read; the limit is {_MOST_STATES}. "
            "Draw the matrix with heatmap."
        )
    states = [str(state) for state in matrix.index]
    chances, boxes = numbers("the matrix", matrix[matrix.index]), _boxes(states)
    moves, stays, said = [], [], []
    for i, j in np.argwhere(chances != 0):
        facts = {"from": states[i], "to": states[j], "text": _chance(chances[i, j])}
        said.append(f"{states[i]} to {states[j]}" + f": {facts['text']}" * probabilities)
        if i == j:
            stays.append(boxes[i] | facts)
        else:
            target = {f"{key}2": boxes[j][key] for key in "uvwh"}
            a, b = boxes[i], boxes[j]
            clockwise = (b["u"] - a["u"]) * (0.5 - a["v"]) + (b["v"] - a["v"]) * a["u"] > 0
            # A lone move's label goes on the inner side, where there is more room. One through
            # the centre has labels on both sides, so its own goes in a gap in its line.
            central = len(states) > 2 and 2 * abs(i - j) == len(states)
            aside = 1.3 if chances[j, i] else 0 if central else -1 if clockwise else 1
            moves.append(a | target | facts | {"apart": 6 if chances[j, i] else 0, "aside": aside})

    margin = max(box["w"] for box in boxes) + 4
    top = max(box["h"] for box in boxes) + 2 * _LOOP + 12

    def centre(end: str = "") -> tuple[str, str]:
        return (
            f"(width / 2 + datum.u{end} * min(width / 2 - {margin}, 210))",
            f"({top} + datum.v{end} * (height - {2 * top}))",
        )

    (x, y), (x2, y2) = centre(), centre("2")
    steps = {
        "length": f"sqrt(pow({x2} - {x}, 2) + pow({y2} - {y}, 2))",
        "dx": f"({x2} - {x}) / datum.length",
        "dy": f"({y2} - {y}) / datum.length",
        # A move keeps to its own side if there is one back, and runs from box edge to box edge.
        "ox": f"{x} + datum.dy * datum.apart",
        "oy": f"{y} - datum.dx * datum.apart",
        "start": "min(datum.w / abs(datum.dx), datum.h / abs(datum.dy))",
        "end": "datum.length - min(datum.w2 / abs(datum.dx), datum.h2 / abs(datum.dy)) - 7"
        " - datum.apart / 2",
    }
    geometry = tuple({"calculate": formula, "as": name} for name, formula in steps.items())

    def along(distance: str, aside: str = "0", end: str = "") -> dict[str, Any]:
        return _pixels(
            **{
                f"x{end}": f"datum.ox + datum.dx * ({distance}) + datum.dy * {aside}",
                f"y{end}": f"datum.oy + datum.dy * ({distance}) - datum.dx * {aside}",
            }
        )

    def unlabelled(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [{("chance" if k == "text" else k): v for k, v in row.items()} for row in rows]

    tips = (("from", "From", ""), ("to", "To", ""), ("chance", "Probability", ""))
    stroke = {"color": GREY, "strokeWidth": 1.5, "opacity": 1}
    head = {"type": "point", "shape": "triangle-up", "filled": True, "size": 80, **stroke}
    heading = _pixels(angle="atan2(datum.dy, datum.dx) * 180 / PI + 90")
    shaft = {"type": "rule", **stroke, **along("datum.start"), **along("datum.end", end="2")}
    loop_x, loop_y = f"{x} + datum.u * 8", f"{y} + datum.side * (datum.h + {_LOOP - 4})"
    loop = {"type": "point", "size": (2 * _LOOP) ** 2, **stroke, **_pixels(x=loop_x, y=loop_y)}
    loop_head = _pixels(
        x=f"{loop_x} + {_LOOP - 1}",
        y=f"{y} + datum.side * (datum.h + 5)",
        angle="datum.side < 0 ? 195 : -15",
    )
    box = {"type": "rect", "cornerRadius": 10}
    box |= _pixels(x=f"{x} - datum.w", x2=f"{x} + datum.w", y=f"{y} - datum.h", y2=f"{y} + datum.h")
    name = {"type": "text", "fontSize": 12, "fontWeight": 600, "color": INK, "lineHeight": 14}
    name |= _pixels(x=x, y=f"{y} - 7 * (length(datum.words) - 1)", text="datum.words")
    tinted = [each | {"series": each["state"]} for each in boxes]
    layers = [
        Layer(shaft, unlabelled(moves), tips, {}, geometry),
        Layer(head | heading | along("datum.end"), unlabelled(moves), tips, {}, geometry),
        Layer(loop, unlabelled(stays), tips),
        Layer(head | loop_head, unlabelled(stays)),
        Layer(box | {"fill": PAPER, "stroke": GREY}, boxes),
        Layer(box | {"opacity": 0.4}, tinted, (("state", "State", ""),)),
        Layer(name, boxes),
    ]
    if probabilities:
        # Short of half way, where the longest moves cross each other.
        short = "0.6 * datum.start + 0.4 * datum.end"
        place = along(short, "datum.aside * (6 + (1 + 2.4 * length(datum.text)) * abs(datum.dy))")
        if in_line := [move for move in moves if not move["aside"]]:
            gap = {"type": "point", "filled": True, "color": PAPER, "opacity": 1, "size": 400}
            layers.append(Layer(gap | along(short), unlabelled(in_line), (), {}, geometry))
        layers += [Layer(t.mark, moves, (), {}, geometry) for t in lettering(moves, **place)]
        layers += lettering(stays, **_pixels(x=loop_x, y=f"{loop_y} + datum.side * {_LOOP + 8}"))
    count = f"{len(states)} state{'s' * (len(states) != 1)}"
    defaults = {
        "title": f"{count}, with {len(moves)} move{'s' * (len(moves) != 1)} between them",
        "subtitle": subtitle,
        "summary": "; ".join(said),
        "height": 2 * top
        + (0, 0, 0, 130, 200, 220)[min(len(states), 5)]
        + 40 * max(0, len(states) - 5),
        "series": states,
        "legend": False,
        "colours": _state_colours(states),
    }
    return Chart(layers, options, defaults)


def trace(
    trace: Any,
    strategy: Any = None,
    *,
    states: Sequence[Any] | str | None = None,
    compare: bool = False,
    stacked: bool = False,
    **options: Unpack[Options],
) -> Chart:
    """Where the cohort is over time, from `model.trace(...)` or a frame of cycles by states.

    It shows each state (or those in `states`) under one strategy, by default the first. With
    `compare`, it shows the total in `states` under each strategy. Time is in the model's units.

    >>> trace(pd.DataFrame({"Well": [1, 0.6, 0.3], "Ill": [0, 0.4, 0.7]})).title
    'By the end, 70% of the cohort is in Ill'
    """
    if isinstance(trace, pd.DataFrame):
        frames, step = {"": trace}, 1.0
    else:
        chosen = trace.strategies[0] if strategy is None else strategy
        frames = {name: trace[name] for name in (trace.strategies if compare else [chosen])}
        step = trace.cycle_length
    name, frame = next(iter(frames.items()))
    shown = list(
        frame.columns if states is None else [states] if isinstance(states, str) else states
    )
    for state in shown:
        if state not in frame.columns:
            raise ModelError(unknown_name("state", state, frame.columns))
    if compare and states is None:
        raise ModelError("To compare strategies, name the states to add up, as states=[...].")
    size = float(frame.iloc[0].sum())
    shares = size < 1 + 1e-6
    if isinstance(trace, pd.DataFrame):
        time, x_title = numbers("the index", frame.index), str(frame.index.name or "cycle")
    else:
        time, x_title = np.arange(len(frame)) * step, "cycle" if step == 1 else "time, in years"
    look: Any = {"x_title": x_title[:1].upper() + x_title[1:], "y_unit": "%" if shares else ""}
    look["y_title"] = "Share of the cohort" if shares else "People"
    if compare:
        data = pd.DataFrame({key: each[shown].sum(axis=1) for key, each in frames.items()})
        where = " or ".join(map(str, shown))
        title = f"The cohort spends longest in {where} under {data.sum().idxmax()}"
        palette = colours(frames)
    else:
        data, palette = frame[shown], _state_colours(frame.columns)
        last = data.iloc[-1]
        share = percent(last.max() / size if size else 0)
        title = f"{name}: by" if name else "By"
        title += f" the end, {share} of the cohort is in {last.idxmax()}"
    chart = area(data, x=time, **look) if stacked else lines(data, x=time, **look)
    if states is None and size > 0:
        chart = chart.replace(y_domain=(0, size))
    return with_defaults(chart, options, title=title, colours=palette, y_zero=True, legend=True)
