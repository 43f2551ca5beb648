"""The outline of the densest part of a cloud of points."""

from __future__ import annotations

import numpy as np

_CELLS = 48


def contour(x: np.ndarray, y: np.ndarray, share: float) -> np.ndarray:
    """Line segments, as rows of (x, y, x2, y2), round the smallest region holding this share."""
    points = np.array([x, y])
    centre, scale = points.mean(axis=1, keepdims=True), points.std(axis=1, keepdims=True)
    if len(x) < 30 or (scale <= 1e-9 * np.abs(centre)).any():
        return np.empty((0, 4))
    # Smoothing along the cloud's own axes keeps a thin, slanting cloud thin.
    standard = (points - centre) / scale
    spreads, axes = np.linalg.eigh(standard @ standard.T / len(x))
    if spreads[0] < 1e-9:
        return np.empty((0, 4))
    back = axes * np.sqrt(spreads)
    sphered = np.linalg.inv(back) @ standard
    step = 10 / _CELLS
    grid = (np.arange(_CELLS) + 0.5) * step - 5
    inside = (np.abs(sphered) < 5).all(axis=0)
    cells = np.minimum((sphered[:, inside] + 5) / step, _CELLS - 1).astype(np.intp)
    counts = np.bincount(cells[0] * _CELLS + cells[1], minlength=_CELLS**2).reshape(_CELLS, -1)
    kernel = np.exp(-0.5 * ((grid[:, None] - grid) / max(1.2 * len(x) ** (-1 / 6), step)) ** 2)
    density = kernel @ counts @ kernel
    # The level is set by the points themselves, so smoothing does not inflate the region.
    order = np.argsort(-density, axis=None)
    last = min(int(counts.ravel()[order].cumsum().searchsorted(share * len(x))), _CELLS**2 - 1)
    height = density - density.ravel()[order[last]]

    # Marching squares: each square's sides are cut where the height changes sign, in pairs.
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    starts = np.stack([height[i : _CELLS - 1 + i, j : _CELLS - 1 + j] for i, j in corners], axis=-1)
    ends = np.roll(starts, -1, axis=-1)
    i, j, side = np.nonzero((starts > 0) != (ends > 0))
    part = starts[i, j, side] / (starts[i, j, side] - ends[i, j, side])
    offset = corners[side] + part[:, None] * (corners[(side + 1) % 4] - corners[side])
    cuts = np.array([grid[i], grid[j]]) + step * offset.T
    return np.asarray((centre + scale * (back @ cuts)).T.reshape(-1, 4))
