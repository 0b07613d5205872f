"""A terrain model on a regular grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class Terrain:
    """Ground heights in local metres.

    Attributes:
        z: (rows, columns). ``z[row, column]`` lies at ``corner_xy + cell_m * (column, row)``.
        corner_xy: The position of ``z[0, 0]``, the node with the lowest x and y.
    """

    z: Floats
    corner_xy: tuple[float, float]
    cell_m: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "z", np.asarray(self.z, dtype=np.float64))
        object.__setattr__(self, "corner_xy", (float(self.corner_xy[0]), float(self.corner_xy[1])))
        if self.z.ndim != 2 or not self.z.size or not np.isfinite(self.z).all() or not self.cell_m > 0:
            raise InputError("A terrain needs a 2D grid of finite heights and a positive cell_m.")

    def z_at(self, xy: Floats) -> Floats:
        """Bilinear heights at (n, 2) positions; further columns are ignored. Beyond the grid its edge holds."""
        from scipy.ndimage import map_coordinates

        columns, rows = ((np.asarray(xy)[:, :2] - self.corner_xy) / self.cell_m).T
        return np.asarray(map_coordinates(self.z, [rows, columns], order=1, mode="nearest"))

    def _nodes_xy(self) -> Floats:
        rows, columns = np.indices(self.z.shape).reshape(2, -1)
        return np.asarray(np.column_stack([columns, rows]) * self.cell_m + self.corner_xy)

    def _rotated(self, rotation: Floats) -> Self:
        turn = rotation[:2, :2]
        turned = self._nodes_xy() @ turn.T
        columns, rows = np.ceil(np.ptp(turned, axis=0) / self.cell_m).astype(int) + 1
        grid = type(self)(
            z=np.zeros((rows, columns)), corner_xy=tuple(turned.min(axis=0)), cell_m=self.cell_m
        )
        grid.z[:] = self.z_at(grid._nodes_xy() @ turn).reshape(rows, columns)
        return grid
