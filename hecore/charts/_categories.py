"""General charts with names along an axis: bars, intervals and heat maps."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np
import pandas as pd

from hecore._errors import ModelError, unknown_name
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer, columns_of, numbers, records
from hecore.charts._series import mark, named
from hecore.charts._style import Options, formatted, spoken


def _labels(index: Any) -> list[str]:
    return [", ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in index]


def _distinct(index: Any) -> list[str]:
    labels = _labels(index)
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise ModelError(f'"{twice}" appears twice, so one would hide the other. Rename one.')
    return labels


def _side_by_side(axis: str, names: list[str]) -> dict[str, Any]:
    offset = {"field": "series", "type": "nominal", "scale": {"domain": names}}
    return {f"{axis}Offset": offset} if len(names) > 1 else {}


def bars(
    data: Any, *, stacked: bool = False, horizontal: bool = True, **options: Unpack[Options]
) -> Chart:
    """A bar for each entry of a Series or mapping, or a group of bars for each row of a frame.

    Bars lie along x, which leaves room for long names, unless `horizontal` is False. With one bar
    a row, `colours` may name the rows.

    >>> bars({"Old": 120, "New": 300}, x_unit="£").description
    'Bars. Old: £120; New: £300.'
    """
    index, columns = columns_of(data)
    labels, look = _distinct(index), Chart([], options)._look
    along, across = "xy" if horizontal else "yx"
    painted = look.get("colours")
    by_row = len(columns) == 1 and isinstance(painted, dict) and set(labels) <= set(painted)
    above, below, rows, words = np.zeros(len(labels)), np.zeros(len(labels)), [], "Bars."
    for name, values in columns.items():
        start = np.where(values < 0, below, above)
        ends = {along: start + values, f"{along}2": start, across: labels}
        rows += records(**ends, value=values, series=labels if by_row else name)
        if stacked:
            above, below = above + np.fmax(values, 0), below + np.fmin(values, 0)
        unit = look.get(f"{along}_unit", "")
        said = "; ".join(
            f"{k}: {spoken(v, unit)}" for k, v in zip(labels[:12], values, strict=False)
        )
        words += f" {name}. {said}." if len(columns) > 1 else f" {said}."
    grouped = [] if stacked else named(columns)
    tips = ((across, "Name", ""), ("value", along if f"{along}_title" in look else "Value", along))
    layer = Layer(mark("bar", columns), rows, tips, _side_by_side(across, grouped))
    defaults: dict[str, Any] = {f"{across}_categories": labels, f"{along}_zero": True}
    defaults["summary"] = words
    defaults |= {"series": labels, "legend": False} if by_row else {"series": named(columns)}
    if horizontal:
        defaults["height"] = max(60, len(labels) * (12 + 15 * max(1, len(grouped))))
    return Chart([layer], options, defaults)


def intervals(
    data: pd.DataFrame,
    *,
    estimate: str = "estimate",
    low: str = "low",
    high: str = "high",
    group: str | None = None,
    **options: Unpack[Options],
) -> Chart:
    """A forest plot: a point and a range for each row, named by the index.

    The keywords name the columns. Rows that share a name are set side by side by `group`.

    >>> trials = pd.DataFrame({"estimate": [0.8], "low": [0.6], "high": [1.1]}, index=["Trial"])
    >>> intervals(trials).description
    'Intervals. Trial: 0.8 (0.6 to 1.1).'
    """
    for name in (estimate, low, high, group):
        if name is not None and name not in data.columns:
            raise ModelError(unknown_name("column", name, data.columns))
    labels = _labels(data.index) if group else _distinct(data.index)
    series = _labels(data[group]) if group else None
    names, categories = list(dict.fromkeys(series or [])), list(dict.fromkeys(labels))
    middle, left, right = (numbers(name, data[name]) for name in (estimate, low, high))
    offset = _side_by_side("y", names)
    spans = records(y=labels, x=left, x2=right, series=series)
    dots = records(y=labels, x=middle, low=left, high=right, series=series)
    tips = (("y", "Name", ""), ("x", "Estimate", "x"), ("low", "From", "x"), ("high", "To", "x"))
    layers = [
        Layer(mark("rule", names, strokeWidth=2), spans, (), offset),
        Layer(mark("circle", names, size=60, opacity=1), dots, tips, offset),
    ]
    said = []
    for row, label in enumerate(labels[:12]):
        a, b, c = (spoken(v[row], options.get("x_unit", "")) for v in (middle, left, right))
        said.append(f"{label}{', ' + series[row] if series else ''}: {a} ({b} to {c})")
    defaults = {
        "y_categories": categories,
        "x_padded": True,
        "series": names,
        "height": max(60, len(categories) * (12 + 11 * max(1, len(names)))),
        "summary": f"Intervals. {'; '.join(said)}.",
    }
    return Chart(layers, options, defaults)


def cell_edges(centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the cell around each of some rising values begins and ends."""
    if len(centres) == 1:
        return centres - 0.5, centres + 0.5
    middles = (centres[1:] + centres[:-1]) / 2
    edges = np.concatenate(
        [[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]]
    )
    return edges[:-1], edges[1:]


def heatmap(
    data: pd.DataFrame,
    *,
    value_title: str = "",
    value_unit: str = "",
    value_domain: tuple[float, float] | None = None,
    **options: Unpack[Options],
) -> Chart:
    """A frame as coloured cells, with its columns along x and its rows along y.

    Rising numbers on both sides make numeric axes, which other charts can be laid over. Otherwise
    the axes are names, and a small table shows its values. Values of both signs get two hues.

    >>> heatmap(pd.DataFrame([[0.9, 0.1]], index=["Well"], columns=["Well", "Ill"])).description
    'A heat map of 1 by 2 cells, from 0.1 to 0.9. The highest is at row Well, column Well.'
    """
    values = numbers("the data", data)
    good = np.isfinite(values)
    if not good.any():
        raise ModelError("There is nothing to draw: no cell holds a finite number.")
    down, across = np.indices(values.shape).reshape(2, -1)
    sides = {"x": (data.columns, across), "y": (data.index, down)}
    numeric = all(s.dtype.kind in "iuf" and s.is_monotonic_increasing for s, _ in sides.values())
    fields, defaults = dict[str, Any](), dict[str, Any]()
    for axis, (side, places) in sides.items():
        defaults |= {f"{axis}_title": str(side.name or ""), f"{axis}_tight": True}
        if numeric:
            centres = numbers(axis, side)
            start, end = cell_edges(centres)
            fields |= {axis: start[places], f"{axis}2": end[places], f"at_{axis}": centres[places]}
        else:
            labels = defaults[f"{axis}_categories"] = _distinct(side)
            fields[axis] = [labels[place] for place in places]
    rows = records(**fields, value=values.ravel())
    low, high = (float(end) for end in value_domain or (values[good].min(), values[good].max()))
    reach, both = max(-low, high), low < 0 < high
    scale: dict[str, Any] = {"scheme": "blueorange" if both else "blues", "clamp": True}
    scale["domain"] = [-reach, reach] if both else [low, high]
    legend = {"title": value_title or None, "orient": "bottom", "gradientLength": 170}
    legend |= {"labelExpr": formatted("datum.value", value_unit), "titleLimit": 240}
    fill = {"fill": {"field": "value", "type": "quantitative", "scale": scale, "legend": legend}}
    prefix = "at_" if numeric else ""
    tips = ((f"{prefix}x", "x", "x"), (f"{prefix}y", "y", "y"))
    value_tip = ("value", value_title or "Value", value_unit)
    # An outline in the cell's own colour closes the hairline seams between neighbours.
    outline = {"stroke": {"expr": "scale('fill', datum.value)"}, "strokeWidth": 0.7}
    layers = [Layer({"type": "rect", **outline}, rows, (*tips, value_tip), fill)]
    if not numeric:
        defaults["height"] = max(60, min(600, 34 * len(data)))
        if values.shape[1] <= 7 and len(data) <= 17:
            depth = (
                f"abs(datum.value) > {0.65 * reach}"
                if both
                else f"datum.value > {low + 0.6 * (high - low)}"
            )
            ink = {"expr": f"{depth} ? 'white' : 'black'"}
            said = [
                row
                | {
                    "text": spoken(
                        float(f"{row['value']:.3g}") if abs(row["value"]) < 100 else row["value"],
                        value_unit,
                    )
                }
                for row in rows
                if row["value"] is not None
            ]
            layers.append(Layer({"type": "text", "fontSize": 11, "color": ink}, said))
    top = np.where(good, values, -np.inf).argmax()
    span = f"{spoken(values[good].min(), value_unit)} to {spoken(values[good].max(), value_unit)}"
    defaults["summary"] = (
        f"A heat map of {len(data)} by {values.shape[1]} cells, from {span}. The highest is at "
        f"row {data.index[down[top]]}, column {data.columns[across[top]]}."
    )
    return Chart(layers, options, defaults)
