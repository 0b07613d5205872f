"""Runs the method on a chunk with its buffer, and stores what the later steps need.

A chunk numbers its trees from 1 by their x and y. Its parts are ``trees``, ``rim`` (what it shares with its
neighbours), ``labels`` (the points of its trees) and ``rasters``.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....datasets import PointCloud, Trees, UnsuitableCloudError
from ....datasets.arrays import Array, Floats, Ints
from ....datasets.formats.atomic import atomic_path
from ....datasets.formats.exports.rasters import Window
from ....datasets.formats.reading import Scan
from ....datasets.types.tree_tables import trees_from_points
from ...core.plots.job import outcome_of
from ...core.shifting import shifted
from ...tasks.crowns.height_rasters import FEWEST_POINTS_FOR_GROUND, HeightRasters
from ...tasks.crowns.task import or_no_trees
from ...tasks.crowns.tree_counts import positions
from ..workers.attempts import held_warnings
from .gathering import Gathered, gathered
from .layout import Chunk, Layout, Place
from .work import Survey

# ``distance_m`` is from the position of the point's tree, seen from above.
LABEL = np.dtype([("row", "i8"), ("tree", "i4"), ("distance_m", "f2"), ("in_core", "?")])
# A crown that comes this near to the end of the buffer goes on beyond it.
_TOUCHING_M = 0.5


@dataclass(frozen=True)
class ChunkSummary:
    """``spans`` are each tile's part of the labels and ``damage`` its fault, both by the key of the tile.

    Attributes:
        is_empty: The core has no points, so the chunk has no say about any tree.
        extent_m2: Of the box round the points of the core.
        refusal: Why the method declined the chunk, which then has no trees.
        rasters: The names of those that it has, within ``window``.
    """

    is_empty: bool
    extent_m2: float
    spans: Mapping[str, tuple[int, int]]
    damage: Mapping[str, str]
    refusal: str
    rasters: tuple[str, ...]
    window: tuple[int, int, int, int]
    notes: Mapping[str, str | float]
    warnings: tuple[str, ...]


def segmented_chunk(survey: Survey, layout: Layout, chunk: Chunk) -> ChunkSummary:
    if (stored := survey.work.finished(chunk.key)) is not None:
        return ChunkSummary(**stored)
    with held_warnings() as messages:
        points = gathered(survey, layout, chunk)
        origin_m = np.array(points.cloud.frame.origin_m)
        depth_m = layout.depth_m(chunk.place, points.cloud.xyz[:, :2] + origin_m[:2])
        is_empty = not (in_core := depth_m >= 0).any()
        extent_m2 = 0.0 if is_empty else math.prod(np.ptp(axis[in_core]) for axis in points.cloud.xyz.T[:2])
        result, refusal = (None, "") if is_empty else _result(survey, points.cloud, layout.name(chunk.place))
        window, rasters = _rasters(survey, layout, chunk.place, points.cloud, result)
    trees = _renumbered(or_no_trees(result, points.cloud), points.cloud)
    placed = shifted(trees, origin_m)
    assert isinstance(placed, Trees)
    labels, spans = _labels(points, trees, depth_m)
    survey.work.store(chunk.key, "trees", _described(placed, points.cloud, survey.job.task))
    survey.work.store(chunk.key, "rim", _rim(points, placed, depth_m, layout))
    survey.work.store(chunk.key, "rasters", rasters)
    with atomic_path(survey.work.file(chunk.key, "labels.npy")) as partial:
        np.save(partial, labels)
    summary = ChunkSummary(
        is_empty=is_empty,
        extent_m2=extent_m2,
        spans=spans,
        damage=points.damage,
        refusal=refusal,
        rasters=tuple(rasters),
        window=window,
        notes=dict(trees.notes),
        warnings=tuple(messages),
    )
    if not points.damage:  # which may be of the moment, on a network drive
        survey.work.finish(chunk.key, vars(summary), ["trees.npz", "rim.npz", "rasters.npz", "labels.npy"])
    return summary


def _result(survey: Survey, cloud: PointCloud, name: str) -> tuple[Trees | None, str]:
    try:
        result = outcome_of(survey.job, Scan(cloud), name).result
    except UnsuitableCloudError as error:
        return None, str(error)
    assert isinstance(result, Trees)
    return result, ""


def _renumbered(trees: Trees, cloud: PointCloud) -> Trees:
    import pandas as pd

    order = np.lexsort(positions(trees).T[::-1])
    old = pd.Index(trees.table["tree_id"].to_numpy()[order])
    tree_id = np.zeros(len(cloud), np.int32) if trees.tree_id is None else old.get_indexer(trees.tree_id) + 1
    curves = trees.stem_curves
    return replace(
        trees,
        table=trees.table.iloc[order].assign(tree_id=np.arange(len(order)) + 1),
        tree_id=tree_id,
        outlines=trees.outlines and tuple(trees.outlines[row] for row in order),
        stem_curves=None if curves is None else curves.assign(tree_id=old.get_indexer(curves["tree_id"]) + 1),
        terrain=None,
    )


def _ids(trees: Trees) -> Ints:
    assert trees.tree_id is not None
    return trees.tree_id


def _described(trees: Trees, cloud: PointCloud, task: str) -> dict[str, Any]:
    """A tree without points has its position for top and outline."""
    table, tops, origin_m = trees.table, positions(trees).copy(), cloud.frame.origin_m[:2]
    outlines = list(trees.outlines or tops[:, None])
    if trees.outlines is None or task == "inventory":
        seen = trees_from_points(cloud.xyz, None, _ids(trees), renumber=False)
        rows = seen.table["tree_id"].to_numpy() - 1
        for row, outline in zip(rows, seen.outlines or (), strict=True):
            outlines[row] = trees.outlines[row] if trees.outlines else outline + origin_m
        if task == "inventory":
            tops[rows] = positions(seen) + origin_m
        elif "crown_area_m2" not in table:
            table = table.assign(
                crown_area_m2=table["tree_id"].map(seen.table.set_index("tree_id")["crown_area_m2"])
            )
    return {
        "table": table,
        "stem_curves": trees.stem_curves,
        "tops": tops,
        "corners": np.concatenate([np.empty((0, 2)), *outlines]),
        "corner_counts": np.array([len(outline) for outline in outlines], np.int64),
    }


def _labels(points: Gathered, trees: Trees, depth_m: Floats) -> tuple[Array, dict[str, tuple[int, int]]]:
    parts, spans, start = [np.empty(0, LABEL)], {}, 0
    for key, in_cloud in points.points.items():
        in_tree = _ids(trees)[in_cloud] > 0
        in_cloud = in_cloud[in_tree]
        part = np.empty(len(in_cloud), LABEL)
        part["row"], part["tree"] = points.rows[key][in_tree], _ids(trees)[in_cloud]
        offsets_m = points.cloud.xyz.take(in_cloud, axis=0)[:, :2] - positions(trees).take(
            part["tree"] - 1, axis=0
        )
        part["distance_m"], part["in_core"] = np.hypot(*offsets_m.T), depth_m[in_cloud] >= 0
        parts.append(part)
        spans[key] = (start, start := start + len(part))
    return np.concatenate(parts), spans


def _rim(points: Gathered, trees: Trees, depth_m: Floats, layout: Layout) -> dict[str, Any]:
    """By tile, the rows that a neighbour may also see, over their trees here. The rest is by tree."""
    shared, sizes = {}, np.zeros(len(trees.table) + 1, np.int64)
    for key, in_cloud in points.points.items():
        is_shared = depth_m[in_cloud] <= layout.reach_m
        shared[key] = np.stack([points.rows[key][is_shared], _ids(trees)[in_cloud[is_shared]]])
        sizes += np.bincount(_ids(trees)[in_cloud], minlength=len(sizes))
    at_the_end = _ids(trees)[depth_m < min(_TOUCHING_M, layout.buffer_m / 2) - layout.buffer_m]
    is_cut = np.bincount(at_the_end, minlength=len(sizes)) > 0
    return {"shared": shared, "xy": positions(trees), "sizes": sizes[1:], "is_cut": is_cut[1:]}


def _rasters(
    survey: Survey, layout: Layout, place: Place, cloud: PointCloud, result: Trees | None
) -> tuple[tuple[int, int, int, int], dict[str, Floats]]:
    """A chunk has the pixels whose centres are in its core, as far as its points go."""
    has_ground = result and (result.terrain or cloud.normalized or survey.job.task == "crowns")
    if result is None or not has_ground or len(cloud) < FEWEST_POINTS_FOR_GROUND:
        return (0, 0, 0, 0), {}
    cell_m, origin_m, spans = layout.raster_cell_m, cloud.frame.origin_m, []
    for axis, (low_m, high_m) in enumerate(layout.core(place).T):
        least, most = (
            math.floor((end(cloud.xyz[:, axis]) + origin_m[axis]) / cell_m) for end in (np.min, np.max)
        )
        spans.append(
            range(
                max(math.ceil(low_m / cell_m - 0.5), least), min(math.ceil(high_m / cell_m - 0.5), most + 1)
            )
        )
    place_of_window = (spans[0].start, spans[1].start, len(spans[0]), len(spans[1]))
    if not all(spans):
        return place_of_window, {}
    window, heights = Window(*place_of_window), HeightRasters(cloud, result)
    canopy_m = heights.canopy_m(window, cell_m)
    terrain_m = heights.terrain_m(window, cell_m, np.isfinite(canopy_m))
    return place_of_window, {"canopy": canopy_m} | ({} if terrain_m is None else {"terrain": terrain_m})
