"""A grid of canopy heights, as the bandwidths and the summits both need it."""

import numpy as np

from ....datasets import UnsuitableCloudError
from ....datasets._arrays import Bools, Floats, Ints

_LARGEST_KM2 = 6.25
_FILLED_SPACINGS = 1.5


def grid_cells(points: Floats, cell_m: float) -> Ints:
    """The row and column of each point, counted from 0."""
    cells = np.floor(points[:, :2] / cell_m).astype(np.int64)
    cells -= cells.min(axis=0)
    area_km2 = cells.max(axis=0).prod() * (cell_m / 1000) ** 2
    if area_km2 > _LARGEST_KM2:
        raise UnsuitableCloudError(f"The height model would cover {area_km2:.1f} km2; tile the cloud.")
    return cells


def filled(heights_m: Floats, cell_m: float, spacing_m: float) -> tuple[Floats, Bools]:
    """The grid with the nearest height in each NaN cell, and the cells that are under canopy."""
    from scipy.ndimage import distance_transform_edt

    gap_m, nearest = distance_transform_edt(np.isnan(heights_m), cell_m, return_indices=True)
    return heights_m[tuple(nearest)], gap_m <= max(cell_m, _FILLED_SPACINGS * spacing_m)
