"""Indexes each tile once, so that a chunk reads only the points that it needs.

A COPC file has an index. The points of any other are copied to the work folder, sorted by cell.
"""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....datasets import Frame, InputError
from ....datasets.arrays import Array, Floats, Ints
from ....datasets.formats.atomic import atomic_path
from ....datasets.formats.clouds.copc import copc_nodes, read_copc_nodes
from ....datasets.formats.clouds.las import las_batches, las_points, opened_las
from ....datasets.formats.crs import frame_of
from ....datasets.formats.damage import damage_reported
from ....datasets.formats.exports.laz import check_writable
from ....datasets.formats.reading import READER_OF_SUFFIX, read_scan, scan_from_points
from ....datasets.formats.records import FilePoints
from ..workers.attempts import held_warnings
from .work import Survey

POINTS_AT_ONCE = 1_000_000
# Beside the task's own, these decide which points a method sees.
_SCREENING_FIELDS = ("classification", "withheld")
# Copies of a point in files of floats may differ by rounding.
_FLOAT_STEP_M = 1e-5
# A COPC file that spans more is mostly empty, and its nodes say little about where its points are.
_MOST_COPC_CELLS = 4_000_000


class TileFile(NamedTuple):
    path: Path
    key: str

    @property
    def is_las(self) -> bool:
        return READER_OF_SUFFIX.get(self.path.suffix.lower()) == "las"


@dataclass(frozen=True, eq=False)
class Tile:
    """What planning needs to know of a file.

    Attributes:
        box: (2, 2) its least and greatest x and y.
        cells, counts: (k, 2) the occupied cells, and their points. For COPC these are estimates.
    """

    file: TileFile
    points: int
    frame: Frame
    box: Floats
    cells: Ints
    counts: Floats
    warnings: tuple[str, ...]


class TilePoints(NamedTuple):
    """Some points of a tile, by their rising ``rows`` in it. ``step_m`` is what its coordinates are rounded to."""

    rows: Ints
    coordinates: Floats
    fields: Mapping[str, Array]
    step_m: float


def indexed_tile(survey: Survey, file: TileFile) -> Tile:
    summary = survey.work.finished(file.key)
    if summary is None:
        with held_warnings() as messages:
            summary, index = _copc_index(survey, file) or _sorted_copy(survey, file)
        survey.work.store(file.key, "index", index)
        summary["warnings"] = tuple(messages)
        survey.work.finish(file.key, summary, ["index.npz", *["points"] * ("runs" in index)])
    return Tile(file, **summary)


def points_in(survey: Survey, file: TileFile, frame: Frame, box: Floats) -> TilePoints:
    index = survey.work.load(file.key, "index")
    step_m = float(np.abs(frame.to_local([index["scales"]])).max()) if file.is_las else _FLOAT_STEP_M
    read = _from_nodes if "nodes" in index else _from_copy
    rows, coordinates, fields = read(survey, file, index, frame, box)
    x, y, _ = frame.to_local(coordinates).T
    kept = np.flatnonzero((x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1]))
    kept = kept[np.argsort(rows[kept], kind="stable")]
    fields = {name: values[kept] for name, values in fields.items()}
    return TilePoints(rows[kept].astype(np.int64), coordinates.take(kept, axis=0), fields, step_m)


def _wanted(survey: Survey, fields: Mapping[str, Array]) -> dict[str, Array]:
    blinding = survey.job.blinding
    names = {
        name.lower() for name in (*blinding.task.input_fields, *_SCREENING_FIELDS, *blinding.keep_fields)
    }
    return {name.lower(): values for name, values in fields.items() if name.lower() in names}


def _checked_frame(survey: Survey, path: Path, points: FilePoints) -> Frame:
    """From a file's first points, which must be fit to be written back."""
    if not len(points.coordinates):
        return Frame()
    assert points.las is not None
    check_writable(path, scan_from_points(path, las_points(path, points.las[:1]), survey.read))
    with damage_reported(path):
        return frame_of(path, points, survey.read)


class _Batch(NamedTuple):
    frame: Frame
    stored_xyz: Array
    scales: Floats
    offsets: Floats
    fields: Mapping[str, Array]


def _batches(survey: Survey, file: TileFile) -> Iterator[_Batch]:
    if not file.is_las:
        scan = read_scan(file.path, survey.read)
        check_writable(file.path, scan)
        frame, fields = replace(scan.cloud.frame, origin_m=(0, 0, 0)), _wanted(survey, scan.cloud.fields)
        yield _Batch(frame, scan.cloud.frame.to_source(scan.cloud.xyz), np.ones(3), np.zeros(3), fields)
        return
    first = None
    for las in las_batches(file.path, POINTS_AT_ONCE):
        points = las_points(file.path, las)
        first = first or _checked_frame(survey, file.path, points)
        stored_xyz = np.column_stack([las.X, las.Y, las.Z])
        yield _Batch(first, stored_xyz, las.header.scales, las.header.offsets, _wanted(survey, points.fields))


def _sorted_copy(survey: Survey, file: TileFile) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each batch is sorted alone. A run is (column, row, first record, records), for one cell of one batch."""
    runs, corners, written, layout = [np.empty((0, 4), np.int64)], [], 0, None
    with atomic_path(survey.work.file(file.key, "points")) as partial, partial.open("wb") as copy:
        for batch in _batches(survey, file):
            columns = {"XYZ": batch.stored_xyz, "ROW": np.empty(0, np.uint32), **batch.fields}
            layout = layout or np.dtype([(name, v.dtype, v.shape[1:]) for name, v in columns.items()])
            if not len(batch.stored_xyz):
                break
            if written + len(batch.stored_xyz) > np.iinfo(np.uint32).max:
                raise InputError(f"{file.path} holds over 4 billion points. Tile it, or convert it to COPC.")
            x, y, _ = batch.frame.to_local(batch.stored_xyz * batch.scales + batch.offsets).T
            corners += [(x.min(), y.min()), (x.max(), y.max())]
            order, found = _by_cell(*(np.floor(axis / survey.cell_m).astype(np.int64) for axis in (x, y)))
            records = np.empty(len(order), layout)
            for name, values in columns.items():
                records[name] = order + written if name == "ROW" else values.take(order, axis=0)
            copy.write(records.view(np.uint8).data)
            runs.append(found + np.array([0, 0, written, 0]))
            written += len(order)
    every = np.concatenate(runs)
    cells, cell = np.unique(every[:, :2], axis=0, return_inverse=True)
    box = np.array([np.min(corners, axis=0), np.max(corners, axis=0)]) if corners else np.zeros((2, 2))
    counts = np.bincount(cell.ravel(), every[:, 3])
    summary = {"points": written, "frame": batch.frame, "box": box, "cells": cells, "counts": counts}
    return summary, {
        "runs": every,
        "layout": np.empty(0, layout),
        "scales": batch.scales,
        "offsets": batch.offsets,
    }


def _by_cell(column: Ints, row: Ints) -> tuple[Ints, Ints]:
    keys = (column - column.min()) * (np.ptp(row) + 1) + row - row.min()
    keys = keys.astype(np.min_scalar_type(keys.max()))  # numpy sorts 16 bits in linear time
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    first = order[starts]
    return order, np.column_stack([column[first], row[first], starts, np.diff(starts, append=len(order))])


def _from_copy(
    survey: Survey, file: TileFile, index: Mapping[str, Any], frame: Frame, box: Floats
) -> tuple[Ints, Floats, dict[str, Array]]:
    runs, layout, (low, high) = index["runs"], index["layout"].dtype, np.floor(box / survey.cell_m)
    runs = runs[((runs[:, :2] >= low) & (runs[:, :2] <= high)).all(axis=1)]
    records, filled = np.empty(runs[:, 3].sum(), layout), 0
    with survey.work.file(file.key, "points").open("rb") as copy:
        for start, count in runs[:, 2:].tolist():
            copy.seek(start * layout.itemsize)
            copy.readinto(records[filled : filled + count].view(np.uint8).data)
            filled += count
    fields = {name: records[name] for name in layout.names[2:]}
    return records["ROW"], records["XYZ"] * index["scales"] + index["offsets"], fields


def _copc_index(survey: Survey, file: TileFile) -> tuple[dict[str, Any], dict[str, Any]] | None:
    if not file.is_las:
        return None
    with damage_reported(file.path), opened_las(file.path) as reader:
        is_copc = bool(reader.header.vlrs.get_by_id("copc"))
    nodes, las = copc_nodes(file.path) if is_copc else None, None
    if nodes is not None:
        with contextlib.suppress(InputError):  # an index that an editor left behind
            las = read_copc_nodes(file.path, nodes[[0, -1]])
    if nodes is None or las is None:
        return None
    frame = _checked_frame(survey, file.path, las_points(file.path, las))
    boxes = _node_boxes(nodes, frame)
    low, high = np.floor(boxes / survey.cell_m).astype(np.int64)
    corner = low.min(axis=0)
    if (shape := high.max(axis=0) + 1 - corner).prod(dtype=float) > _MOST_COPC_CELLS:
        return None
    counts = np.zeros(shape)
    for (left, bottom), (right, top), count in zip(
        low - corner, high + 1 - corner, nodes["count"], strict=True
    ):
        counts[left:right, bottom:top] += count / ((right - left) * (top - bottom))
    summary = {
        "points": int(nodes["count"].sum()),
        "frame": frame,
        "box": np.sort(frame.to_local([las.header.mins, las.header.maxs])[:, :2], axis=0),
        "cells": np.argwhere(counts) + corner,
        "counts": counts[counts > 0],
    }
    return summary, {"nodes": nodes, "scales": las.header.scales}


def _node_boxes(nodes: Array, frame: Frame) -> Floats:
    """(2, n, 2) the least and greatest x and y of each node."""
    return np.sort([frame.to_local(nodes[end])[:, :2] for end in ("low", "high")], axis=0)


def _from_nodes(
    survey: Survey, file: TileFile, index: Mapping[str, Any], frame: Frame, box: Floats
) -> tuple[Ints, Floats, dict[str, Array]]:
    low, high = _node_boxes(index["nodes"], frame)
    nodes = index["nodes"][((low < box[1]) & (high >= box[0])).all(axis=1)]
    if not len(nodes):
        return np.empty(0, np.int64), np.empty((0, 3)), {}
    points = las_points(file.path, read_copc_nodes(file.path, nodes))
    rows = np.concatenate(
        [first + np.arange(count) for first, count in nodes[["first_row", "count"]].tolist()]
    )
    return rows, points.coordinates, _wanted(survey, points.fields)
