"""Small models with known answers."""

import numpy as np
import pandas as pd

import hecore as he


def gains(*increments, **parameters):
    """Outcomes whose net benefits over doing nothing, at a threshold of 1, are these."""
    effect = {"None": 0} | {f"Option {i}": gain for i, gain in enumerate(increments, 1)}
    return he.Outcomes(dict.fromkeys(effect, 0), effect, parameters or None)


def chemotherapy_draws(draws=50_000, seed=1):
    """The inputs of Baio (2013), Bayesian Methods in Health Economics, section 3.3."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "pi": random.beta(32.5, 109.5, draws),
            "gamma": random.beta(17.5, 15.5, draws),
            "rho": random.normal(0.8, 0.2, draws),
            "outpatient": random.lognormal(4.773792, 0.165526, draws),
            "hospital": random.lognormal(8.596876, 0.176791, draws),
        }
    )


def chemotherapy(p, seed=None):
    """Results for 1,000 patients: expected, or with the counts drawn if there is a seed."""
    count = np.multiply if seed is None else np.random.default_rng(seed).binomial
    cost, effect = {}, {}
    for name, price, risk in (("Old", 110, p.pi), ("New", 520, (p.pi * p.rho).clip(0, 1))):
        ill = count(1000, risk)
        mild = count(ill, p.gamma)
        cost[name] = 1000 * price + mild * p.outpatient + (ill - mild) * p.hospital
        effect[name] = 1000 - ill
    return he.Outcomes(cost, effect, p, currency="£")
