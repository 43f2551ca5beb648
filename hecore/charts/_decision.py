"""Charts of an Outcomes: the plane, the frontier and the curves against the threshold."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Unpack
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hecore._display import money, number, per, percent
from hecore._errors import ModelError
from hecore.charts._categories import bars
from hecore.charts._chart import Chart
from hecore.charts._contour import contour as outline_of
from hecore.charts._layer import XY, Layer, evenly, records
from hecore.charts._notes import rule, text
from hecore.charts._series import lines, with_defaults
from hecore.charts._style import GREY, INK, Options, colours
from hecore.decision import Outcomes

_DOTS = 1000
# The latest cloud of each Outcomes, since a threshold's slider redraws it at every step.
_clouds: WeakKeyDictionary[Outcomes, tuple[object, Layer, Layer]] = WeakKeyDictionary()


def _colours(outcomes: Outcomes) -> dict[str, str]:
    return {str(name): colour for name, colour in colours(outcomes._family).items()}


def _rate(outcomes: Outcomes, threshold: float) -> str:
    return f"{money(threshold, outcomes.currency)} per {per(outcomes.effect_unit)}"


def _needs_two(outcomes: Outcomes) -> None:
    if len(outcomes.strategies) < 2:
        raise ModelError("This chart compares strategies, and there is only one. Add another.")


def _cloud(names: list[str], cost: Any, effect: Any, contour: float | None) -> tuple[Layer, Layer]:
    """The dots and the contours, from increments that are strategies by draws."""
    draws = cost.shape[1]
    keep, dots, rings = evenly(draws, max(50, _DOTS // len(names))), [], []
    for name, c, e in zip(names, cost, effect, strict=True):
        if draws > 1:
            dots += records(x=e[keep], y=c[keep], series=name)
        if contour is not None:
            x, y, x2, y2 = outline_of(e, c, contour).T
            rings += records(x=x, y=y, x2=x2, y2=y2, series=name)
    return (
        Layer({"type": "circle", "size": 14, "opacity": 0.35}, dots, XY),
        Layer({"type": "rule", "strokeWidth": 1.5, "strokeCap": "round"}, rings),
    )


def plane(
    outcomes: Outcomes,
    threshold: float | None = None,
    *,
    comparator: Hashable | None = None,
    contour: float | None = 0.95,
    **options: Unpack[Options],
) -> Chart:
    """The cost-effectiveness plane: each strategy minus the comparator (by default, the first).

    It shows up to 1,000 draws, each mean, the threshold line and a contour round the densest
    `contour` share of all the draws (None for no contour).

    >>> plane(Outcomes({"Old": 0, "New": 100}, {"Old": 1, "New": 2}, currency="£"), 200).title
    'New is better value than Old at £200 per QALY'
    """
    _needs_two(outcomes)
    if contour is not None and not 0 < contour < 1:
        raise ModelError(f"contour must be a share between 0 and 1, or None, not {contour}.")
    base, unit, currency = outcomes._position(comparator), outcomes.effect_unit, outcomes.currency
    old = outcomes.strategies[base]
    others = [place for place in range(len(outcomes.strategies)) if place != base]
    names = [str(outcomes.strategies[place]) for place in others]
    cost, effect = (rows[others] - rows[base] for rows in (outcomes._cost, outcomes._effect))
    if (kept := _clouds.get(outcomes)) is None or kept[0] != (base, contour):
        kept = _clouds[outcomes] = (base, contour), *_cloud(names, cost, effect, contour)
    _, dots, rings = kept
    means = records(x=effect.mean(1), y=cost.mean(1), series=names)
    diamond = {"type": "point", "shape": "diamond", "filled": True, "size": 150, "opacity": 1}
    layers = [
        *(rule(x=0, dashed=False, colours=GREY) + rule(y=0, dashed=False, colours=GREY))._layers,
        dots,
        rings,
        Layer(diamond | {"stroke": INK, "strokeWidth": 1.5}, means, XY),
    ]
    title, notes = f"What each strategy costs and gains against {old}", []
    if threshold is not None:
        chosen, rate = outcomes.best(threshold), _rate(outcomes, threshold)
        layers += rule(slope=threshold, label=rate)._layers
        title = f"{chosen} is the best value{' on average' * (outcomes.draws > 1)} at {rate}"
        if len(names) == 1:
            benefit = outcomes._benefit(threshold)
            gain = benefit[others[0]] - benefit[base]
            if outcomes.draws > 1:
                share = percent(outcomes._pairwise(threshold, base)[others[0]])
                title = f"{names[0]} beats {old} in {share} of draws at {rate}"
            elif abs(gain[0]) <= 1e-12 * np.abs(benefit).max():
                title = f"{names[0]} and {old} are equally good value at {rate}"
            else:
                verdict = "better" if gain[0] > 0 else "worse"
                title = f"{names[0]} is {verdict} value than {old} at {rate}"
        notes.append(f"Below the dashed line is better value than {old}.")
    if dots.rows:
        notes.append("Diamonds are means." if len(names) > 1 else "The diamond is the mean.")
    if rings.rows and contour:
        notes.append(f"A contour holds about {percent(contour)} of {outcomes.draws:,} draws.")
    summary = " ".join(
        f"{name} minus {old}: {money(c, currency)} and {number(e)} {unit}."
        for name, c, e in zip(names, cost.mean(1), effect.mean(1), strict=True)
    )
    defaults = {
        "title": title,
        "subtitle": " ".join(notes),
        "summary": summary,
        "x_title": f"Incremental {unit}",
        "y_title": "Incremental cost",
        "y_unit": currency,
        "x_padded": True,
        "y_padded": True,
        "height": 300,
        "series": names,
        "legend": True,
        "colours": _colours(outcomes),
    }
    return Chart(layers, options, defaults)


def frontier(outcomes: Outcomes, **options: Unpack[Options]) -> Chart:
    """Mean cost against mean effect, with the efficient strategies joined and the rest hollow.

    >>> frontier(Outcomes({"Old": 0, "New": 100}, {"Old": 2, "New": 1})).title
    '1 of 2 strategies is on the efficiency frontier'
    """
    table, currency, unit = outcomes.icers(), outcomes.currency, outcomes.effect_unit
    names, status = [str(name) for name in table.index], list(table["status"])
    cost, effect = table["cost"].to_numpy(), table["effect"].to_numpy()
    icers = [money(value, currency) for value in table["icer"]]
    rows = records(x=effect, y=cost, series=names, status=status, icer=icers)
    on = [row for row in rows if row["status"] == "frontier"]
    off = [row for row in rows if row["status"] != "frontier"]
    tips = (*XY, ("status", "Status", ""), ("icer", f"ICER, per {per(unit)}", ""))
    dot = {"type": "point", "size": 110, "opacity": 1, "strokeWidth": 2}
    layers = [
        Layer({"type": "line", "color": GREY}, [{"x": row["x"], "y": row["y"]} for row in on]),
        Layer(dot | {"filled": True}, on, tips),
        Layer(dot | {"filled": False}, off, tips),
        *text(effect, cost, names)._layers,
    ]
    count = f"{len(on)} of {len(rows)} strateg{'ies' if len(rows) > 1 else 'y'}"
    summary = " ".join(
        f"{name}: {money(c, currency)}, {number(e)} {unit}, {state}."
        for name, c, e, state in zip(names, cost, effect, status, strict=True)
    )
    defaults = {
        "title": f"{count} {'is' if len(on) == 1 else 'are'} on the efficiency frontier",
        "subtitle": "Hollow points are dominated or extendedly dominated." if off else "",
        "summary": summary,
        "x_title": unit[:1].upper() + unit[1:],
        "y_title": "Cost",
        "y_unit": currency,
        "x_padded": True,
        "y_padded": True,
        "height": 300,
        "series": names,
        "legend": False,
        "colours": _colours(outcomes),
    }
    return Chart(layers, options, defaults)


def _grid(outcomes: Outcomes, thresholds: ArrayLike | None, threshold: float | None) -> np.ndarray:
    """The thresholds asked for, or else a range that takes in every break-even."""
    if thresholds is not None:
        return np.unique(outcomes.expected_net_benefit(thresholds).index)
    switches = outcomes.break_even().to_numpy()
    reach = max(2 * switches.max(initial=0), 1.25 * (threshold or 0)) or 50_000
    power = 10 ** np.floor(np.log10(reach))
    return np.union1d(np.linspace(0, np.ceil(reach / power) * power, 101), switches)


def _curves(
    outcomes: Outcomes,
    data: Any,
    threshold: float | None,
    options: Options,
    extra: Chart | None = None,
    **defaults: Any,
) -> Chart:
    look: Any = {"x_title": f"Threshold, per {per(outcomes.effect_unit)}"}
    look |= {"x_unit": outcomes.currency, "y_unit": defaults.pop("y_unit", outcomes.currency)}
    chart = lines(data, y_title=defaults.pop("y_title"), **look)
    if extra is not None:
        chart += extra
    if threshold is not None:
        outcomes.best(threshold)  # Refuses what cannot be a threshold.
        chart += rule(x=threshold, label=money(threshold, outcomes.currency))
    return with_defaults(chart, options, colours=_colours(outcomes), y_zero=True, **defaults)


def _choice(outcomes: Outcomes, grid: np.ndarray) -> str:
    """Which strategy is best on average, and from what threshold."""
    last = outcomes.best(grid[-1])
    switch = outcomes.break_even().get(last)
    if switch is None or switch <= grid[0]:
        return f"{last} is best on average at every threshold shown"
    return f"{last} is best on average above {_rate(outcomes, switch)}"


def eib(
    outcomes: Outcomes,
    thresholds: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    comparator: Hashable | None = None,
    **options: Unpack[Options],
) -> Chart:
    """Expected incremental benefit over the comparator. `threshold` marks one value.

    >>> eib(Outcomes({"Old": 0, "New": 100}, {"Old": 1, "New": 2}, currency="£")).title
    'New is best on average above £100 per QALY'
    """
    _needs_two(outcomes)
    grid = _grid(outcomes, thresholds, threshold)
    old = outcomes.strategies[outcomes._position(comparator)]
    return _curves(
        outcomes,
        outcomes.eib(grid, comparator=comparator),
        threshold,
        options,
        rule(y=0, dashed=False, colours=GREY),
        title=_choice(outcomes, grid),
        subtitle=f"Above zero is better value than {old}.",
        y_title="Expected incremental benefit",
        legend=True,
    )


def ceac(
    outcomes: Outcomes,
    thresholds: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    frontier: bool = False,
    **options: Unpack[Options],
) -> Chart:
    """Acceptability curves. `frontier` thickens the curve of the strategy best on average.

    >>> ceac(Outcomes({"A": [0, 0], "B": [1, 3]}, {"A": [0, 0], "B": [1, 1]}), threshold=2).title
    'At 2 per QALY, A is best in 50% of draws'
    """
    grid, thick = _grid(outcomes, thresholds, threshold), None
    at = grid[-1] if threshold is None else threshold
    chosen = outcomes.best(at)
    chance = percent(outcomes.ceac(at)[chosen].iloc[0])
    curves = outcomes.ceac(grid)
    if frontier:
        best = outcomes._best(grid)
        names = [str(outcomes.strategies[place]) for place in best]
        rows = records(x=grid, y=curves.to_numpy()[np.arange(len(grid)), best], series=names)
        band = {"type": "line", "strokeWidth": 9, "opacity": 0.35, "strokeJoin": "round"}
        thick = Chart([Layer(band, rows)], {})
    return _curves(
        outcomes,
        curves,
        threshold,
        options,
        thick,
        title=f"At {_rate(outcomes, at)}, {chosen} is best in {chance} of draws",
        subtitle="The wide band is the frontier: the strategy best on average." * frontier,
        y_title="Probability of being best",
        y_unit="%",
        y_domain=[-0.01, 1.01],
    )


def expected_loss(
    outcomes: Outcomes,
    thresholds: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    **options: Unpack[Options],
) -> Chart:
    """The expected loss from choosing each strategy. The lowest curve is the EVPI.

    >>> expected_loss(Outcomes({"Old": 0, "New": 100}, {"Old": 1, "New": 2}), [0, 50]).title
    'Old is best on average at every threshold shown'
    """
    grid = _grid(outcomes, thresholds, threshold)
    return _curves(
        outcomes,
        outcomes.expected_loss(grid),
        threshold,
        options,
        title=_choice(outcomes, grid),
        subtitle="The lowest curve is the best choice, and its height is the EVPI.",
        y_title="Expected loss",
    )


def evpi(
    outcomes: Outcomes,
    thresholds: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    **options: Unpack[Options],
) -> Chart:
    """The expected value of perfect information against the threshold.

    >>> evpi(Outcomes({"A": [0, 0], "B": [1, 3]}, {"A": [0, 0], "B": [1, 1]}), threshold=2).title
    'Perfect information is worth 0.50 at 2 per QALY'
    """
    curve = outcomes.evpi(_grid(outcomes, thresholds, threshold))
    at = float(curve.index[int(curve.argmax())]) if threshold is None else threshold
    worth = money(outcomes.evpi(at).iloc[0], outcomes.currency)
    most = "most, " if threshold is None else ""
    title = f"Perfect information is worth {most}{worth}{',' * bool(most)} at {_rate(outcomes, at)}"
    if not curve.any():
        title = "Perfect information would not change the choice at any threshold shown"
    chart = _curves(outcomes, curve.rename("EVPI"), threshold, options, title=title, y_title="EVPI")
    # A colour that none of the first six strategies has.
    return with_defaults(chart, options, colours={"EVPI": GREY})


def evppi(ranking: pd.DataFrame, *, most: int = 12, **options: Unpack[Options]) -> Chart:
    """The `most` valuable rows of `Outcomes.evppi_ranking`, with two standard errors each way.

    >>> evppi(pd.DataFrame({"evppi": [5.0, 1.0], "se": 0.1}, index=["risk", "cost"])).title
    'Learning about risk is worth most'
    """
    if not isinstance(ranking, pd.DataFrame) or not {"evppi", "se"} <= set(ranking.columns):
        raise ModelError("This chart draws the table from outcomes.evppi_ranking(threshold).")
    top = ranking.sort_values("evppi", ascending=False, kind="stable").head(most)
    value, se = top["evppi"].to_numpy(), top["se"].to_numpy()
    labels = [str(name) for name in top.index]
    chart = bars(
        top["evppi"].rename(None), x_title="EVPPI", x_unit=ranking.attrs.get("currency", "")
    )
    whiskers = records(y=labels, x=np.maximum(value - 2 * se, 0), x2=value + 2 * se)
    chart += Chart([Layer({"type": "rule", "color": INK}, whiskers)], {}, {"y_categories": labels})
    title = f"Learning about {labels[0]} is worth most"
    shown = f" The top {len(top)} of {len(ranking)}." if len(top) < len(ranking) else ""
    return with_defaults(
        chart,
        options,
        title=title if value[0] > 0 else "None of these alone would change the choice",
        subtitle=f"Lines span two standard errors each way.{shown}",
    )
