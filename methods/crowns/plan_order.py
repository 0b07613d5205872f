"""Sorts points by x, then y, then z."""

import numpy as np

from ...datasets.arrays import Floats, Ints

_BITS = 31


def plan_order(xyz: Floats) -> Ints:
    """What ``np.lexsort`` gives, several times sooner: one sort by rounded x and y settles nearly all points."""
    if len(xyz) < 2:
        return np.arange(len(xyz))
    keys = (_rounded(xyz[:, 0]) << _BITS) | _rounded(xyz[:, 1])
    order = np.argsort(keys)
    keys, x = keys[order], xyz[order, 0]
    unsettled = np.isin(keys >> _BITS, keys[1:][x[1:] < x[:-1]] >> _BITS)
    tied = np.flatnonzero(keys[1:] == keys[:-1])
    unsettled[tied] = unsettled[tied + 1] = True
    rows = order[unsettled]
    order[unsettled] = rows[np.lexsort((rows, *xyz[rows].T[::-1]))]
    return order


def _rounded(values: Floats) -> Ints:
    low, span = values.min(), np.ptp(values)
    return np.asarray((values - low) / (span or 1) * (2**_BITS - 1)).astype(np.int64)
