"""Writes what covers the whole survey: its tables, its GeoPackage and its rasters. None is ever held whole."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ....datasets import Frame, Trees
from ....datasets.formats.atomic import atomic_path
from ....datasets.formats.exports.geopackage import TreeLayers, write_geopackage
from ....datasets.formats.exports.rasters import Window, fits_one_raster, write_raster
from ...tasks.task import with_suffix
from .chunks import ChunkSummary
from .layout import Layout
from .stitching import Numbering
from .work import Survey

if TYPE_CHECKING:
    import pandas as pd

RASTERS = ("terrain", "canopy")
PRODUCT_SUFFIXES = (".trees.csv", ".stem_curves.csv", ".gpkg", *(f".{name}.tif" for name in RASTERS))
# Each addition opens the GeoPackage anew.
_TREES_AT_ONCE = 100_000


class Piece(NamedTuple):
    key: str
    summary: ChunkSummary
    numbering: Numbering


def write_tables(survey: Survey, layout: Layout, pieces: Sequence[Piece], stem: Path) -> list[Path]:
    """The task's tables as CSV, and the trees as a GeoPackage."""
    frame, written = layout.frame, {}
    pieces = [piece for piece in pieces if piece.numbering.is_kept.any()] or pieces[:1]
    # A method may give a column in one chunk and not in another.
    columns: dict[str, dict[str, None]] = {}
    for piece in pieces:
        for name, table in _kept(survey, frame, piece)[0].items():
            columns.setdefault(name, {}).update(dict.fromkeys(table))

    def layers(files: dict[str, Any]) -> Iterator[TreeLayers]:
        import pandas as pd

        counts = np.cumsum([piece.numbering.is_kept.sum() for piece in pieces]) // _TREES_AT_ONCE
        for _, group in itertools.groupby(zip(counts, pieces, strict=True), lambda pair: pair[0]):
            tables, shapes = zip(*(_kept(survey, frame, piece) for _, piece in group), strict=True)
            joined = {}
            for name, file in files.items():
                parts = [each[name] for each in tables if name in each] or [pd.DataFrame()]
                joined[name] = pd.concat(parts).reindex(columns=list(columns[name]))
                joined[name].to_csv(file, index=False, header=not file.tell(), lineterminator="\n")
            points = {
                name: np.concatenate([each.points[name] for each in shapes]) for name in shapes[0].points
            }
            yield TreeLayers(joined["trees"], points, [ring for each in shapes for ring in each.outlines])

    with ExitStack() as stack:
        for name in columns:
            partial = stack.enter_context(atomic_path(with_suffix(stem, f".{name}.csv"), survey.work.path))
            written[name] = stack.enter_context(partial.open("w", encoding="utf-8", newline=""))
        with atomic_path(with_suffix(stem, ".gpkg"), survey.work.path) as partial:
            write_geopackage(partial, layers(written), frame)
    return [*(with_suffix(stem, f".{name}.csv") for name in columns), with_suffix(stem, ".gpkg")]


def write_heights(
    survey: Survey, layout: Layout, pieces: Sequence[Piece], stem: Path, name: str
) -> list[Path]:
    """One of ``RASTERS``, if any chunk has it."""
    pieces = [piece for piece in pieces if name in piece.summary.rasters]
    path, windows = with_suffix(stem, f".{name}.tif"), [Window(*piece.summary.window) for piece in pieces]
    if not windows or not fits_one_raster(path, windows):
        return []
    patches = (survey.work.load(piece.key, "rasters")[name] for piece in pieces)
    with atomic_path(path, survey.work.path) as partial:
        write_raster(partial, windows, patches, layout.raster_cell_m, layout.frame)
    return [path]


def _kept(survey: Survey, frame: Frame, piece: Piece) -> tuple[dict[str, "pd.DataFrame"], TreeLayers]:
    """The tables of a chunk's kept trees in the source's frame, and their shapes."""
    stored, (ids, is_kept) = survey.work.load(piece.key, "trees"), piece.numbering
    trees = Trees(stored["table"][is_kept].assign(tree_id=ids[is_kept]))
    if (curves := stored["stem_curves"]) is not None:
        rows = curves["tree_id"].to_numpy(dtype=int) - 1
        trees = replace(trees, stem_curves=curves.assign(tree_id=ids[rows])[is_kept[rows]])
    points = {"tops": stored["tops"][is_kept]}
    if survey.job.task == "inventory":
        points["stems"] = trees.table[["x", "y"]].to_numpy(dtype=float)
    ends = np.cumsum(stored["corner_counts"])
    spans = zip((ends - stored["corner_counts"])[is_kept].tolist(), ends[is_kept].tolist(), strict=True)
    outlines = [stored["corners"][start:end] for start, end in spans]
    return survey.job.blinding.task.tables(trees, frame), TreeLayers(trees.table, points, outlines)
