"""A grid of canopy heights, as the bandwidths and the summits both need it."""

import numpy as np

from ....datasets import UnsuitableCloudError
from ....datasets.arrays import Bools, Floats, Ints

_LARGEST_KM2 = 6.25
_FILLED_SPACINGS = 1.5


def grid_cells(points: Floats, cell_m: float) -> tuple[Ints, Ints]:
    """The row and column of each point, counted from a corner, and that corner in cells from the origin."""
    cells = np.floor(points[:, :2] / cell_m).astype(np.int64)
    corner = cells.min(axis=0)
    area_km2 = (cells.max(axis=0) - corner).prod() * (cell_m / 1000) ** 2
    if area_km2 > _LARGEST_KM2:
        raise UnsuitableCloudError(f"The height model would cover {area_km2:.1f} km2; tile the cloud.")
    return cells - corner, corner


def height_model(
    heights_m: Floats, spacings_m: Floats, cells: Ints, cell_m: float, points_per_step_down: int
) -> tuple[Floats, Floats, Bools]:
    """Grids of the height and the spacing at the nearest points, and of the cells that are under canopy.

    A cell takes its highest point, or the next one down for every ``points_per_step_down`` further points.
    """
    from scipy.ndimage import distance_transform_edt

    shape = cells.max(axis=0) + 1
    keys = np.ravel_multi_index(tuple(cells.T), shape)
    order = np.lexsort((-heights_m, keys))
    occupied, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    chosen = np.full(shape, -1, np.int32)
    chosen.flat[occupied] = order[starts + (counts - 1) // points_per_step_down]
    gap_m, nearest = distance_transform_edt(chosen < 0, cell_m, return_indices=True)
    chosen = chosen[tuple(nearest)]
    spacing_m = spacings_m[chosen]
    return heights_m[chosen], spacing_m, gap_m <= np.maximum(cell_m, _FILLED_SPACINGS * spacing_m)
