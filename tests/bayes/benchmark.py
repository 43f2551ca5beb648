"""Effective draws a second on the Sick-Sicker calibration: `python -m tests.bayes.benchmark`."""

import time

import emcee
import numpy as np

import hecore as he
from tests.bayes.sick_sicker import COUNTS, PRIORS, ROWS, calibration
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


def plain_emcee():
    start = np.random.default_rng(1).uniform(LOW, HIGH, (32, 3))
    sampler = emcee.EnsembleSampler(32, 3, plain_log_posterior)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(1).get_state()), 1500)
    return he.bayes.Posterior(dict(zip(PRIORS, sampler.get_chain(discard=250).T, strict=True)))


def measure():
    """Seconds of processor time, warm-up included, and the smallest bulk effective size."""
    ours = calibration()
    ours.log_likelihood(BASE)  # loads the compiled kernel
    runs = {
        "emcee, once a walker": plain_emcee,
        "hecore emcee": lambda: ours.emcee(seed=1),
        "hecore IMIS": lambda: ours.imis(seed=1),
    }
    results = {}
    for name, run in runs.items():
        began = time.process_time()
        posterior = run()
        seconds = time.process_time() - began
        results[name] = seconds, posterior.summary().table["bulk_size"].min()
    return results


if __name__ == "__main__":
    results = measure()
    rates = {name: size / seconds for name, (seconds, size) in results.items()}
    for name, (seconds, size) in results.items():
        ratio = rates[name] / rates["emcee, once a walker"]
        print(f"{name:<22}{seconds:6.2f} s  effective size {size:6,.0f}  {ratio:6.1f} times")
