"""Keeps what a method loads on first use, such as libraries and compiled kernels, out of its time."""

import contextlib
import warnings

import numpy as np

from ...datasets import PointCloud
from ...methods import Predictor
from ...methods.contract import runs_outside

_POINTS = 3_000
# So few points over a whole tile would show no tree, and a method would stop before it had loaded everything.
_WIDTH_M = 20.0

_warmed_up: set[type] = set()


def warm_up(method: Predictor, cloud: PointCloud) -> None:
    """One call on a small piece, for each class and process, whoever wrote the method."""
    if type(method) in _warmed_up or runs_outside(method) or not len(cloud):
        return
    _warmed_up.add(type(method))
    # The piece may be too small for the method. Whatever is wrong with the cloud, the real call reports.
    with contextlib.suppress(Exception, SystemExit), warnings.catch_warnings(action="ignore"):
        method.predict(_piece(cloud))


def _piece(shuffled: PointCloud) -> PointCloud:
    is_near = (np.abs(shuffled.xyz[:, :2] - shuffled.xyz[0, :2]) <= _WIDTH_M / 2).all(axis=1)
    return shuffled.select_points(np.flatnonzero(is_near)[:_POINTS])
