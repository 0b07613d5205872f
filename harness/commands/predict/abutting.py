"""Notices files that are tiles of one area."""

from pathlib import Path

import numpy as np

from ....datasets.arrays import Floats
from ...console import warn

# Of the shorter side: the outermost points of two tiles leave a gap as wide as their spacing.
_WIDEST_GAP = 0.02
# Clouds that share more of their ground are scans of one plot, or each in a frame of its own.
_MOST_OVERLAP = 0.5
_LEAST_SHARED_EDGE = 0.5


class AbuttingTiles:
    """Gives one hint, as soon as two of the boxes that it is shown lie side by side."""

    def __init__(self) -> None:
        self._paths: list[Path] = []
        self._boxes = np.empty((0, 2, 2))
        self._has_hinted = False

    def add(self, path: Path, box: Floats) -> None:
        """``box`` is (2, 2): the least and greatest x and y on the map."""
        if self._has_hinted:
            return
        low, high = self._boxes[:, 0], self._boxes[:, 1]
        sides = np.minimum(high - low, box[1] - box[0]).clip(min=1e-9)
        across, along = np.sort((np.minimum(high, box[1]) - np.maximum(low, box[0])) / sides, axis=1).T
        abuts = (across > -_WIDEST_GAP) & (across < _MOST_OVERLAP) & (along > _LEAST_SHARED_EDGE)
        if abuts.any():
            self._has_hinted = True
            warn(
                f"{self._paths[abuts.argmax()].name} and {path.name} lie side by side, and each is taken alone: "
                "trees are cut at the edge, and ids start again in each file. For one area, add survey=true."
            )
        self._paths.append(path)
        self._boxes = np.concatenate([self._boxes, box[None]])
