import marimo

app = marimo.App()

with app.setup:
    import os

    import marimo as mo
    import pandas as pd

    import hecore as he


@app.cell
def _():
    mo.md(r"""
    # Discounting

    A cost of $c$ in year $t$ has a present value, and so do QALYs. The present value is

    $$\frac{c}{(1 + r)^t}.$$
    """)
    return


@app.cell
def _():
    costs = pd.read_csv(he.teach.data_path("costs.csv"))
    rate = mo.ui.slider(0, 10, 0.5, 3.5, label="Discount rate (%)", show_value=True)
    double = mo.ui.run_button(label="Double it")
    mo.hstack([rate, double])
    return costs, double, rate


@app.cell
def _(costs, double, rate):
    worth = costs.cost / (1 + rate.value / 100) ** costs.year * (2 if double.value else 1)
    mo.md(f"The total is **£{worth.sum():,.2f}**. Solutions: {os.environ['HECORE_SOLUTIONS']}.")
    return (worth,)


@app.cell
def _(worth):
    class _Chart:
        def _mime_(self):
            import json

            return "application/vnd.vegalite.v6+json", json.dumps(
                {
                    "description": "Later costs count for less",
                    "width": "container",
                    "usermeta": {"embedOptions": {"actions": False}},
                    "data": {"values": [{"year": t, "cost": c} for t, c in enumerate(worth)]},
                    "mark": "bar",
                    "encoding": {
                        "x": {"field": "year", "type": "ordinal"},
                        "y": {"field": "cost", "type": "quantitative"},
                    },
                }
            )

    _Chart()
    return


@app.cell
def _():
    _row = {"Plan": ["Pay for all of it in the first year"], "Cost": [12_500], "Effect": [1.25]}
    mo.vstack(
        [
            mo.md("## Two tables"),
            mo.md("One fits a phone."),
            he.teach.table(pd.DataFrame(_row | {"Saving": [1500]}, index=["Early payment"])),
            he.teach.table(pd.DataFrame([range(10**6, 10**6 + 8)])),
            mo.md(r"$$\begin{aligned} a &= b \\ a + c + d &= b + c + d \end{aligned}$$"),
        ]
    )
    return


@app.cell
def _():
    mo.md("## Why we wait\n\n" + "People prefer good things sooner, each QALY too.\n\n" * 30)
    return


@app.cell
def _():
    mo.md("## Impatience\n\n" + "A zeugma is a word that appears nowhere else.\n\n" * 30)
    return


@app.cell
def _(costs):
    mo.Html(
        f"<div data-he-comparison><p>Ours {costs.cost.sum()}, published 7001.</p></div>"
        "<div data-he-errata><p>The source adds one too many.</p></div>"
    )
    return


if __name__ == "__main__":
    app.run()
