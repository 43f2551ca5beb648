"""Models that turn parameters into `Outcomes`."""

from hecore.models._arm import REST, Arm, Tunnel
from hecore.models._markov import MarkovModel
from hecore.models._trace import Trace

__all__ = ["REST", "Arm", "MarkovModel", "Trace", "Tunnel"]
