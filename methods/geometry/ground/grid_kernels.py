"""Compiled passes from points to the cells of a grid."""

import math

import numpy as np

from ....datasets.arrays import Floats, Ints
from ..cpu.kernels import kernel


@kernel
def cells_by_table(xy: Floats, cell_m: float, most_cells: int) -> tuple[Ints, Ints]:
    """As ``occupied_cells``, through a table of all the cells in the box. Both are empty if it has too many."""
    low_x, low_y, high_x, high_y = np.inf, np.inf, -np.inf, -np.inf
    for point in range(len(xy)):
        low_x, high_x = min(low_x, xy[point, 0]), max(high_x, xy[point, 0])
        low_y, high_y = min(low_y, xy[point, 1]), max(high_y, xy[point, 1])
    if ((high_x - low_x) / cell_m + 2) * ((high_y - low_y) / cell_m + 2) > most_cells:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    first_column, first_row = math.floor(low_x / cell_m), math.floor(low_y / cell_m)
    columns, rows = (
        math.floor(high_x / cell_m) - first_column + 1,
        math.floor(high_y / cell_m) - first_row + 1,
    )
    table, cell = np.zeros(columns * rows, np.int32), np.empty(len(xy), np.int64)
    for point in range(len(xy)):
        column, row = math.floor(xy[point, 0] / cell_m), math.floor(xy[point, 1] / cell_m)
        cell[point] = (column - first_column) * rows + row - first_row
        table[cell[point]] = 1
    keys, count = np.empty(table.sum(), np.int64), 0
    for place in range(len(table)):
        if table[place]:
            keys[count] = ((place // rows + first_column) << 32) + place % rows + first_row
            table[place] = count
            count += 1
    for point in range(len(xy)):
        cell[point] = table[cell[point]]
    return keys, cell


@kernel
def bilinear_heights(z: Floats, corner_xy: tuple[float, float], cell_m: float, xy: Floats) -> Floats:
    """As ``Terrain.z_at`` for positions within its grid, in a tenth of the time."""
    heights = np.empty(len(xy))
    for point in range(len(xy)):
        across, along = (xy[point, 0] - corner_xy[0]) / cell_m, (xy[point, 1] - corner_xy[1]) / cell_m
        column, row = min(int(across), z.shape[1] - 1), min(int(along), z.shape[0] - 1)
        next_column, next_row = min(column + 1, z.shape[1] - 1), min(row + 1, z.shape[0] - 1)
        near = z[row, column] + (across - column) * (z[row, next_column] - z[row, column])
        far = z[next_row, column] + (across - column) * (z[next_row, next_column] - z[next_row, column])
        heights[point] = near + (along - row) * (far - near)
    return heights
