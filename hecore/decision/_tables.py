"""Headings and rounding for the tables of an analysis."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hecore._display import money, number, per, percent, places, table


def labelled(frame: pd.DataFrame, caption: str, currency: str, unit: str) -> pd.DataFrame:
    """The frame, set to display each column as an effect, a share or money, by its name."""
    headings = {name: name.replace("_", " ").capitalize() for name in frame.columns}
    headings |= {
        "strategy": "Strategy",
        "parameter": "Parameter",
        "effect": unit[:1].upper() + unit[1:],
        "incremental_effect": f"Incremental {unit}",
        "icer": f"ICER, per {per(unit)}",
        "evppi": "EVPPI",
        "se": "Standard error",
        "share_of_evpi": "Share of EVPI",
    }
    formats: dict[str, Any] = {}
    for name in frame.columns:
        if name.endswith("effect"):
            # Enough places to tell the strategies apart.
            values = np.nan_to_num(frame[name].to_numpy()) if len(frame) else np.zeros(1)
            decimals = max(places(np.abs(values).max()), places(np.ptp(values), 3))
            formats[name] = partial(number, decimals=min(decimals, 8))
        elif name.startswith(("probability", "share")):
            formats[name] = partial(percent, decimals=1)
        else:
            formats[name] = partial(money, currency=currency)
    return table(frame, formats=formats, headings=headings, caption=caption, records=True)
