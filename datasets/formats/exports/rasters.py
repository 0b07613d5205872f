"""Writes heights as one GeoTIFF, patch by patch, in the source's frame and units."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import TreebenchWarning
from ...types.cloud import METRES_PER_UNIT, Frame
from ..atomic import atomic_path

_NO_DATA = -9999.0
_BLOCK = 256
# The file lists every block, also the empty ones.
_MOST_BLOCKS = 5_000_000
_CACHE_MB = 256
# A GIS draws a smaller raster quickly as it is.
_LONGEST_SIDE_WITHOUT_OVERVIEWS = 4096
_LEAST_COVER_FOR_OVERVIEWS = 0.05
# Millimetres in metres. The zeros in the last bits halve the file.
_STEPS_PER_UNIT = 1024


@dataclass(frozen=True)
class Window:
    """Pixels of a grid that starts at the map's origin: pixel (column, row) begins at ``cell_m`` times those."""

    column: int
    row: int
    columns: int
    rows: int

    def centres_m(self, cell_m: float) -> tuple[Floats, Floats]:
        x, y = np.arange(self.columns) + self.column, np.arange(self.rows) + self.row
        return (x + 0.5) * cell_m, (y + 0.5) * cell_m


def fits_one_raster(path: Path, windows: Sequence[Window]) -> bool:
    """Warns if they lie too far apart."""
    whole = _around(windows)
    if not (fits := whole.columns * whole.rows <= _MOST_BLOCKS * _BLOCK**2):
        message = f"{path.name} is not written: it would be {whole.columns:,} by {whole.rows:,} pixels."
        warnings.warn(f"{message} Run distant areas apart.", TreebenchWarning, stacklevel=2)
    return fits


def write_raster(
    path: Path, windows: Sequence[Window], heights_m: Iterable[Floats], cell_m: float, frame: Frame
) -> None:
    """``heights_m`` has a (rows, columns) array for each window, with y rising and NaN where unknown.

    If y is up, the map's axes are the file's x and z.
    """
    import rasterio

    whole = _around(windows)
    vertical_units, is_z_up = frame.vertical_units or frame.units, frame.up == "z"
    cell = cell_m / METRES_PER_UNIT[frame.units]
    north = whole.row + whole.rows if is_z_up else -whole.row
    profile = {
        "driver": "GTiff",
        "height": whole.rows,
        "width": whole.columns,
        "count": 1,
        "dtype": "float32",
        "nodata": _NO_DATA,
        "crs": frame.crs_wkt if is_z_up else None,
        "transform": rasterio.Affine(cell, 0, whole.column * cell, 0, -cell, north * cell),
    }
    storage = {"tiled": True, "compress": "deflate", "zlevel": 1, "sparse_ok": True, "bigtiff": "if_safer"}
    with (
        rasterio.Env(GDAL_CACHEMAX=_CACHE_MB << 20),
        atomic_path(path) as partial,
        rasterio.open(partial, "w", **profile, **storage) as raster,
    ):
        raster.units = (vertical_units,)
        for window, patch_m in zip(windows, heights_m, strict=True):
            patch = np.round(patch_m * (_STEPS_PER_UNIT / METRES_PER_UNIT[vertical_units])) / _STEPS_PER_UNIT
            patch = np.nan_to_num(patch, nan=_NO_DATA).astype(np.float32)
            top = north - window.row - window.rows if is_z_up else window.row - whole.row
            place = rasterio.windows.Window(window.column - whole.column, top, window.columns, window.rows)
            raster.write(patch[::-1] if is_z_up else patch, 1, window=place)
        if factors := _overview_factors(whole, windows):
            raster.build_overviews(factors, rasterio.enums.Resampling.average)


def _around(windows: Sequence[Window]) -> Window:
    column, row = min(each.column for each in windows), min(each.row for each in windows)
    right, top = max(w.column + w.columns for w in windows), max(w.row + w.rows for w in windows)
    return Window(column, row, right - column, top - row)


def _overview_factors(whole: Window, windows: Sequence[Window]) -> list[int]:
    side = max(whole.columns, whole.rows)
    cover = sum(each.columns * each.rows for each in windows) / (whole.columns * whole.rows)
    if side <= _LONGEST_SIDE_WITHOUT_OVERVIEWS or cover < _LEAST_COVER_FOR_OVERVIEWS:
        return []
    return [4**level for level in range(1, side.bit_length()) if side >= _BLOCK * 4**level]
