"""Charts of deterministic sensitivity analyses."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np
import pandas as pd

from hecore._display import money, per
from hecore._errors import ModelError, quoted
from hecore.charts._categories import cell_edges, heatmap
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer, numbers, records
from hecore.charts._notes import rule
from hecore.charts._series import lines, with_defaults
from hecore.charts._style import STATE_PALETTE, Options, colours, spoken


class _Labels:
    """The words for an analysis, from the `attrs` that it was made with."""

    def __init__(self, result: Any, maker: str, fits: bool) -> None:
        if not fits:
            raise ModelError(f"This chart draws the table that hecore.{maker} returns.")
        facts = result.attrs
        currency, unit = facts.get("currency", ""), facts.get("effect_unit", "QALYs")
        self.measure, self.threshold = facts.get("measure"), facts.get("threshold")
        self.comparator = facts.get("comparator")
        self.unit = "" if self.measure == "effect" else currency
        self.colours = colours(facts.get("strategies", result.columns))
        self.chooses = self.measure in ("net_benefit", "incremental_net_benefit")
        self.name = {
            "net_benefit": "net benefit",
            "incremental_net_benefit": "incremental net benefit",
            "icer": "ICER",
            "cost": "cost",
            "effect": "effect",
        }.get(self.measure, "result")
        axis = {"icer": f"ICER, per {per(unit)}", "effect": unit}.get(self.measure, self.name)
        self.axis = axis[:1].upper() + axis[1:]
        self.note = ""
        if self.measure in ("icer", "incremental_net_benefit"):
            self.note = f"Against {self.comparator}. "
        if self.threshold is not None and (self.chooses or self.measure == "icer"):
            self.note += f"The threshold is {money(self.threshold, currency)} per {per(unit)}."

    def benefit(self, result: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
        """Cases by strategies, with the comparator's zeros put back, and the strategies."""
        values, names = numbers("the result", result), [str(name) for name in result.columns]
        if self.measure == "incremental_net_benefit":
            return np.column_stack([np.zeros(len(values)), values]), [str(self.comparator), *names]
        return values, names

    def decision_rule(self, axis: str) -> Chart | None:
        """The line beyond which the decision changes, if there is one."""
        place: Any = {axis: 0}
        if self.measure == "icer" and self.threshold is not None:
            place = {axis: self.threshold, "label": "Threshold"}
        elif self.measure != "incremental_net_benefit":
            return None
        return rule(**place)


def one_way(result: pd.DataFrame, **options: Unpack[Options]) -> Chart:
    """The table from `hecore.one_way`, as a line for each strategy.

    >>> one_way(pd.DataFrame({"New": [3, 1]}, index=pd.Index([0, 9], name="price"))).title
    'How the result changes with price'
    """
    labels = _Labels(
        result, "one_way", isinstance(result, pd.DataFrame) and result.index.nlevels == 1
    )
    result = result.sort_index()
    name = options.get("x_title") or result.index.name or "the parameter"
    title = f"How the {labels.name} changes with {name}"
    if labels.chooses:
        values, names = labels.benefit(result)
        best = values.argmax(axis=1)
        changes = np.flatnonzero(np.diff(best))
        title = f"{names[best[0]]} is best across this range of {name}"
        if len(changes):
            row = changes[0]
            before, after = values[row : row + 2, best[row + 1]] - values[row : row + 2, best[row]]
            at = np.interp(0, [before, after], result.index[row : row + 2])
            title = f"The best choice changes from {names[best[row]]} to {names[best[row + 1]]} "
            title += f"near {name} = {spoken(float(f'{at:.3g}'), options.get('x_unit', ''))}"
    chart = lines(result, y_title=labels.axis, y_unit=labels.unit)
    if line := labels.decision_rule("y"):
        chart += line
    return with_defaults(
        chart, options, title=title, subtitle=labels.note, colours=labels.colours, legend=True
    )


def tornado(result: pd.DataFrame, *, most: int = 15, **options: Unpack[Options]) -> Chart:
    """The `most` influential rows of the table from `hecore.tornado`, as bars from the base case.

    >>> row = {"low": 1, "high": 3, "at_low": 9, "at_high": 2, "base": 5, "swing": 7}
    >>> tornado(pd.DataFrame(row, index=["price"])).title
    'The result is most sensitive to price'
    """
    needed = {"low", "high", "at_low", "at_high", "base"}
    labels = _Labels(result, "tornado", isinstance(result, pd.DataFrame) and needed <= set(result))
    names = [str(name) for name in result.index[:most]]
    column = {key: numbers(key, result[key])[:most] for key in needed}
    sides, rows = ["At its low value", "At its high value"], []
    for end, side in zip(("low", "high"), sides, strict=True):
        rows += records(
            y=names, x=column[f"at_{end}"], x2=column["base"], at=column[end], series=side
        )
    # The shorter bar goes on top, in case both ends fall on one side of the base case.
    rows.sort(key=lambda row: -abs((row["x"] or 0) - (row["x2"] or 0)))
    tips = (("y", "Parameter", ""), ("at", "Value", ""), ("x", "x", "x"))
    said = "; ".join(
        f"{name}: {spoken(low, labels.unit)} to {spoken(high, labels.unit)}"
        for name, low, high in zip(names, column["at_low"], column["at_high"], strict=True)
    )
    note = f"Base case {spoken(column['base'][0], labels.unit)}. {labels.note}".strip()
    if len(names) < len(result):
        note += f" The top {len(names)} of {len(result)}."
    if "changes_quadrant" in result and result["changes_quadrant"].any():
        crossing = quoted(result.index[result["changes_quadrant"]], 3)
        note += f" The ICER changes quadrant for {crossing}: use net benefit there."
    whose = f" of {result.attrs['strategy']}" if "strategy" in result.attrs else ""
    defaults = {
        "title": f"The {labels.name}{whose} is most sensitive to {names[0]}",
        "subtitle": note,
        "summary": f"{said}.",
        "x_title": labels.axis,
        "x_unit": labels.unit,
        "y_categories": names,
        "height": max(70, 26 * len(names)),
        "series": sides,
        "colours": dict(zip(sides, STATE_PALETTE[:2], strict=True)),
    }
    chart = Chart([Layer({"type": "bar"}, rows, tips)], options, defaults)
    chart += rule(x=column["base"][0], dashed=False)
    line = labels.decision_rule("x")
    return chart + line if line else chart


def two_way(result: pd.DataFrame, **options: Unpack[Options]) -> Chart:
    """The table from `hecore.two_way`: a map of the best strategy, or else of one column's values.

    >>> index = pd.MultiIndex.from_product([[1, 2], [3, 4]], names=["price", "risk"])
    >>> two_way(pd.DataFrame({"New": [1, 2, 3, 4]}, index=index)).title
    'How the result of New changes with price and risk'
    """
    labels = _Labels(
        result, "two_way", isinstance(result, pd.DataFrame) and result.index.nlevels == 2
    )
    first, second = result.index.names
    across, up = options.get("x_title") or first, options.get("y_title") or second
    if not labels.chooses:
        if result.shape[1] != 1:
            raise ModelError(
                f"A map of the {labels.name} shows one strategy. Pick it, as "
                f"result[[{quoted(result.columns[:1])}]]."
            )
        cells = result.iloc[:, 0].groupby(level=[1, 0]).first().unstack()
        chart = heatmap(cells, value_title=labels.axis, value_unit=labels.unit)
        title = f"How the {labels.name} of {result.columns[0]} changes with {across} and {up}"
        return with_defaults(chart, options, title=title, subtitle=labels.note)

    values, names = labels.benefit(result)
    (xs, i), (ys, j) = (
        np.unique(result.index.get_level_values(k), return_inverse=True) for k in (0, 1)
    )
    best = np.full((len(xs), len(ys)), -1)
    best[i, j] = values.argmax(axis=1)
    # One mark for each unbroken run up a column, rather than one for each cell.
    column, start = np.nonzero(np.diff(best, prepend=-2) != 0)
    stop = np.nonzero(np.diff(best, append=-2) != 0)[1]
    column, start, stop = (each[best[column, start] >= 0] for each in (column, start, stop))
    (left, right), (bottom, top) = cell_edges(xs), cell_edges(ys)
    rows = records(
        x=left[column],
        x2=right[column],
        y=bottom[start],
        y2=top[stop],
        at=xs[column],
        low=ys[start],
        high=ys[stop],
        series=[names[place] for place in best[column, start]],
    )
    tips = (("at", "x", "x"), ("low", f"{up}, from", "y"), ("high", "to", "y"))
    shares = np.bincount(best[best >= 0], minlength=len(names)) / (best >= 0).sum()
    title = f"The best choice depends on {across} and {up}"
    if shares.max() == 1:
        title = f"{names[shares.argmax()]} is best across these ranges of {across} and {up}"
    said = (f"{n} is best over {s:.0%} of the map." for n, s in zip(names, shares, strict=True))
    defaults = {
        "title": title,
        "subtitle": labels.note,
        "summary": " ".join(said),
        "x_title": str(first),
        "y_title": str(second),
        "x_tight": True,
        "y_tight": True,
        "series": names,
        "legend": True,
        "colours": {str(name): colour for name, colour in labels.colours.items()},
    }
    # An outline in the fill's own colour closes the hairline seams between neighbours.
    mark = {"type": "rect", "strokeWidth": 0.7, "stroke": {"expr": "scale('color', datum.series)"}}
    return Chart([Layer(mark, rows, tips)], options, defaults)
