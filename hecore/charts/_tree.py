"""A decision tree, drawn from left to right with its rolled-back values."""

from __future__ import annotations

from typing import Any, Unpack

from hecore._display import money, number
from hecore._errors import ModelError, unknown_name
from hecore.charts._chart import Chart
from hecore.charts._layer import Layer
from hecore.charts._style import GREY, INK, Options, colours

_MOST_LEAVES = 80
_VALUES = 74  # Pixels kept on the right for the leaves' payoffs.


def tree(
    model: Any, parameters: Any = None, *, strategy: Any = None, **options: Unpack[Options]
) -> Chart:
    """A DecisionTree, or one `strategy` of it, with probabilities, payoffs and expected values.

    >>> import hecore as he
    >>> gamble = he.Chance({"Cured": (0.5, he.Leaf(effect=8)), "Not": (he.REST, he.Leaf())})
    >>> tree(he.DecisionTree(lambda p, strategy: gamble, strategies=["Treat"])).title
    '2 paths, rolled back to an expected cost and effect'
    """
    if strategy is not None and strategy not in model.strategies:
        raise ModelError(unknown_name("strategy", strategy, model.strategies))
    nodes = model.roll_back(parameters).to_dict("index")
    nodes = {key: node for key, node in nodes.items() if strategy in (None, node["strategy"])}
    children: dict[int, list[int]] = {key: [] for key in (-1, *nodes)}
    for key, node in nodes.items():
        children[node["parent"]].append(key)
    level: dict[int, float] = {k: i for i, k in enumerate(k for k in nodes if not children[k])}
    leaves, columns = len(level), 1 + max(node["depth"] for node in nodes.values())
    if leaves > _MOST_LEAVES:
        raise ModelError(
            f"A tree of {leaves:,} paths could not be read; the limit is {_MOST_LEAVES}. "
            "Draw one strategy at a time, or show roll_back() as a table."
        )
    for key in (*reversed(nodes), -1):
        if children[key]:
            level[key] = (level[children[key][0]] + level[children[key][-1]]) / 2

    rows = []
    for key, node in nodes.items():
        cost, effect = money(node["cost"], model.currency), number(node["effect"])
        values, chance = [cost, f"{effect} {model.effect_unit}"], number(node["probability"])
        rows.append(
            {
                "name": str(node["label"]),
                "owner": str(node["strategy"]),
                "chance": chance,
                "cost": cost,
                "effect": effect,
                "values": values,
                "under": [chance] if node["depth"] else values if children[key] else [""],
                "leaf": not children[key],
                "left": node["depth"] / columns,
                "right": (node["depth"] + 1) / columns if children[key] else 1,
                "level": (level[key] + 0.5) / leaves,
                "origin": (level[node["parent"]] + 0.5) / leaves,
            }
        )

    def at(**places: str) -> dict[str, Any]:
        return {channel: {"expr": place} for channel, place in places.items()}

    left, right = (f"(6 + datum.{side} * (width - {_VALUES + 14}))" for side in ("left", "right"))
    y, bend = "datum.level * height", f"{left} + 10"
    line = {"type": "rule", "color": GREY, "strokeWidth": 1.5}
    words = {"type": "text", "color": INK, "align": "left", "lineHeight": 12}
    words |= at(fontSize="width < 400 ? 10 : 11")
    on_branch = words | at(x=f"{bend} + 2", y=y, limit=f"{right} - {left} - 12")
    dot = {"type": "point", "filled": True, "size": 110, "opacity": 1, **at(x=right, y=y)}
    tips = (
        ("name", "Branch", ""),
        ("chance", "Probability", ""),
        ("cost", "Expected cost from here", ""),
        ("effect", f"Expected {model.effect_unit} from here", ""),
    )
    root = dot | {
        "shape": "square",
        "color": INK,
        "x": 6,
        **at(y=f"{(level[-1] + 0.5) / leaves} * height"),
    }
    payoffs = words | at(x=right, y=y, text="datum.values") | {"dx": 9, "dy": -6, "limit": _VALUES}
    layers = [
        Layer(line | at(x=left, y="datum.origin * height", x2=bend, y2=y), rows),
        Layer(line | at(x=bend, y=y, x2=right, y2=y), rows),
        Layer(root, [{}]),
        Layer(
            dot | at(shape="datum.leaf ? 'triangle-left' : 'circle'"),
            [row | {"series": row["owner"]} for row in rows],
            tips,
        ),
        Layer(on_branch | at(text="datum.name") | {"dy": -8}, rows, tips),
        Layer(on_branch | at(text="datum.under") | {"dy": 10}, rows, tips),
        Layer(payoffs, [row for row in rows if row["leaf"]], tips),
    ]
    starts = [row for row in rows if row["left"] == 0]
    defaults = {
        "title": f"{leaves} path{'s' * (leaves > 1)}, rolled back to an expected cost and effect",
        "subtitle": "The square is the decision, circles are chance and triangles are endings.",
        "summary": " ".join(f"{row['name']}: {' and '.join(row['values'])}." for row in starts),
        "height": max(70, 42 * leaves),
        "series": [row["owner"] for row in starts],
        "legend": False,
        "colours": colours(map(str, model.strategies)),
    }
    return Chart(layers, options, defaults)
