"""Charts, as Vega-Lite specifications that marimo and Jupyter display."""

from hecore.charts._categories import bars, heatmap, intervals
from hecore.charts._chart import Chart
from hecore.charts._decision import ceac, eib, evpi, evppi, expected_loss, frontier, plane
from hecore.charts._model import state_diagram, trace
from hecore.charts._notes import rule, text
from hecore.charts._series import area, histogram, lines, scatter
from hecore.charts._style import colours

__all__ = [
    "Chart",
    "area",
    "bars",
    "ceac",
    "colours",
    "eib",
    "evpi",
    "evppi",
    "expected_loss",
    "frontier",
    "heatmap",
    "histogram",
    "intervals",
    "lines",
    "plane",
    "rule",
    "scatter",
    "state_diagram",
    "text",
    "trace",
]
