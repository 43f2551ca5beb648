"""Effective draws a second from the Sick-Sicker calibration."""

import time
from functools import partial

import emcee
import numpy as np

import hecore as he
from tests.bayes.sick_sicker import COUNTS, PRIORS, ROWS, calibration
from tests.benchmarks.timing import Row
from tests.models.sick_sicker import BASE, MORTALITY

LOW, HIGH = np.array([prior.support for prior in PRIORS.values()]).T
EVENTS, TOTAL = np.array(list(COUNTS.values()), dtype=float).swapaxes(0, 1)
OBSERVED = EVENTS / TOTAL
ERROR = np.sqrt(OBSERVED * (1 - OBSERVED) / TOTAL)


def plain_log_posterior(point):
    """One walker, in plain NumPy, running only the cycles that the targets need."""
    if (point < LOW).any() or (point > HIGH).any():
        return -np.inf
    worsen, *ratios = point
    fall, recover = BASE["p_HS1"], BASE["p_S1H"]
    living = np.array([[1 - fall, fall, 0], [recover, 1 - recover - worsen, worsen], [0, 0, 1]])
    matrices = np.exp(-np.outer(MORTALITY[: ROWS[-1]], [1, *ratios]))[:, :, None] * living
    trace = [np.array([1.0, 0, 0])]
    for matrix in matrices:
        trace.append(trace[-1] @ matrix)
    healthy, sick, sicker = np.array([trace[row] for row in ROWS]).T
    alive = healthy + sick + sicker
    predicted = np.array([alive, (sick + sicker) / alive, sicker / (sick + sicker)])
    return -0.5 * (((OBSERVED - predicted) / ERROR) ** 2).sum()


def plain_emcee(seed):
    start = np.random.default_rng(seed).uniform(LOW, HIGH, (32, 3))
    sampler = emcee.EnsembleSampler(32, 3, plain_log_posterior)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(seed).get_state()), 1500)
    return he.bayes.Posterior(dict(zip(PRIORS, sampler.get_chain(discard=250).T, strict=True)))


def rate(run):
    """The smallest bulk effective size for each second, warm-up included."""
    began = time.perf_counter()
    posterior = run()
    seconds = time.perf_counter() - began
    return posterior.summary().table["bulk_size"].min() / seconds


def rows():
    ours = calibration()
    ours.log_likelihood(BASE)  # loads the compiled kernel
    # Effective size varies from seed to seed, so each side is the median of three.
    samplers = {"plain": plain_emcee, "emcee": ours.emcee, "IMIS": ours.imis}
    found = [[rate(partial(run, seed=seed)) for run in samplers.values()] for seed in (1, 2, 3)]
    plain, *rates = np.median(found, axis=0)
    for name, mine in zip(list(samplers)[1:], rates, strict=True):
        work = f"Sick-Sicker calibration by {name}, effective draws a second"
        figures = f"{mine:,.0f}", f"{plain:,.0f}", f"{mine / plain:,.0f}× more"
        yield Row(work, "emcee, plain NumPy once a walker", *figures, "20×", mine >= 20 * plain)
