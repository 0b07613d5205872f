"""A survey from its files to numbered trees. Each step is a batch of calls for an executor."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....datasets import Frame, InputError, TreebenchError, UnsuitableCloudError
from ...console import warn
from ..workers.attempts import Attempts
from .chunks import ChunkSummary, segmented_chunk
from .frames import check_same_frame
from .labelling import Source
from .layout import SCALE_OF_TASK, Chunk, Layout, Place, chosen_layout, planned_chunks
from .products import Piece
from .stitching import Verdict, numbered, verdict_on
from .tiles import Tile, TileFile, indexed_tile
from .work import Survey

# Of the largest chunk. A thinner strip at the survey's edge looks like no plot, and its warnings would mislead.
_SLIVER_SHARE = 0.25


@dataclass(frozen=True)
class Stitched:
    """``tiles`` can be labelled from their ``sources``. Every other file has one of the ``errors``.

    Attributes:
        pieces: The chunks that were done.
        failures: Of the others, in words.
    """

    layout: Layout
    tiles: Sequence[Tile]
    sources: Mapping[Path, Sequence[Source]]
    errors: Mapping[Path, str]
    pieces: Sequence[Piece]
    failures: Sequence[str]

    @property
    def trees(self) -> int:
        return sum(int(piece.numbering.is_kept.sum()) for piece in self.pieces)


def stitched_survey(
    survey: Survey,
    attempts: Attempts,
    files: Sequence[TileFile],
    setting: str,
    chunk_m: float | None,
    buffer_m: float | None,
) -> Stitched:
    """``setting`` is a hash of all that decides the method's result for a cloud."""
    tiles, errors = _indexed(attempts, files)
    occupied = [tile for tile in tiles if tile.points]
    if not occupied:
        raise InputError("\n".join(errors.values()) or "No file of the survey holds a point. Check input=.")
    layout = chosen_layout(occupied, SCALE_OF_TASK[survey.job.task], chunk_m, buffer_m)
    chunks = planned_chunks(occupied, layout, survey.cell_m, setting)
    survey.work.keep_only({file.key for file in files} | {chunk.key for chunk in chunks})
    summaries, failures = _segmented(attempts, layout, chunks)
    verdicts = _judged(attempts, layout, chunks, summaries)
    numbering = numbered(verdicts, [chunk.place for chunk in chunks if chunk.place in verdicts])

    pieces = []
    sources: dict[Path, list[Source]] = {tile.file.path: [] for tile in tiles}
    for place, touched, key in chunks:
        if place in failures:
            errors = {
                file.path: f"{file.path} is not written. {failures[place]}" for file in touched
            } | errors
            continue
        summary = summaries[place]
        errors |= {file.path: summary.damage[file.key] for file in touched if file.key in summary.damage}
        if not summary.is_empty:
            pieces.append(Piece(key, summary, numbering[place]))
            for file in (file for file in touched if file.key in summary.spans):
                sources[file.path].append(Source(key, summary.spans[file.key], numbering[place]))
    sound = [tile for tile in tiles if tile.file.path not in errors]
    return Stitched(layout, sound, sources, errors, pieces, [failures[place] for place in sorted(failures)])


def _indexed(attempts: Attempts, files: Sequence[TileFile]) -> tuple[list[Tile], dict[Path, str]]:
    tiles, errors = {}, {}
    # Each frame meets every other: a tile without a vertical datum agrees with two that differ in theirs.
    of_frame: dict[Frame, Tile] = {}
    for file, attempt in attempts.each(indexed_tile, {file: (file,) for file in files}, "reading tiles"):
        if attempt.error:
            errors[file.path] = attempt.error_about(file.path)
            continue
        tiles[file] = tile = attempt.value
        if tile.points and tile.frame not in of_frame:
            for other in of_frame.values():
                check_same_frame(other, tile)
            of_frame[tile.frame] = tile
    in_order = [tiles[file] for file in files if file in tiles]
    _warn_once_of_a_kind(
        (message.replace(str(t.file.path), ""), message) for t in in_order for message in t.warnings
    )
    return in_order, errors


def _segmented(
    attempts: Attempts, layout: Layout, chunks: Sequence[Chunk]
) -> tuple[dict[Place, ChunkSummary], dict[Place, str]]:
    summaries: dict[Place, ChunkSummary] = {}
    failures, arguments = {}, {chunk.place: (layout, chunk) for chunk in chunks}
    for place, attempt in attempts.each(segmented_chunk, arguments, "finding trees"):
        if attempt.error:
            failures[place] = f"{layout.name(place)} failed: {attempt.error}"
        else:
            summaries[place] = attempt.value
    summaries = dict(sorted(summaries.items()))
    refusals = [
        f"{layout.name(place)} has no trees: {s.refusal}" for place, s in summaries.items() if s.refusal
    ]
    if not failures and all(each.refusal or each.is_empty for each in summaries.values()):
        damage = [message for each in summaries.values() for message in each.damage.values()]
        raise UnsuitableCloudError(next(iter([*refusals, *damage])))
    least_m2 = _SLIVER_SHARE * max((each.extent_m2 for each in summaries.values()), default=0)
    messages = [
        *refusals,
        *(text for s in summaries.values() if s.extent_m2 >= least_m2 for text in s.warnings),
    ]
    _warn_once_of_a_kind((message, message) for message in messages)
    return summaries, failures


def _judged(
    attempts: Attempts, layout: Layout, chunks: Sequence[Chunk], summaries: Mapping[Place, ChunkSummary]
) -> dict[Place, Verdict]:
    keys: dict[Place, str | None] = {chunk.place: None for chunk in chunks if chunk.place not in summaries}
    keys |= {place: key for place, _, key in chunks if place in summaries and not summaries[place].is_empty}
    arguments = {
        place: (layout, place, key, {other: keys[other] for other in layout.around(place) if other in keys})
        for place, key in keys.items()
        if key
    }
    verdicts = {}
    for place, attempt in attempts.each(verdict_on, arguments, "joining chunks"):
        if attempt.error:
            raise TreebenchError(
                f"{layout.name(place)} could not be joined to its neighbours: {attempt.error} "
                "Give the command again. If that fails too, delete survey.work in the output folder."
            )
        verdicts[place] = attempt.value
    cut_xy = np.concatenate([np.empty((0, 2)), *(verdicts[place].cut_xy for place in arguments)])
    if len(cut_xy):
        crowns = "1 crown outgrows" if len(cut_xy) == 1 else f"{len(cut_xy):,} crowns outgrow"
        warn(
            f"{crowns} the buffer of {layout.buffer_m:g} m, as at {layout.position(cut_xy[0])}, and may be "
            f"cut short or listed twice. Raise it, as in buffer_m={2 * layout.buffer_m:g}."
        )
    return verdicts


def _warn_once_of_a_kind(kinds_and_messages: Iterable[tuple[str, str]]) -> None:
    """Hundreds of tiles or chunks may say the same, with other figures."""
    alike: dict[str, list[str]] = {}
    for kind, message in kinds_and_messages:
        alike.setdefault(re.sub(r"-?\d[\d,.]*", "", kind), []).append(message)
    for first, *others in alike.values():
        warn(first + f" ({len(others):,} more like this.)" * bool(others))
