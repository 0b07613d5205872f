"""Writes a tile again, with the survey's id of each point's tree."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....datasets.arrays import Ints
from ....datasets.formats.atomic import atomic_path
from ....datasets.formats.clouds.las import las_batches
from ....datasets.formats.exports.laz import write_labelled_copy, write_scan
from ....datasets.formats.reading import read_scan
from ...console import warn
from ..workers.attempts import held_warnings
from .stitching import Numbering
from .tiles import POINTS_AT_ONCE, TileFile
from .work import Survey

if TYPE_CHECKING:
    import laspy

# Every chunk of a tile is opened once for so many of its points.
_ROWS_AT_ONCE = 16 * POINTS_AT_ONCE
# Beyond any distance that a label holds.
_LAST_RESORT_M = np.float32(1e5)


class Source(NamedTuple):
    """A chunk's ``span`` of labels for one tile."""

    key: str
    span: tuple[int, int]
    numbering: Numbering


def write_tile(survey: Survey, file: TileFile, points: int, sources: Sequence[Source], path: Path) -> int:
    """Returns how many trees have points in it."""
    found = [np.zeros(1, np.int32)]

    def ids_from(start: int, count: int) -> Ints:
        ids = _ids(survey, sources, start, count)
        found.append(np.unique(ids[np.diff(ids, prepend=0) != 0]))
        return ids

    def batches() -> Iterator[tuple["laspy.LasData", dict[str, Ints]]]:
        start = 0
        ids: Ints = np.empty(0, np.int32)
        for las in las_batches(file.path, POINTS_AT_ONCE):
            if not len(ids):
                ids = ids_from(start, min(_ROWS_AT_ONCE, points - start))
            yield las, {"tree_id": ids[: len(las)]}
            start, ids = start + len(las), ids[len(las) :]

    with atomic_path(path, survey.work.path) as partial, held_warnings() as remarks:
        if file.is_las:
            write_labelled_copy(partial, batches())
        else:
            with held_warnings():  # given when it was indexed
                scan = read_scan(file.path, survey.read)
            write_scan(partial, scan, {"tree_id": ids_from(0, points)})
    for remark in remarks:
        warn(remark.replace(partial.name, path.name))
    return len(np.unique(np.concatenate(found))) - 1


def _ids(survey: Survey, sources: Sequence[Source], start: int, count: int) -> Ints:
    """A point that two kept trees claim goes to the nearer. One that none claims follows its own chunk."""
    ids, best_m = np.zeros(count, np.int32), np.full(count, np.inf, np.float32)
    for key, span, numbering in sources:
        labels = np.load(survey.work.file(key, "labels.npy"), mmap_mode="r")[slice(*span)]
        first, last = (bisect_left(labels["row"], row) for row in (start, start + count))
        labels = np.array(labels[first:last])
        rows, tree = labels["row"] - start, labels["tree"] - 1
        claimed, is_kept = numbering.ids[tree], numbering.is_kept[tree]
        distance_m = np.where(is_kept, labels["distance_m"], _LAST_RESORT_M)
        wins = (is_kept | (labels["in_core"] & (claimed > 0))) & (distance_m < best_m[rows])
        ids[rows[wins]], best_m[rows[wins]] = claimed[wins], distance_m[wins]
    return ids
