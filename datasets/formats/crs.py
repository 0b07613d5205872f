"""Settles a file's units from its CRS and from ``read.units``."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, TreebenchWarning
from ..types.cloud import METRES_PER_UNIT, Frame, Units
from .records import FilePoints, ReadOptions

if TYPE_CHECKING:
    import pyproj

SAME_UNIT_TOLERANCE = 5e-7  # the two feet differ by 2e-6


def frame_of(path: Path, points: FilePoints, options: ReadOptions) -> Frame:
    """The units, up axis and CRS of the file. ``read.units`` overrules the CRS, with a warning."""
    wkt, (across, upward) = points.crs_wkt, points.metres_per_unit
    if wkt:
        import pyproj

        crs = pyproj.CRS.from_wkt(wkt)
        if crs.is_geocentric:
            raise InputError(
                f"{path} is in the geocentric CRS {crs.name}, where z is not up. Reproject it, as to its UTM zone."
            )
        if crs.is_geographic:
            _refuse_degrees(path, crs.name, points)
            wkt, upward = None, across and upward
        else:
            own_across, own_upward = axis_units(crs)
            across, upward = across or own_across, upward or own_upward
            if own_upward and upward and _unit_of(path, upward) != _unit_of(path, own_upward):
                wkt = crs.to_2d().to_wkt()
    if options.units and across and not _is_unit(across, options.units):
        _warn(
            f"{path}: read.units={options.units} contradicts the file's CRS, whose unit is {across:.7g} m. "
            f"It is read in {options.units}; leave read.units out to follow the CRS."
        )
        return Frame(units=options.units, up=options.up, crs_wkt=wkt)
    units = options.units or _unit_of(path, across or 1.0)
    vertical = _unit_of(path, upward) if upward else units
    if wkt is None and across and (units, vertical) != ("m", "m"):
        wkt = local_crs(units)  # so that exports state the units too
    return Frame(
        units=units, vertical_units=None if vertical == units else vertical, up=options.up, crs_wkt=wkt
    )


def axis_units(crs: "pyproj.CRS") -> tuple[float | None, float | None]:
    """Metres per unit across and upward. None where the CRS has no such axis, or an angle."""
    factors = {axis.direction == "up": axis.unit_conversion_factor for axis in crs.axis_info}
    return None if crs.is_geographic else factors.get(False), factors.get(True)


def local_crs(units: Units) -> str:
    """WKT for coordinates that lie nowhere on the map."""
    name = "metre" if units == "m" else units
    return f'LOCAL_CS["Frame of the point cloud",UNIT["{name}",{METRES_PER_UNIT[units]}]]'


def _refuse_degrees(path: Path, name: str, points: FilePoints) -> None:
    largest = np.abs(points.coordinates[:, :2]).max()
    if largest <= 360:
        raise InputError(
            f"{path} is in degrees ({name}), so its x and y are not lengths. Reproject it, as to its UTM zone; "
            "if that CRS is wrong, remove it from the file."
        )
    _warn(f"{path}: its CRS ({name}) is in degrees, but x or y reaches {largest:,.0f}. The CRS is ignored.")


def _is_unit(metres: float, unit: str) -> bool:
    return math.isclose(metres, METRES_PER_UNIT[unit], rel_tol=SAME_UNIT_TOLERANCE)


def _unit_of(path: Path, metres: float) -> Units:
    known: tuple[Units, ...] = ("m", "dm", "cm", "mm", "ft", "us_ft")
    for unit in known:
        if _is_unit(metres, unit) or metres == round(METRES_PER_UNIT[unit], 6):  # as printf writes it
            return unit
    raise InputError(f"{path}: its CRS has a unit of {metres:.7g} m. Reproject it to metres or feet.")


def _warn(message: str) -> None:
    warnings.warn(message, TreebenchWarning, stacklevel=3)
