"""Refuses tiles whose coordinates do not mean the same."""

from typing import TYPE_CHECKING

from ....datasets import Frame, InputError
from .tiles import Tile

if TYPE_CHECKING:
    import pyproj


def check_same_frame(one: Tile, other: Tile) -> None:
    """One CRS may be spelled in several ways, and one tile may leave out the vertical datum."""
    a, b = one.frame, other.frame
    if a == b or ((a.units, a.vertical_units) == (b.units, b.vertical_units) and _is_same_crs(a, b)):
        return
    one, other = sorted((one, other), key=lambda tile: tile.file)
    raise InputError(
        f"The tiles of a survey must share one CRS, but {one.file.path} has {_named(one.frame)} and "
        f"{other.file.path} has {_named(other.frame)}. Reproject or assign it, or run each CRS on its own."
    )


def _is_same_crs(one: Frame, other: Frame) -> bool:
    if one.crs_wkt is None or other.crs_wkt is None:
        return False
    return all(
        a.equals(b, ignore_axis_order=True) or (a.to_epsg() or a.to_wkt()) == b.to_epsg()
        for a, b in zip(_parts(one.crs_wkt), _parts(other.crs_wkt), strict=False)
    )


def _parts(wkt: str) -> list["pyproj.CRS"]:
    import pyproj

    crs = pyproj.CRS.from_wkt(wkt)
    return [part.source_crs or part if part.is_bound else part for part in crs.sub_crs_list or [crs]]


def _named(frame: Frame) -> str:
    import pyproj

    name = pyproj.CRS.from_wkt(frame.crs_wkt).name if frame.crs_wkt else "no CRS"
    return f"{name} (in {' and '.join(filter(None, [frame.units, frame.vertical_units]))})"
