"""Ordering points so that neighbours in space are mostly neighbours in memory."""

import numpy as np

from ...datasets.arrays import Bools, Floats, Ints
from .checks import as_points
from .cpu.tree import z_order


def spatial_order(points: Floats) -> Ints:
    """The indices that sort points along a Z-order curve, refined until only duplicates share a cell.

    ``points[spatial_order(points)]`` is the same however the points were shuffled. Duplicates keep their order.
    """
    points = as_points(points)
    if len(points) == 0:
        return np.empty(0, np.intp)
    return z_order(points, 1)[0].astype(np.intp)


def distinct_points(points: Floats) -> Floats:
    """Each position once, in spatial order."""
    ordered = points.take(spatial_order(points), axis=0)
    return ordered.compress(starts_of_runs(ordered), axis=0)


def starts_of_runs(ordered: Floats) -> Bools:
    """Which rows differ from the row before."""
    differs = ordered[1:] != ordered[:-1]
    starts = np.ones(len(ordered), bool)
    starts[1:] = differs[:, 0] | differs[:, 1] | differs[:, 2]
    return starts
