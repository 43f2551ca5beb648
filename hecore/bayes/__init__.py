"""Samplers, their diagnostics, calibration and the pooling of evidence."""

from hecore.bayes._calibration import Calibration
from hecore.bayes._diagnostics import autocorrelation, effective_size, monte_carlo_error, rhat
from hecore.bayes._emcee import emcee
from hecore.bayes._gibbs import gibbs, metropolis
from hecore.bayes._imis import imis
from hecore.bayes._likelihoods import binomial_log_density, gamma_log_density, normal_log_density
from hecore.bayes._pooling import pool_estimates, pool_odds_ratios, pool_proportions
from hecore.bayes._posterior import Posterior
from hecore.bayes._random_walk import MetropolisStep
from hecore.bayes._rates import transition_rates
from hecore.bayes._summary import Summary
from hecore.bayes._targets import BinomialTarget, NormalTarget

__all__ = [
    "BinomialTarget",
    "Calibration",
    "MetropolisStep",
    "NormalTarget",
    "Posterior",
    "Summary",
    "autocorrelation",
    "binomial_log_density",
    "effective_size",
    "emcee",
    "gamma_log_density",
    "gibbs",
    "imis",
    "metropolis",
    "monte_carlo_error",
    "normal_log_density",
    "pool_estimates",
    "pool_odds_ratios",
    "pool_proportions",
    "rhat",
    "transition_rates",
]
