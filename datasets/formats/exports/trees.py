"""Writes a tree table as CSV, and crown outlines as GeoJSON, in the source's frame and units."""

import json
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...types.cloud import Frame
from ...types.plan import local_to_plan
from ...types.trees import STEM_CURVE_COLUMNS, Trees
from ..atomic import write_text
from ..crs import local_crs

if TYPE_CHECKING:
    import pandas as pd

_DECIMALS = 6
# A crown of one or two points is widened by this much, since a polygon layer cannot hold it as it is.
_THIN_CROWN_MARGIN_M = 0.01


def write_tree_table(path: Path, trees: Trees, frame: Frame, columns: tuple[str, ...]) -> None:
    """``tree_id,x,y,z``, then ``columns``, then whatever else the table holds."""
    write_text(path, source_tree_table(trees, frame, columns).to_csv(index=False, lineterminator="\n"))


def write_stem_curves(path: Path, curves: "pd.DataFrame", frame: Frame) -> None:
    write_text(path, source_stem_curves(curves, frame).to_csv(index=False, lineterminator="\n"))


def source_stem_curves(curves: "pd.DataFrame", frame: Frame) -> "pd.DataFrame":
    table = curves.reindex(columns=list(dict.fromkeys([*STEM_CURVE_COLUMNS, *curves])))
    return in_source_frame(table, frame)


def write_crown_polygons(path: Path, trees: Trees, frame: Frame, columns: tuple[str, ...]) -> None:
    assert trees.outlines is not None
    # Pieced together from pandas' JSON, which is several times as fast as the standard library's.
    rows = source_tree_table(trees, frame, columns).to_json(orient="records", lines=True).split("\n")
    features = ",\n".join(
        f'{{"type":"Feature","properties":{row},"geometry":{{"type":"Polygon","coordinates":[{ring}]}}}}'
        for row, ring in zip(
            filter(None, rows), _rings_as_json(crown_rings(trees.outlines, frame)), strict=True
        )
    )
    crs = json.dumps({"type": "name", "properties": {"name": _crs_name(frame)}})
    write_text(path, f'{{"type":"FeatureCollection","crs":{crs},"features":[\n{features}]}}\n')


def _rings_as_json(rings: list[Floats]) -> list[str]:
    import pandas as pd

    if not rings:
        return []
    text = pd.DataFrame(np.concatenate(rings)).to_json(orient="values", double_precision=_DECIMALS)
    corners, ends = text[2:-2].split("],["), np.cumsum([0, *map(len, rings)]).tolist()
    return [f"[[{'],['.join(corners[start:stop])}]]" for start, stop in pairwise(ends)]


def source_tree_table(trees: Trees, frame: Frame, columns: tuple[str, ...]) -> "pd.DataFrame":
    table = trees.table.reindex(columns=list(dict.fromkeys(["tree_id", *"xyz", *columns, *trees.table])))
    return in_source_frame(table, frame)


def in_source_frame(table: "pd.DataFrame", frame: Frame) -> "pd.DataFrame":
    x, y, z = frame.to_source(table[list("xyz")].to_numpy(dtype=float)).T
    return table.assign(x=x, y=y, z=z).round(_DECIMALS)


def crown_rings(outlines: Sequence[Floats], frame: Frame) -> list[Floats]:
    """Closed and anticlockwise, in the source's frame."""
    import shapely

    if not outlines:
        return []
    owner = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    corners, shapes = np.concatenate(outlines), np.full(len(outlines), shapely.Polygon())
    in_ring = np.bincount(owner)[owner] > 2
    if in_ring.any():
        rows, ring = np.unique(owner[in_ring], return_inverse=True)
        shapes[rows] = shapely.polygons(shapely.linearrings(corners[in_ring], indices=ring))
    for row in np.flatnonzero(shapely.area(shapes) == 0).tolist():
        shapes[row] = shapely.MultiPoint(outlines[row]).convex_hull.buffer(_THIN_CROWN_MARGIN_M, quad_segs=1)
    corners, owner = shapely.get_coordinates(shapes, return_index=True)
    corners = np.round(local_to_plan(frame, corners), _DECIMALS)
    is_anticlockwise = shapely.is_ccw(shapely.linearrings(corners, indices=owner))
    rings = (corners[start:stop] for start, stop in pairwise([0, *np.cumsum(np.bincount(owner)).tolist()]))
    return [ring if kept else ring[::-1] for ring, kept in zip(rings, is_anticlockwise, strict=True)]


def _crs_name(frame: Frame) -> str:
    """GDAL takes a URN or WKT here. Given neither, it would read the coordinates as degrees."""
    if frame.crs_wkt is None or frame.up == "y":
        return local_crs(frame.units)
    import pyproj

    crs = pyproj.CRS.from_wkt(frame.crs_wkt).to_2d()
    code = crs.to_epsg(min_confidence=100)
    return f"urn:ogc:def:crs:EPSG::{code}" if code else str(crs.to_wkt())
