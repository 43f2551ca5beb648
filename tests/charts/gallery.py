"""One of every chart, built from small made-up examples."""

import numpy as np
import pandas as pd

import hecore as he
from hecore import bayes, charts

AWKWARD = ["Drug (5 mg)", "Māori [a.b]", "<b>x</b> \"y\" \\ 'z'", "=1+1"]
BASE = {"price": 900.0, "effect": 0.3, "risk": 0.15, "care": 3000.0}


def psa(names=("Usual care", "Drug", "Surgery"), draws=2000):
    random = np.random.default_rng(1)
    gain, price = random.normal(0.3, 0.2, draws), random.gamma(20, 300, draws)
    cost = {name: 2000 + i**1.4 * price for i, name in enumerate(names)}
    effect = {n: 8 + i * gain + random.normal(0, 0.1, draws) for i, n in enumerate(names)}
    parameters = {"gain": gain, "price": price, "idle": random.random(draws)}
    return he.Outcomes(cost, effect, parameters, currency="£")


def arm(p, t, strategy):
    treated = strategy == "Drug"
    return he.Arm(
        transitions={
            "Well": {"Ill": p.risk * (1 - p.effect * treated), "Dead": 0.01, "Well": he.REST},
            "Ill": {"Well": 0.05, "Dead": 0.15, "Ill": he.REST},
            "Dead": {"Dead": 1},
        },
        cost={"Well": 500 + p.price * treated, "Ill": p.care},
        effect={"Well": 0.95, "Ill": 0.7},
    )


def depression(p, strategy):
    recover, price = {"No treatment": (0.03, 0), "CBT": (0.05, 300)}[strategy]
    after = {
        "Relapse": (0.02, he.Leaf(cost=2000, effect=23)),
        "No relapse": (he.REST, he.Leaf(cost=1000, effect=26)),
    }
    branches = {
        "Recovery": (recover, he.Chance(after)),
        "No recovery": (he.REST, he.Leaf(cost=2500, effect=20)),
    }
    return he.Chance(branches, cost=price)


def matrix(states):
    count = len(states)
    chances = np.eye(count, k=1) * 0.15 + np.eye(count, k=-1) * 0.05
    chances[:, -1], chances[-1] = 0.02, 0
    return pd.DataFrame(chances + np.diag(1 - chances.sum(axis=1)), states, states)


def gallery():
    random = np.random.default_rng(2)
    three, two, awkward = psa(), psa(("Usual care", "Drug")), psa(AWKWARD)
    model = he.MarkovModel(
        arm,
        states=["Well", "Ill", "Dead"],
        strategies=["No drug", "Drug"],
        start={"Well": 1},
        cycles=30,
        count="half",
        currency="£",
    )
    trace = model.trace(BASE)
    grid = {"price": np.linspace(0, 3000, 30), "effect": np.linspace(0.05, 0.6, 30)}
    ranges = {"price": (500, 2500), "effect": (0.1, 0.5), "care": (1000, 5000)}
    walk = np.cumsum(random.normal(size=(3, 1020)), axis=1)
    slow = (walk[:, 20:] - walk[:, :-20]) / 5
    posterior = bayes.Posterior(
        {"a": slow, "b": slow + random.normal(size=slow.shape), "c": random.gamma(2, 1, slow.shape)}
    )
    calibration = bayes.Calibration(
        lambda p: {"alive": np.exp(-np.outer(p.rate, [1, 5, 9])), "ill": np.outer(p.rate, [1, 3])},
        priors={"rate": he.Uniform(0, 0.3)},
        targets={
            "alive": bayes.BinomialTarget([90, 61, 30], 100, at=[1, 5, 9]),
            "ill": bayes.NormalTarget([0.1, 0.3], [0.02, 0.03], at=[1, 3]),
        },
    )
    years = pd.Index(np.arange(21), name="Year")
    curves = pd.DataFrame({"3.5%": 1.035**-years, "6%": 1.06**-years}, index=years)
    trials = pd.DataFrame(
        {
            "estimate": [0.5, 0.6, 1.2, 0.9],
            "low": [0.2, 0.4, 0.6, 0.6],
            "high": [1.2, 0.9, 2.4, 1.3],
        },
        index=["Trial 1", "Trial 1", "Trial 2", "Trial 2"],
    ).assign(pooling=["None", "Partial"] * 2)
    costs = pd.DataFrame({"Drug": [0, 5e3], "Care": [9e3, 6e3]}, index=["Usual care", "New drug"])
    normal = np.linspace(-4, 4, 81)
    return {
        "plane": charts.plane(two, 20_000),
        "plane of awkward names": charts.plane(awkward, 30_000, x_domain=(-1, 2)),
        "frontier": charts.frontier(awkward),
        "eib": charts.eib(three, threshold=20_000),
        "ceac": charts.ceac(three, np.arange(0, 60_001, 500), threshold=30_000, frontier=True),
        "expected loss": charts.expected_loss(three),
        "evpi": charts.evpi(three),
        "evppi": charts.evppi(three.evppi_ranking(25_000)),
        "three states": charts.state_diagram(model, BASE, strategy="Drug"),
        "four states": charts.state_diagram(matrix(["Healthy", "Sick", "Sicker", "Dead"])),
        "five states": charts.state_diagram(matrix([*AWKWARD, "Treatment failure"])),
        "six states": charts.state_diagram(
            matrix(["Well", "Stage I", "Stage II", "Stage III", "Cancer death", "Dead"])
        ),
        "tree": charts.tree(
            he.DecisionTree(depression, strategies=["No treatment", "CBT"], currency="£")
        ),
        "trace": charts.trace(trace, "Drug"),
        "stacked trace": charts.trace(trace, stacked=True),
        "survival": charts.trace(trace, states=["Well", "Ill"], compare=True),
        "one way": charts.one_way(he.one_way(model, BASE, "price", grid["price"], threshold=2e4)),
        "tornado": charts.tornado(he.tornado(model, BASE, ranges, threshold=2e4, measure="icer")),
        "two way": charts.two_way(he.two_way(model, BASE, grid, threshold=2e4)),
        "two way icer": charts.two_way(he.two_way(model, BASE, grid, measure="icer")),
        "lines": charts.lines(
            curves,
            band=(curves * 0.9, curves * 1.1),
            dashed=["6%"],
            title="The further off a cost is, and the higher the rate, the less it counts today",
            y_title=AWKWARD[2],
            y_unit="%",
        )
        + charts.rule(y=0.5, label="Half")
        + charts.text(20, 0.5, "Twenty years"),
        "bars": charts.bars(costs, title="Grouped", x_title="Cost", x_unit="NZ$"),
        "stacked bars": charts.bars(costs, stacked=True, horizontal=False, title="Stacked"),
        "path": charts.scatter(slow[0, :30], slow[1, :30], path=True, title="A walk"),
        "histogram": charts.histogram(random.normal(size=5000), density=True, title="Normal")
        + charts.lines({"Exact": he.Normal(0, 1).density(normal)}, x=normal),
        "forest": charts.intervals(trials, group="pooling", x_log=True, title="Odds ratios")
        + charts.rule(x=1),
        "heat map": charts.heatmap(matrix(["Healthy", "Sick", "Dead"]), title="Transitions"),
        "chains": charts.chain_trace(posterior),
        "density": charts.density(posterior, "c"),
        "pairs": charts.pairs(posterior),
        "autocorrelation": charts.autocorrelation(posterior),
        "caterpillar": charts.caterpillar(posterior),
        "targets": charts.targets(calibration.compare(pd.DataFrame({"rate": [0.09, 0.1, 0.12]}))),
    }
