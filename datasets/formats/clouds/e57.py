"""Reads E57, with each scan moved by its pose."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array, Floats
from ...errors import InputError, TreebenchWarning
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions
from .scans import COLOURS, joined_scans

_BATCH_POINTS = 1 << 18
_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")
_COLOUR_OF_FIELD = {f"color{name.title()}": name for name in COLOURS}


def read_e57(path: Path, options: ReadOptions) -> FilePoints:
    try:
        from pye57 import libe57
    except ImportError:
        raise InputError(
            f'{path}: reading E57 needs an extra. In the checkout: pip install ".[e57]"'
        ) from None
    file = libe57.ImageFile(str(path), "r")
    try:
        root = file.root()
        nodes = [root["data3D"][index] for index in range(root["data3D"].childCount())]
        check_limit(path, sum(node["points"].childCount() for node in nodes), options)
        points = joined_scans(path, [_read_scan(path, file, node) for node in nodes])
        crs = root["coordinateMetadata"].value() if root.isDefined("coordinateMetadata") else ""
    finally:
        file.close()
    return replace(points, crs_wkt=_crs_wkt(path, crs))


def _read_scan(path: Path, file: Any, node: Any) -> FilePoints:
    from pye57 import libe57

    if not node["points"].childCount():
        return FilePoints(np.empty((0, 3)))
    prototype = libe57.StructureNode(node["points"].prototype())
    is_cartesian = prototype.isDefined("cartesianX")
    axes, state = (
        (_CARTESIAN, "cartesianInvalidState") if is_cartesian else (_SPHERICAL, "sphericalInvalidState")
    )
    optional = [name for name in (state, "intensity", *_COLOUR_OF_FIELD) if prototype.isDefined(name)]
    columns = _columns(file, node["points"], [*axes, *optional])
    check_claim(path, node["points"].childCount(), len(columns[axes[0]]))
    if state in columns:
        columns = {name: values[columns[state] == 0] for name, values in columns.items()}
    a, b, c = (columns[axis] for axis in axes)
    flat = 0 if is_cartesian else a * np.cos(c)
    xyz = np.column_stack([a, b, c] if is_cartesian else [flat * np.cos(b), flat * np.sin(b), a * np.sin(c)])
    fields: dict[str, Array] = {"intensity": columns["intensity"]} if "intensity" in columns else {}
    for stored, name in _COLOUR_OF_FIELD.items():
        if stored in columns:
            limit = f"colorLimits/{stored}Maximum"
            largest = (
                _number(node["colorLimits"][f"{stored}Maximum"]) if node.isDefined(limit) else 0
            ) or 255
            fields[name] = np.clip(columns[stored] * 65535 / largest, 0, 65535).round().astype(np.uint16)
    return FilePoints(_posed(xyz, node), fields)


def _columns(file: Any, points: Any, names: list[str]) -> dict[str, Floats]:
    """In batches, so that memory is taken only for points that are there."""
    from pye57 import libe57

    batch, buffers = np.empty((len(names), _BATCH_POINTS)), libe57.VectorSourceDestBuffer()
    for name, row in zip(names, batch, strict=True):
        buffers.append(libe57.SourceDestBuffer(file, name, row, _BATCH_POINTS, True, True))
    reader, parts = points.reader(buffers), [batch[:, :0]]
    try:
        while count := reader.read():
            parts.append(batch[:, :count].copy())
    finally:
        reader.close()
    return {name: np.concatenate([part[row] for part in parts]) for row, name in enumerate(names)}


def _posed(xyz: Floats, node: Any) -> Floats:
    from scipy.spatial.transform import Rotation

    if node.isDefined("pose/rotation"):
        quaternion = [_number(node["pose"]["rotation"][part]) for part in "xyzw"]
        if any(quaternion):  # some writers leave all four at zero
            xyz = xyz @ Rotation.from_quat(quaternion).as_matrix().T
    if node.isDefined("pose/translation"):
        xyz += [_number(node["pose"]["translation"][axis]) for axis in "xyz"]
    return xyz


def _number(node: Any) -> float:
    return float(node.scaledValue() if hasattr(node, "scaledValue") else node.value())


def _crs_wkt(path: Path, text: str) -> str | None:
    if not text.strip():
        return None
    import pyproj

    try:
        return str(pyproj.CRS(text).to_wkt())
    except pyproj.exceptions.CRSError:
        warnings.warn(f"{path}: its CRS cannot be parsed ({text[:60]!r}).", TreebenchWarning, stacklevel=2)
        return None
