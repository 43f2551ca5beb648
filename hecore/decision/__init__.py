"""From costs and effects to a decision: ICERs, uncertainty and the value of information."""

from hecore.decision._averaging import average_models, dic_weights
from hecore.decision._bootstrap import bootstrap_trial
from hecore.decision._information import (
    evsi,
    nested_evppi,
    net_benefit_of_sampling,
    population_value,
)
from hecore.decision._intervals import IcerInterval, fieller, icer_interval
from hecore.decision._outcomes import Outcomes
from hecore.decision._preferences import mixed_strategy, risk_averse
from hecore.decision._regression import Estimate
from hecore.decision._sensitivity import one_way, threshold_search, tornado, two_way

__all__ = [
    "Estimate",
    "IcerInterval",
    "Outcomes",
    "average_models",
    "bootstrap_trial",
    "dic_weights",
    "evsi",
    "fieller",
    "icer_interval",
    "mixed_strategy",
    "nested_evppi",
    "net_benefit_of_sampling",
    "one_way",
    "population_value",
    "risk_averse",
    "threshold_search",
    "tornado",
    "two_way",
]
