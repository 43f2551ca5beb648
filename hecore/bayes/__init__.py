"""Samplers, their diagnostics, calibration and the pooling of evidence."""

from hecore.bayes._diagnostics import autocorrelation, effective_size, monte_carlo_error, rhat
from hecore.bayes._posterior import Posterior
from hecore.bayes._summary import Summary

__all__ = ["Posterior", "Summary", "autocorrelation", "effective_size", "monte_carlo_error", "rhat"]
