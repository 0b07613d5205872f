"""How dense a scan is over the area that it covers, whatever its box."""

import numpy as np

from ....datasets.arrays import Floats
from .cells import occupied_cells

_FIRST_CELL_M = 5.0
# With fewer in a cell, a cell without points may be chance, and not open space.
_FEWEST_PER_CELL = 6


def covered_points_per_m2(xy: Floats) -> float:
    """Round the median point, in the narrowest cells that hold several points. Needs a point."""
    cell_m = _FIRST_CELL_M
    # Cells never join across an axis, so each quadrant must be able to suffice.
    enough = min(_FEWEST_PER_CELL, len(xy) / 8)
    while (count := points_in_median_cell(xy, cell_m)) < enough:
        cell_m *= 2
    return (count - 1) / cell_m**2  # a point's own cell holds it for certain


def points_in_median_cell(xy: Floats, cell_m: float) -> int:
    """In the cell of the median point, so that the thin fringe of a scan does not count."""
    counts = np.sort(np.bincount(occupied_cells(xy, cell_m)[1]))
    return int(counts[np.searchsorted(np.cumsum(counts), len(xy) / 2)])


def points_in_fullest_cell(xy: Floats, cell_m: float) -> int:
    """Needs a point."""
    return int(np.bincount(occupied_cells(xy, cell_m)[1]).max())
