"""GeoTIFFs that come with a benchmark."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, TreebenchWarning
from ..types.cloud import PointCloud


@contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    import rasterio

    try:
        with rasterio.open(path) as raster:
            yield raster
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF ({error}). Get it again.") from error


def mapped(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Written out, since the operator for it differs between versions of affine."""
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def above_terrain_model(cloud: PointCloud, path: Path) -> PointCloud:
    """Heights above the model, bilinear between its cells' centres. Points that it does not cover are dropped."""
    from scipy.ndimage import map_coordinates

    x, y, z = cloud.frame.to_source(cloud.xyz).T
    with open_raster(path) as raster:
        elevations = raster.read(1, masked=True).astype(np.float64).filled(np.nan)
        columns, rows = mapped(~raster.transform, x, y)
    heights_m = z - map_coordinates(elevations, [rows - 0.5, columns - 0.5], order=1, mode="nearest")
    inside = (rows >= 0) & (rows <= elevations.shape[0]) & (columns >= 0) & (columns <= elevations.shape[1])
    covered = inside & np.isfinite(heights_m)
    if not covered.any():
        raise InputError(f"{path} covers no point of its cloud. Give both the same CRS.")
    if not covered.all():
        message = f"{path} does not cover {(~covered).sum():,} of {len(cloud):,} points, which are left out."
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    kept = cloud.select_points(np.flatnonzero(covered))
    frame = replace(cloud.frame, origin_m=(*cloud.frame.origin_m[:2], 0.0))
    return replace(
        kept, xyz=np.column_stack([kept.xyz[:, :2], heights_m[covered]]), frame=frame, normalized=True
    )
