"""Map coordinates: the two level axes of a file, which are x and y, or x and z if y is up."""

import numpy as np

from ..arrays import Floats, Ints
from .cloud import Frame


def cell_keys(xy: Floats, cell_m: float) -> Ints:
    """One number per point, shared by the points of a cell, and rising with x and then y."""
    column, row = (np.floor(xy[:, axis] / cell_m).astype(np.int64) for axis in (0, 1))
    return np.asarray((column << 32) + row)


def _level_axes(frame: Frame) -> list[int]:
    return [0, 2] if frame.up == "y" else [0, 1]


def plan_to_local(frame: Frame, plan: Floats) -> Floats:
    coordinates = np.zeros((len(plan), 3))
    coordinates[:, _level_axes(frame)] = plan
    return frame.to_local(coordinates)[:, :2]


def local_to_plan(frame: Frame, xy: Floats) -> Floats:
    return frame.to_source(np.column_stack([xy, np.zeros(len(xy))]))[:, _level_axes(frame)]
