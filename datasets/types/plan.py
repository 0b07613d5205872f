"""Map coordinates: the two level axes of a file, which are x and y, or x and z if y is up."""

import numpy as np

from ..arrays import Floats
from .cloud import Frame


def _level_axes(frame: Frame) -> list[int]:
    return [0, 2] if frame.up == "y" else [0, 1]


def plan_to_local(frame: Frame, plan: Floats) -> Floats:
    coordinates = np.zeros((len(plan), 3))
    coordinates[:, _level_axes(frame)] = plan
    return frame.to_local(coordinates)[:, :2]


def local_to_plan(frame: Frame, xy: Floats) -> Floats:
    return frame.to_source(np.column_stack([xy, np.zeros(len(xy))]))[:, _level_axes(frame)]
