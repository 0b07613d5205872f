"""Runs the method on all the inputs as one area."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ....datasets import InputError
from ....datasets.samples.dataset import digest_of
from ...config.configs import Config, plain
from ...console import warn
from ...execution.survey.labelling import Source, write_tile
from ...execution.survey.layout import SCALE_OF_TASK
from ...execution.survey.products import PRODUCT_SUFFIXES, RASTERS, write_heights, write_tables
from ...execution.survey.steps import Stitched, stitched_survey
from ...execution.survey.tiles import TileFile
from ...execution.survey.work import Survey, opened_work
from ...execution.workers.attempts import Attempts, held_warnings
from ...tasks.task import with_suffix
from .order import Order, identity_of
from .output_names import output_stems
from .receipts import RECEIPT_SUFFIX, Prediction, Receipt

_NAME = "survey"
_SUFFIXES = (*PRODUCT_SUFFIXES, ".png")


def predict_survey(order: Order, chunk_m: float | None, buffer_m: float | None) -> list[Prediction]:
    """One for each tile, and a last for the whole."""
    stem = order.output / _NAME
    whole = Receipt(with_suffix(stem, ".json"), Path(os.path.commonpath(order.inputs)))
    _check_names(order, stem, whole)
    stems = dict(zip(order.inputs, output_stems(order.inputs, order.output, [".laz"]), strict=True))
    receipts = {path: Receipt(with_suffix(stems[path], RECEIPT_SUFFIX), path) for path in order.inputs}
    # In one order however they were listed, since a method's result may follow the order of its points.
    identities = {path: identity_of(path) for path in sorted(order.inputs)}
    job = digest_of(order.setting, list(identities.values()), chunk_m, buffer_m, order.pictures > 0)
    if order.resume and (earlier := _finished_earlier(whole, receipts, job)):
        return earlier

    with opened_work(with_suffix(stem, ".work"), fresh=not order.resume) as work:
        task = order.job()
        survey = Survey(task, order.read, work, SCALE_OF_TASK[task.task].cell_m)
        files = [TileFile(path, digest_of(order.setting, identity)) for path, identity in identities.items()]
        with order.attempts(survey) as attempts, held_warnings(also_shown=True) as messages:
            stitched = stitched_survey(survey, attempts, files, order.setting, chunk_m, buffer_m)
            # Ids hold only among tiles that were labelled from the same chunks.
            tile_job = digest_of(
                job, work.name, [piece.key for piece in stitched.pieces], sorted(stitched.errors)
            )
            whole.claim(order.config, _notes(stitched))
            _warn_of_tables_beside([each for each in stems.values() if each != stem])
            tiles = _labelled_tiles(order, attempts, stitched, stems, receipts, tile_job)
            products, errors = _products(attempts, stitched, stem, is_drawn=order.pictures > 0)
        description = _description(stitched)
        if missing := sum(bool(each.error) for each in tiles):
            errors.append(
                f"{missing:,} of {len(tiles):,} tiles failed, so the survey's table and maps may lack their trees. "
                "Once that is mended, the same command does only what is left."
            )
        if errors:
            error = " ".join([*stitched.failures[:1], *errors])
            return [
                *tiles,
                Prediction(
                    input=whole.input, files=(*products, whole.path), description=description, error=error
                ),
            ]
        last = whole.finish(
            job, [*products, whole.path], description, tile_job=tile_job, warnings=list(messages)
        )
    work.remove()
    return [*tiles, last]


def _check_names(order: Order, stem: Path, whole: Receipt) -> None:
    targets = [with_suffix(stem, suffix) for suffix in _SUFFIXES]
    if replaced := {path.resolve() for path in order.inputs} & {path.resolve() for path in targets}:
        raise InputError(
            f"The output {min(replaced)} would replace an input. Give another folder as output=."
        )
    try:
        is_ours = "treebench" in json.loads(whole.path.read_text(encoding="utf-8"))["versions"]
    except (OSError, ValueError, KeyError, TypeError):
        is_ours = False
    # A file that is called so, and was first run alone, left all but the GeoPackage under its own receipt.
    if with_suffix(stem, RECEIPT_SUFFIX).exists():
        targets = [with_suffix(stem, ".gpkg")]
    if not is_ours and (taken := [path for path in (*targets, whole.path) if path.exists()]):
        raise InputError(f"{taken[0]} is not from a survey of treebench's. Move it, or give another output=.")


def _warn_of_tables_beside(stems: Sequence[Path]) -> None:
    if stale := [table for stem in stems if (table := with_suffix(stem, ".trees.csv")).exists()]:
        warn(
            f"{stale[0]} is from an earlier run of that tile alone. The ids in such tables and outlines are "
            f"not this survey's: use {_NAME}.trees.csv and {_NAME}.gpkg."
        )


def _finished_earlier(whole: Receipt, receipts: Mapping[Path, Receipt], job: str) -> list[Prediction]:
    if not (done := whole.finished(job)):
        return []
    tiles = [each.resumed(noted) for each in receipts.values() if (noted := each.finished(done["tile_job"]))]
    if len(tiles) < len(receipts):
        return []
    for message in done["warnings"]:
        warn(message)
    return [*tiles, whole.resumed(done)]


@dataclass(frozen=True)
class _TileOrder:
    receipt: Receipt
    path: Path
    config: Config
    job: str


def _labelled_tiles(
    order: Order,
    attempts: Attempts,
    stitched: Stitched,
    stems: Mapping[Path, Path],
    receipts: Mapping[Path, Receipt],
    job: str,
) -> list[Prediction]:
    predictions = {path: Prediction(input=path, error=error) for path, error in stitched.errors.items()}
    left = {}
    for tile in stitched.tiles:
        path = tile.file.path
        if done := receipts[path].finished(job):
            predictions[path] = receipts[path].resumed(done)
        else:
            to_write = _TileOrder(receipts[path], with_suffix(stems[path], ".laz"), order.config, job)
            left[path] = (to_write, tile.file, tile.points, stitched.sources[path])
    for path, attempt in attempts.each(_label_tile, left, "writing tiles"):
        predictions[path] = attempt.value or Prediction(input=path, error=attempt.error_about(path))
    for path, prediction in predictions.items():
        if prediction.error and (stale := with_suffix(stems[path], ".laz")).exists():
            error = f"{prediction.error} {stale} is from an earlier run, and its ids are not this survey's."
            predictions[path] = replace(prediction, error=error)
    return [predictions[path] for path in order.inputs]


def _label_tile(
    survey: Survey, order: _TileOrder, file: TileFile, points: int, sources: Sequence[Source]
) -> Prediction:
    order.receipt.claim(order.config, {})
    trees = write_tile(survey, file, points, sources, order.path)
    description = f"{points:,} points, {_counted(trees, 'tree')}"
    return order.receipt.finish(order.job, [order.path, order.receipt.path], description)


def _products(
    attempts: Attempts, stitched: Stitched, stem: Path, *, is_drawn: bool
) -> tuple[list[Path], list[str]]:
    """The files, and any errors."""
    if not stitched.pieces:
        return [], []
    if not stitched.trees:
        warn("Found no trees in the survey, so its table is empty. Check read.units and read.normalized.")
    writers = {"tables": write_tables} | {name: partial(write_heights, name=name) for name in RASTERS}
    arguments = {name: (write, stitched.layout, stitched.pieces, stem) for name, write in writers.items()}
    done = dict(attempts.each(_write, arguments, "writing maps", samples=len(stitched.pieces)))
    files = [file for name in writers for file in done[name].value or ()]
    if is_drawn and (canopy := with_suffix(stem, ".canopy.tif")) in files:
        from ...tasks.canvas import save_figure
        from ...tasks.crowns.survey_picture import draw_survey

        files.append(with_suffix(stem, ".png"))
        save_figure(draw_survey(canopy, with_suffix(stem, ".gpkg"), _description(stitched)), files[-1])
    for stale in (with_suffix(stem, suffix) for suffix in _SUFFIXES):
        if stale.exists() and stale not in files:
            warn(f"{stale} is from an earlier run.")
    return files, [
        f"Cannot write the survey's {name}: {done[name].error}" for name in writers if done[name].error
    ]


def _write(survey: Survey, write: Any, *arguments: Any) -> Any:
    return write(survey, *arguments)


def _notes(stitched: Stitched) -> dict[str, Any]:
    layout = stitched.layout
    by_note: dict[str, Counter[str]] = {}
    for piece in stitched.pieces:
        for name, note in piece.summary.notes.items():
            if isinstance(note, str):
                by_note.setdefault(name, Counter())[note] += 1
    return {
        "chunks": len(stitched.pieces),
        "chunk_m": layout.side_m,
        "buffer_m": layout.buffer_m,
        "chunks_by_note": plain(by_note),
        "failed_chunks": list(stitched.failures),
        "failed_tiles": {str(path): error for path, error in stitched.errors.items()},
    }


def _description(stitched: Stitched) -> str:
    points = sum(tile.points for tile in stitched.tiles)
    parts = f"{_counted(len(stitched.tiles), 'tile')} as {_counted(len(stitched.pieces), 'chunk')}"
    return f"{points:,} points in {parts}, {_counted(stitched.trees, 'tree')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
