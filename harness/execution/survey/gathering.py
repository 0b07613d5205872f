"""Joins the points of a chunk from its tiles. Where those overlap, a point that several hold counts once."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....datasets import InputError, PointCloud
from ....datasets.arrays import Array, Floats, Ints
from .layout import Chunk, Layout
from .tiles import TilePoints, points_in
from .work import Survey

# As in a cloud that is read whole.
_LOCAL_DECIMALS = 7


@dataclass(frozen=True, eq=False)
class Gathered:
    """All three mappings are by the key of a tile.

    Attributes:
        rows: The rising rows of the tile that lie in the chunk's box.
        points: For each of those, its row in ``cloud``.
        damage: Why a tile could not be read.
    """

    cloud: PointCloud
    rows: Mapping[str, Ints]
    points: Mapping[str, Ints]
    damage: Mapping[str, str]


def gathered(survey: Survey, layout: Layout, chunk: Chunk) -> Gathered:
    parts, damage = {}, {}
    for file in chunk.files:
        try:
            if len((part := points_in(survey, file, layout.frame, layout.box(chunk.place))).rows):
                parts[file.key] = part
        except InputError as error:  # the points of a COPC file are first read here
            damage[file.key] = str(error)
    if not parts:
        return Gathered(PointCloud(np.empty((0, 3))), {}, {}, damage)
    cloud = _joined(list(parts.values()), layout, chunk, survey.read.normalized)
    ends = np.cumsum([len(part.rows) for part in parts.values()])
    original = _originals(cloud.xyz, ends, [part.step_m for part in parts.values()])
    is_first = original == np.arange(len(original))
    if not is_first.all():
        cloud, original = cloud.select_points(np.flatnonzero(is_first)), (np.cumsum(is_first) - 1)[original]
    points = dict(zip(parts, np.split(original, ends[:-1]), strict=True))
    return Gathered(cloud, {key: part.rows for key, part in parts.items()}, points, damage)


def _joined(parts: Sequence[TilePoints], layout: Layout, chunk: Chunk, normalized: bool) -> PointCloud:
    frame, coordinates = layout.frame, np.concatenate([part.coordinates for part in parts])
    fields = {name: _field(parts, name) for name in dict.fromkeys(n for part in parts for n in part.fields)}
    if layout.is_whole:
        meaning = {name: getattr(frame, name) for name in ("units", "vertical_units", "up", "crs_wkt")}
        return PointCloud.from_coordinates(coordinates, fields=fields, normalized=normalized, **meaning)
    # Whole steps from every other chunk's, for a method whose grid starts at the origin.
    xyz = frame.to_local(coordinates)
    x, y = layout.core(chunk.place)[0].tolist()
    frame = replace(frame, origin_m=(x, y, 0.0 if normalized else float(xyz[:, 2].min())))
    xyz -= frame.origin_m
    return PointCloud(
        np.round(xyz, _LOCAL_DECIMALS, out=xyz), fields=fields, frame=frame, normalized=normalized
    )


def _field(parts: Sequence[TilePoints], name: str) -> Array:
    """Zero in a tile that lacks it."""
    like = next(part.fields[name] for part in parts if name in part.fields)
    return np.concatenate(
        [
            part.fields[name]
            if name in part.fields
            else np.zeros((len(part.rows), *like.shape[1:]), like.dtype)
            for part in parts
        ]
    )


def _originals(xyz: Floats, ends: Ints, steps_m: Sequence[float]) -> Ints:
    """For each point the first that it is a copy of, or itself. Two files may have rounded it differently."""
    original = np.arange(len(xyz))
    spans = [slice(start, end) for start, end in itertools.pairwise([0, *ends])]
    boxes = [np.array([(axis.min(), axis.max()) for axis in xyz[span, :2].T]).T for span in spans]
    for earlier, later in itertools.combinations(range(len(spans)), 2):
        reach_m = 0.501 * (steps_m[earlier] + steps_m[later])
        low = np.maximum(boxes[earlier][0], boxes[later][0]) - reach_m
        high = np.minimum(boxes[earlier][1], boxes[later][1]) + reach_m
        if (low > high).any():
            continue
        held, asked = (_rows_within(xyz, spans[each], low, high) for each in (earlier, later))
        asked = asked[original[asked] == asked]
        if len(held) and len(asked):
            from scipy.spatial import KDTree

            tree = KDTree(xyz[held], balanced_tree=False)
            nearest = np.asarray(tree.query(xyz[asked], p=np.inf, distance_upper_bound=reach_m)[1])
            is_copy = nearest < len(held)
            original[asked[is_copy]] = original[held[nearest[is_copy]]]
    return original


def _rows_within(xyz: Floats, span: slice, low: Floats, high: Floats) -> Ints:
    x, y = xyz[span, 0], xyz[span, 1]
    return np.asarray(
        span.start + np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))
    )
