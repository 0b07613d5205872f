"""Works out the reading options that a cloud seems to need, and the tasks that it suits."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....datasets import PointCloud
from .diagnoses import Diagnosis
from .form import smooth_patch_width_m

_TALLEST_TREE_M = 130.0
_TALLEST_GRASS_M = 8.0
# A wider scan, or one with soil, may be of grasses too if it is lower than most trees.
_TALLEST_CROP_M = 4.5
_BREAST_HEIGHT_M = 1.3
# No plant has smooth surfaces this wide all over.
_WIDEST_PATCH_M = 1.0
# In a larger cloud, the sample shows as well which cells hold points.
_COVER_POINTS = 1_000_000
_MAX_OPEN_COVER = 0.6
# A round crown fills under 0.8 of its box, and only a small one is ever cut square.
_LEAST_TILE_COVER, _WIDEST_SQUARE_CROWN_M = 0.95, 25.0
# Scans from the air seldom pass this, and scans from the ground seldom fall below it.
_MIN_TERRESTRIAL_POINTS_PER_M2 = 400


def mended(diagnosis: Diagnosis) -> tuple[Diagnosis, dict[str, Any], list[str]]:
    """The cloud as it should be read, the options that read it so, and the reasons for them."""
    options: dict[str, Any] = {}
    reasons = []
    for key, finder in (("up", _up), ("units", _units), ("normalized", _normalized)):
        if found := finder(diagnosis):
            options[key] = found[0]
            reasons.append(found[1])
            diagnosis = Diagnosis(_read_again(diagnosis.cloud, {key: found[0]}))
    return diagnosis, options, reasons


def points_per_m2(diagnosis: Diagnosis) -> float:
    """Over the area that holds points, seen from above."""
    xyz = diagnosis.cloud.xyz[~diagnosis.far] if diagnosis.far.any() else diagnosis.cloud.xyz
    sides_m = np.array([np.ptp(xyz[:, axis]) for axis in (0, 1)])
    if not sides_m.all():
        return np.nan
    cells_along = int(np.clip(np.sqrt(len(xyz) / 20), 1, 50))
    x, y = (
        ((axis - axis.min()) * (cells_along / (np.ptp(axis) or 1))).astype(np.intp).clip(max=cells_along - 1)
        for axis in (xyz if len(xyz) <= _COVER_POINTS else diagnosis.xyz)[:, :2].T
    )
    cover = np.count_nonzero(np.bincount(x * cells_along + y)) / cells_along**2
    return float(len(xyz) / (sides_m.prod() * cover))


def suited_tasks(diagnosis: Diagnosis) -> tuple[str, ...]:
    if not diagnosis.shows_form:
        return ()
    width_m, depth_m, height_m = np.ptp(diagnosis.xyz, axis=0)
    across_m = max(width_m, depth_m)
    if diagnosis.cloud.normalized and _is_stem_section(diagnosis):
        return ("inventory",)
    if height_m < _BREAST_HEIGHT_M and height_m < 0.15 * min(width_m, depth_m):
        return ()  # a slice, or bare ground
    is_tile = (
        diagnosis.underside.cover >= _LEAST_TILE_COVER and min(width_m, depth_m) > _WIDEST_SQUARE_CROWN_M
    )
    if diagnosis.has_ground or is_tile or across_m > max(1.4 * height_m, 15):
        if points_per_m2(diagnosis) < _MIN_TERRESTRIAL_POINTS_PER_M2:
            return ("crowns",)
        return ("inventory", "stalk_leaf") if height_m < _TALLEST_CROP_M else ("inventory",)
    may_be_grass = height_m < (_TALLEST_GRASS_M if across_m < 2.5 else _TALLEST_CROP_M)
    return ("leaf_wood", "skeleton", "stalk_leaf") if may_be_grass else ("leaf_wood", "skeleton")


def _up(diagnosis: Diagnosis) -> tuple[str, str] | None:
    finding = diagnosis.wrong_axis()
    return (diagnosis.other_axis, finding) if finding else None


def _units(diagnosis: Diagnosis) -> tuple[str, str] | None:
    frame = diagnosis.cloud.frame
    if frame.units != "m" or frame.crs_wkt or not diagnosis.shows_form:
        return None
    z = diagnosis.xyz[:, 2]
    base = diagnosis.underside.floor_m if diagnosis.has_ground else np.percentile(z, 1)
    height_m = np.percentile(z - base, 99)
    if height_m > _TALLEST_TREE_M:
        evidence = f"it would be {height_m:,.0f} m tall"
    elif _is_open(diagnosis) and (patch_m := smooth_patch_width_m(diagnosis.xyz)) > _WIDEST_PATCH_M:
        evidence = (
            f"it would be {height_m:,.0f} m tall, and made of smooth surfaces over {patch_m:.1f} m wide"
        )
    else:
        return None
    return "mm", (
        f"seems not to be in metres: {evidence}. It is {height_m / 1000:.2g} m tall with read.units=mm, "
        f"and {height_m / 100:.2g} m with read.units=cm."
    )


def _is_open(diagnosis: Diagnosis) -> bool:
    """Like a plant of a few leaves. Ground and full crowns have wide smooth surfaces in a sparse scan too."""
    return not diagnosis.has_ground and diagnosis.underside.cover < _MAX_OPEN_COVER


def _normalized(diagnosis: Diagnosis) -> tuple[bool, str] | None:
    if finding := diagnosis.elevation_as_height():
        return False, finding
    if diagnosis.cloud.normalized or diagnosis.has_ground or not _is_stem_section(diagnosis):
        return None
    low_m, high_m = _z_range_m(diagnosis)
    return True, (
        f"has no ground, and runs from z = {low_m:.2f} to {high_m:.2f} m, like a stem cut round breast height. "
        "If so, set read.normalized=true."
    )


def _is_stem_section(diagnosis: Diagnosis) -> bool:
    low_m, high_m = _z_range_m(diagnosis)
    return 0.5 < low_m < _BREAST_HEIGHT_M < high_m < 2.5


def _z_range_m(diagnosis: Diagnosis) -> tuple[float, float]:
    z = diagnosis.xyz[:, 2] + diagnosis.cloud.frame.origin_m[2]
    return float(z.min()), float(z.max())


def _read_again(cloud: PointCloud, changes: dict[str, Any]) -> PointCloud:
    frame = cloud.frame
    options: dict[str, Any] = {
        "units": frame.units,
        "up": frame.up,
        "normalized": cloud.normalized,
        **changes,
    }
    again = PointCloud.from_coordinates(
        frame.to_source(cloud.xyz), vertical_units=frame.vertical_units, crs_wkt=frame.crs_wkt, **options
    )
    return replace(again, fields=cloud.fields)
