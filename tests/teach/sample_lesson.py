# ruff: noqa: B018
import marimo

__generated_with = "0.25.2"
app = marimo.App(app_title="A sample lesson")

with app.setup:
    import marimo as mo
    import pandas as pd

    import hecore as he


@app.cell(hide_code=True)
def _():
    mo.md("# A sample lesson")
    return


@app.cell(hide_code=True)
def _():
    he.teach.opening(
        "Should the health service pay for a drug that adds **half a QALY**?",
        aims=["Find a net benefit", "Discount a future cost"],
        minutes=10,
    )
    return


@app.function
def net_benefit(price, discount, threshold=20_000):
    # The drug is paid for now, and half a QALY comes a year later, so only that is discounted.
    if price > 19_000:
        raise he.ModelError("A price above £19,000 is more than the whole budget.")
    return threshold * 0.5 / (1 + discount) - price


@app.cell(hide_code=True)
def _():
    he.teach.show_code(net_benefit)
    return


@app.cell(hide_code=True)
def _():
    inputs = he.teach.panel(
        "inputs",
        {
            "price": he.teach.slider("Price", 0, 20_000, value=4000, step=500, unit="£ a year"),
            "discount": he.teach.slider("Discount", 0, 0.1, value=0, step=0.005, percent=True),
            "threshold": he.teach.choice("Threshold", {"Lower": 20_000, "Upper": 30_000}),
        },
        title="Inputs",
    )
    return (inputs,)


@app.cell(hide_code=True)
def _(inputs):
    with he.teach.explain(inputs):
        benefit = net_benefit(**inputs.value)
    he.teach.side_by_side(
        inputs,
        he.teach.figures({"Net benefit": (he.teach.money(benefit, "£"), "each"), "QALYs": 0.5}),
        he.teach.note("These numbers are made up.", kind="illustrative"),
    )
    return (benefit,)


@app.cell(hide_code=True)
def _(benefit):
    he.teach.ask_number(
        "benefit",
        "What is the net benefit for two people?",
        answer=2 * benefit,
        unit="£",
        mistakes=[(benefit, "That is for one person.")],
        hints=["Read it above.", "Double it."],
        solution=f"Twice {benefit:,.0f}.",
    )
    return


@app.cell(hide_code=True)
def _():
    he.teach.ask_number(
        "present-value",
        lambda g: f"What is £{g.cost:,} in {g.years} years worth today, at 3.5% a year?",
        given={"cost": 1000, "years": 10},
        another=lambda rng: {"years": int(rng.integers(11, 30))},
        answer=lambda g: g.cost / 1.035**g.years,
        tolerance=1,
        unit="£",
        mistakes=lambda g: [(g.cost, "That is undiscounted.")],
        hints=["Each year divides the value by $1 + r$."],
        solution=lambda g: f"${g.cost} / 1.035^{{{g.years}}}$",
    )
    return


@app.cell(hide_code=True)
def _():
    he.teach.ask_choice(
        "utility",
        "Which distribution suits a utility?",
        options=["Gamma", r"$\mathrm{Beta}(24, 8)$", "Normal"],
        answer=r"$\mathrm{Beta}(24, 8)$",
        mistakes=[("Gamma", "A gamma can exceed 1.")],
        hints=["It lies between 0 and 1."],
        solution="Only the beta stays between 0 and 1.",
    )
    return


@app.cell(hide_code=True)
def _():
    he.teach.ask_choice(
        "discounted",
        "What is discounted?",
        options=["Costs", "Effects", "Probabilities"],
        answer=["Costs", "Effects"],
        mistakes=[("Probabilities", "A probability is not a reward.")],
        hints=["Think of what is valued."],
        solution="Costs and effects.",
    )
    return


@app.cell(hide_code=True)
def _():
    he.teach.ask_prediction(
        "direction",
        "If the discount rate rises, the net benefit…",
        options=["rises", "falls"],
        answer="falls",
        reveal=lambda: he.teach.figures({"At 10%": net_benefit(4000, 0.1)}),
        hints=["Which comes later?"],
        solution="The gain comes later than the cost.",
    )
    return


@app.cell(hide_code=True)
def _(inputs):
    he.teach.ask_goal(
        "break-even",
        "Find the price at which the drug breaks even.",
        panel=inputs,
        measure=lambda values: net_benefit(**values),
        target=0,
        tolerance=250,
        answer={"price": 10_000},
        label="Net benefit",
        unit="£",
        mistakes=[({"price": 0}, "That is the greatest benefit, not none.")],
        hints=["Raise the price."],
        solution="Half a QALY is worth £10,000.",
    )
    return


@app.cell(hide_code=True)
def _():
    he.teach.ask_error(
        "ratio",
        "Which line is wrong?",
        lines=["gain = effect_new - effect_old", "extra = new - old", "icer = gain / extra"],
        answer=3,
        mistakes=[(1, "New minus old is right.")],
        hints=["An ICER is a cost per QALY."],
        solution="The ratio is upside down.",
    )
    return


@app.cell(hide_code=True)
def _():
    def _present_value(cost, years):
        return cost / 1.035**years

    he.teach.ask_code(
        "discounting",
        "Complete the function, at 3.5% a year.",
        starter="def present_value(cost, years):\n    return ...",
        answer=_present_value,
        cases=[(100, 0), (100, 1), (2500, 20)],
        mistakes=[(lambda cost, years: cost * 1.035**years, "That compounds forwards.")],
        hints=["A power is written `**`."],
        solution="Divide once for each year.",
    )
    return


@app.cell(hide_code=True)
def _():
    data = he.teach.panel(
        "data",
        {
            "counts": he.teach.grid(
                "Moves seen",
                pd.DataFrame({"Well": [80, 5], "Ill": [20, 45]}, index=["Well", "Ill"]),
                low=0,
                high=1000,
            ),
            "draws": he.teach.slider("Draws", steps=[100, 1000, 10_000], value=1000),
            "double": he.teach.switch("Count each twice"),
            "year": he.teach.choice("Year", range(2020, 2026)),
        },
        title="Data",
    )
    data
    return (data,)


@app.cell(hide_code=True)
def _(data):
    def _total(progress):
        for done in range(data["draws"]):
            sum(range(20_000))
            progress(done + 1, data["draws"])
        return int(data["counts"].to_numpy().sum()) * (1 + data["double"])

    total = he.teach.job("total", "Add them up", _total, default=lambda: 0, inputs=data.value)
    total
    return (total,)


@app.cell(hide_code=True)
def _():
    notes = he.teach.kept_text("notes", "Nothing yet")
    notes
    return (notes,)


@app.cell(hide_code=True)
def _(notes):
    notes_box = mo.ui.text(label="Notes", on_change=notes.set)
    notes_box
    return


@app.cell(hide_code=True)
def _(notes, total):
    he.teach.figures({"Total": total.value, "Notes": notes.value})
    return


@app.cell(hide_code=True)
def _():
    mo.vstack(
        [
            he.teach.table(pd.DataFrame({"cost": [4000.0]}, index=["Drug"]), formats="£{:,.0f}"),
            he.teach.remember(["Later gains are worth less."]),
            he.teach.comparison(
                [("Net benefit", net_benefit(4000, 0), "£6,000", "With no discounting")],
                source="a made-up example",
            ),
            he.teach.errata(["There are none."]),
            he.teach.credit("Made up for the tests."),
        ]
    )
    return


if __name__ == "__main__":
    app.run()
