"""Reads trees from an id per point, a table, crown outlines and a terrain, in any combination."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from .. import Frame, InputError, PointCloud, Result, Terrain, TreebenchWarning, Trees
from ..arrays import Array, Floats
from ..formats.tables.sheets import Sheet
from ..references.kind import Place
from ..references.plot_sheet import BOUNDS, PlotSheet, polygon_corners
from ..references.tree_ids import TreeIds, known_heights_m, positive_ids
from ..types.cloud import METRES_PER_UNIT
from ..types.plan import plan_to_local
from ..types.tree_tables import trees_from_points
from ..types.trees import NO_TREE
from .answer_field import answer_field
from .result_format import ResultFormat
from .written_points import match_written, read_written, require_on_cloud

_ID_NAMES = ("tree_id", "treeid")
_ROLES = ("tree_id", "x", "y", *BOUNDS, "height", "dbh", "quality")
# A top or a stem lies over or under its tree's points. The foot of a leaning tree, cut above it, lies a little beside.
_BESIDE_POINTS_M, _LEAST_SHARE_AT_POINTS = 1.0, 0.9


@dataclass(frozen=True, kw_only=True)
class _Table(PlotSheet):
    key = "table"
    position_roles: ClassVar[tuple[str, ...]] = ("x", "y")
    length_roles = ("height", "dbh")

    @property
    def _roles(self) -> tuple[str, ...]:
        return _ROLES

    def _setting(self, name: str) -> str:
        return f"format.table_{name}"


@dataclass(frozen=True, kw_only=True)
class _Outlines(_Table):
    position_roles = BOUNDS


def read_trees(
    task: str,
    files: Mapping[str, Path],
    cloud: PointCloud,
    layout: ResultFormat,
    max_points: int,
    reference: Result | None,
) -> Trees:
    listing = files.get("table_file") or files.get("crowns_file")
    if listing is None and task == "inventory":
        raise InputError("An inventory needs a table of stems: NAME.trees.csv, or format.table_file.")
    if listing is None:
        return _trees_of_points(files["cloud_file"], cloud, layout, max_points, reference)[0]
    frame = layout.frame(cloud)
    trees, names = _listed_trees(listing, frame, layout, as_outlines="table_file" not in files)
    require_on_cloud(trees.table[["x", "y"]].to_numpy(), cloud, frame, listing)
    if "table_file" in files and "crowns_file" in files:
        crowns, crown_names = _listed_trees(files["crowns_file"], frame, layout, as_outlines=True)
        rows = _rows_of(names, crown_names, listing, files["crowns_file"])
        if crowns.outlines is not None:
            trees = replace(trees, outlines=tuple(crowns.outlines[row] for row in rows))
    if "cloud_file" in files:
        segmented, name_of_point = _trees_of_points(files["cloud_file"], cloud, layout, max_points, reference)
        tree_id = np.array(segmented.tree_id)
        in_tree = tree_id != NO_TREE
        if not _stand_at_points(trees, names, cloud.xyz[in_tree, :2], name_of_point[in_tree]):
            problem = (
                f"The trees of {listing.name} do not stand at the points that have their ids in "
                f"{files['cloud_file']}, so the two seem to be of different results."
            )
            if task == "inventory" or layout.table_file or layout.crowns_file:
                raise InputError(
                    f"{problem} Check format.column, or name only one of the files under format."
                )
            warnings.warn(f"{problem} Only the cloud is read.", TreebenchWarning, stacklevel=2)
            return segmented
        rows = _rows_of(name_of_point[in_tree], names, files["cloud_file"], listing)
        tree_id[in_tree] = trees.table["tree_id"].to_numpy()[rows]
        trees = replace(trees, tree_id=tree_id, notes=segmented.notes)
    if "terrain_file" in files:
        trees = replace(trees, terrain=_read_terrain(files["terrain_file"], frame))
    return trees


def _stand_at_points(trees: Trees, names: Array | None, xy: Floats, name_of_point: Array) -> bool:
    """Any two results number their trees from 1, so shared ids do not show that two files belong together."""
    import pandas as pd

    if names is None:
        return True
    points = pd.DataFrame(xy).groupby(name_of_point)
    low, high = (corner.reindex(names).to_numpy() for corner in (points.min(), points.max()))
    places = trees.table[["x", "y"]].to_numpy()
    beside_m = np.maximum(low - places, places - high).max(axis=1)
    beside_m = beside_m[np.isfinite(beside_m)]
    return bool((beside_m <= _BESIDE_POINTS_M).sum() >= _LEAST_SHARE_AT_POINTS * len(beside_m))


def _trees_of_points(
    path: Path, cloud: PointCloud, layout: ResultFormat, max_points: int, reference: Result | None
) -> tuple[Trees, Array]:
    """The trees, and the file's own id for each point of the sample. An unmatched point is of no tree."""
    scan = read_written(path, cloud, layout, max_points)
    rows, notes = match_written(scan.cloud.xyz, cloud, layout, str(path))
    column = answer_field(
        scan.cloud, rows, cloud, reference, column=layout.column, usual_name="tree_id", source=str(path)
    )
    place = Place(root=path.parent, name=str(path), plot="")
    _, trees = TreeIds(column=column, no_tree=layout.no_tree).read(scan, place)
    tree_id = np.append(np.asarray(trees.tree_id), NO_TREE)[rows]
    if trees.table["height_m"].isna().all():  # the file has no ground, but the sample may
        trees = trees_from_points(cloud.xyz, known_heights_m(cloud), tree_id, renumber=False)
    return replace(trees, tree_id=tree_id, notes=notes), scan.cloud.fields[column][rows]


def _listed_trees(
    path: Path, frame: Frame, layout: ResultFormat, *, as_outlines: bool
) -> tuple[Trees, Array | None]:
    """The trees, and the file's own id for each, if it has any."""
    import shapely

    table = (_Outlines if as_outlines else _Table)(
        file=str(path),
        columns={role: name or "" for role, name in layout.table_columns.items()},
        units=layout.table_units,
        layer=layout.layer,
    )
    sheet = table.read_file(path)
    if sheet.shapes is not None and len(sheet) and not shapely.get_dimensions(sheet.shapes).any():
        as_outlines = False  # a layer's name does not tell tree tops from crowns
    placed = replace(sheet, shapes=table._local_shapes(sheet, frame))
    x, y = shapely.get_coordinates(shapely.centroid(placed.shapes)).T
    names = _names(sheet, _id_column(table, sheet))
    columns = {
        "tree_id": np.arange(1, len(sheet) + 1) if names is None else positive_ids(names, str(path)),
        "x": x,
        "y": y,
        **{f"{role}_m": table.lengths_m(sheet, role) for role in table.length_roles},
    }
    if quality := table.column(sheet, "quality"):
        words = sheet.cells[quality].to_numpy()
        columns |= {"quality": words} if any(words) else {}
    return Trees(columns, outlines=polygon_corners(placed) if as_outlines else None), names


def _id_column(table: _Table, sheet: Sheet) -> str | None:
    found = [column for name in _ID_NAMES if (column := sheet.find_column(name))]
    if "tree_id" not in table.columns and not all(
        sheet.cells[each].equals(sheet.cells[found[0]]) for each in found
    ):
        raise InputError(
            f"{sheet.path} has both {' and '.join(found)}. Name one in format.table_columns.tree_id."
        )
    return table.column(sheet, "tree_id", *_ID_NAMES, "id")


def _names(sheet: Sheet, column: str | None) -> Array | None:
    if column is None:
        return None if len(sheet) else np.empty(0)
    try:
        return sheet.numbers(column)
    except InputError:
        return np.asarray(sheet.cells[column], dtype=str)


def _rows_of(wanted: Array | None, listed: Array | None, source: Path, listing: Path) -> Array:
    import pandas as pd

    if wanted is None or listed is None:
        raise InputError(f"Nothing ties {source} to {listing.name}. Set format.table_columns.tree_id.")
    rows = np.asarray(pd.Index(listed).get_indexer(wanted))
    if (rows < 0).any():
        raise InputError(
            f"The tree {wanted[rows < 0][0]} of {source} is not in {listing.name}. Add it, or name only one of "
            "the files under format."
        )
    return rows


def _read_terrain(path: Path, frame: Frame) -> Terrain:
    import rasterio

    try:
        with rasterio.open(path) as raster:
            heights: Floats = raster.read(1, masked=True).astype(float).filled(np.nan)
            grid = raster.transform
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a raster ({error}). Export it as GeoTIFF.") from error
    if grid.b or grid.d or grid.a < 0 or not np.isclose(grid.a, abs(grid.e)) or np.isnan(heights).any():
        raise InputError(f"{path} needs square, unturned cells and no gaps. Resample or fill it.")
    centres = [(grid.c + grid.a / 2, grid.f + grid.e * row) for row in (0.5, len(heights) - 0.5)]
    first, last = plan_to_local(frame, np.array(centres))
    z = heights * METRES_PER_UNIT[frame.vertical_units or frame.units] - frame.origin_m[2]
    return Terrain(
        z=z if first[1] < last[1] else z[::-1],
        corner_xy=(first[0], min(first[1], last[1])),
        cell_m=grid.a * METRES_PER_UNIT[frame.units],
    )
