"""Leaf and wood separation on a single tree. Label 1 is wood and 0 is leaf."""

from ._linearity import Linearity
from ._lu2022 import Lu2022
from ._network import PointNetwork
from ._path_forest import PathForest

__all__ = ["Linearity", "Lu2022", "PathForest", "PointNetwork"]
