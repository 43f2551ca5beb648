import marimo

app = marimo.App()

with app.setup:
    import marimo as mo
    import pandas as pd

    import hecore as he


@app.cell(hide_code=True)
def _():
    mo.md(r"""
    # My lesson

    A new drug halves the yearly risk of falling ill. Is it worth its price? The inputs here are
    illustrative: replace them, and this text, with your own.
    """)
    return


@app.function
def arm(p, t, strategy):
    treated = strategy == "Drug"
    falls_ill = 0.1 * (0.5 if treated else 1)
    return he.Arm(
        transitions={
            "Well": {"Ill": falls_ill, "Dead": 0.01, "Well": he.REST},
            "Ill": {"Dead": 0.15, "Ill": he.REST},
            "Dead": {"Dead": 1},
        },
        cost={"Well": p.Well + p.price * treated, "Ill": p.Ill},
        effect={"Well": 0.95, "Ill": 0.7},
    )


@app.cell
def _():
    # Readers do not see a cell's code on the lesson's page unless you show it.
    he.teach.show_code(arm)
    return


@app.cell
def _():
    # Files in the course's data/ folder reach the browser too.
    costs = pd.read_csv(he.teach.data_path("my_costs.csv"), index_col="state")["cost"].to_dict()
    model = he.MarkovModel(
        arm,
        states=["Well", "Ill", "Dead"],
        strategies=["No drug", "Drug"],
        start={"Well": 1},
        cycles=40,
        count="half",
        cost_discount=0.035,
        effect_discount=0.035,
        currency="£",
    )
    return costs, model


@app.cell
def _():
    inputs = he.teach.panel(
        "inputs",
        {"price": he.teach.slider("Drug price", 500, 9000, value=3000, step=100, unit="£")},
    )
    return (inputs,)


@app.cell
def _(costs, inputs, model):
    outcomes = model.run({**costs, "price": inputs["price"]})
    he.teach.side_by_side(inputs, he.charts.frontier(outcomes))
    return (outcomes,)


@app.cell
def _(outcomes):
    outcomes.icers()
    return


@app.cell
def _(costs, model):
    _drug = model.run({**costs, "price": 5000}).icers().loc["Drug"]
    he.teach.ask_number(
        "icer",
        "What is the drug's ICER at a price of £5,000 a year?",
        answer=_drug["icer"],
        unit="£",
        mistakes=[(_drug["cost"] / _drug["effect"], "That uses totals. An ICER uses differences.")],
        hints=["Move the slider to £5,000.", "Divide the extra cost by the extra QALYs."],
        solution=f"£{_drug['incremental_cost']:,.0f} ÷ {_drug['incremental_effect']:.4f} QALYs.",
    )
    return


if __name__ == "__main__":
    app.run()
