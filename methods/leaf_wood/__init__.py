"""Leaf and wood separation on a single tree. Label 1 is wood and 0 is leaf."""

from .linearity import Linearity
from .lu2022 import Lu2022
from .network import PointNetwork
from .path_forest import PathForest

__all__ = ["Linearity", "Lu2022", "PathForest", "PointNetwork"]
