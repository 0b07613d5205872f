"""Writes a terrain as GeoTIFF, in the source's frame and units."""

from pathlib import Path

import numpy as np

from ...types.cloud import METRES_PER_UNIT, Frame
from ...types.plan import local_to_plan
from ...types.terrain import Terrain
from ..atomic import atomic_path


def write_terrain(path: Path, terrain: Terrain, frame: Frame) -> None:
    """Each node is the centre of a pixel. If y is up, the map's axes are the file's x and z."""
    import rasterio

    vertical_units = frame.vertical_units or frame.units
    heights = (terrain.z + frame.origin_m[2]) / METRES_PER_UNIT[vertical_units]
    cell = terrain.cell_m / METRES_PER_UNIT[frame.units]
    rows, columns = heights.shape
    ends = local_to_plan(frame, terrain.corner_xy + np.array([[0, 0], [0, (rows - 1) * terrain.cell_m]]))
    west, north = ends[0, 0] - cell / 2, ends[:, 1].max() + cell / 2
    profile = {
        "driver": "GTiff",
        "height": rows,
        "width": columns,
        "count": 1,
        "dtype": "float64",
        "compress": "deflate",
        "crs": frame.crs_wkt if frame.up == "z" else None,
        "transform": rasterio.Affine(cell, 0, west, 0, -cell, north),
    }
    with atomic_path(path) as partial, rasterio.open(partial, "w", **profile) as raster:
        raster.write(heights[::-1] if frame.up == "z" else heights, 1)
        raster.units = (vertical_units,)
