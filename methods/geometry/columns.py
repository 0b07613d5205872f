"""Points sorted into vertical columns, for searches within a horizontal distance."""

from dataclasses import dataclass

import numpy as np

from ...datasets.arrays import Floats, Ints

# Two cells to the radius: 25 small cells hold a third fewer points than 9 large ones.
_CELLS_PER_RADIUS = 2
# Cells are numbered row by row. Points beyond this many share the last, which only costs time.
_CELLS_PER_SIDE = 1 << 30


@dataclass(frozen=True, eq=False)
class Columns:
    """``points`` are sorted by ``cells``, so the cells of one row that a circle touches are one slice."""

    points: Floats
    cells: Ints
    cell_m: float

    def slices_around(self, centres: Floats) -> tuple[Ints, Ints]:
        """(m, 5) starts and stops of slices that hold every point within the radius of each centre."""
        rows = np.arange(-_CELLS_PER_RADIUS, _CELLS_PER_RADIUS + 1)[:, None] * (2 * _CELLS_PER_SIDE)
        middles = _cells_of(centres, self.cell_m) + rows
        starts = np.searchsorted(self.cells, middles - _CELLS_PER_RADIUS, side="left")
        stops = np.searchsorted(self.cells, middles + _CELLS_PER_RADIUS, side="right")
        return np.ascontiguousarray(starts.T), np.ascontiguousarray(stops.T)


def sort_into_columns(points: Floats, radius_m: float) -> Columns:
    cell_m = radius_m / _CELLS_PER_RADIUS
    cells = _cells_of(points, cell_m)
    order = np.argsort(cells, kind="stable")
    return Columns(points.take(order, axis=0), cells[order], cell_m)


def _cells_of(points: Floats, cell_m: float) -> Ints:
    half = _CELLS_PER_SIDE // 2
    row, column = np.floor(points[:, :2] / cell_m).clip(-half, half).astype(np.int64).T
    return np.asarray(row * (2 * _CELLS_PER_SIDE) + column)
