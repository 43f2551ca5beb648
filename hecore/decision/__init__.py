"""From costs and effects to a decision: ICERs, uncertainty and the value of information."""

from hecore.decision._outcomes import Outcomes
from hecore.decision._regression import Estimate

__all__ = ["Estimate", "Outcomes"]
