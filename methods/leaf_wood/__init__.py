"""Leaf and wood separation on a single tree. Label 1 is wood and 0 is leaf."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .linearity import Linearity
    from .lu2022 import Lu2022
    from .network import PointNetwork
    from .path_forest import PathForest
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["Linearity", "Lu2022", "PathForest", "PointNetwork"]
