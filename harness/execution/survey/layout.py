"""Divides a survey into square chunks. They follow from the points alone, and not from tiles or workers."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....datasets import Frame, InputError
from ....datasets.arrays import Floats
from ....datasets.samples.dataset import digest_of
from ...console import warn
from ...tasks.crowns.height_rasters import raster_cell_m
from .tiles import Tile, TileFile

Place = tuple[int, int]


class Scale(NamedTuple):
    """How a task's surveys are divided. ``most_points`` in a chunk is for its default method to stay under 2 GB."""

    buffer_m: float
    cell_m: float
    most_points: int


# From the air, the buffer holds a crown whose top is at the chunk's edge, and the crowns that touch it.
SCALE_OF_TASK = {"crowns": Scale(20.0, 16.0, 2_500_000), "inventory": Scale(12.0, 4.0, 6_000_000)}

# Every chunk's box lies whole steps from the survey's own edges. A method that lays a grid from the corners of
# its cloud then lays much the same one in each chunk as on the uncut survey.
_STEP_M = 4
# The outermost points stay inside, whatever the rounding.
_HAIR_M = 1e-5
_SIDES_M = (1024, 768, 640, 512, 448, 384, 320, 256, 192, 160, 128, 96, 64, 48, 32, 24, 16, 8)
_MOST_CHUNKS_PER_TILE = 1_000_000


@dataclass(frozen=True)
class Layout:
    """Chunk (0, 0) begins at ``corner_m``. ``is_whole`` if that one holds the survey.

    The buffer is wider by ``overhang_m`` towards high x and y.
    """

    frame: Frame
    side_m: float
    buffer_m: float
    raster_cell_m: float
    corner_m: tuple[float, float]
    overhang_m: tuple[float, float]
    is_whole: bool = False

    @property
    def reach_m(self) -> float:
        """No chunk sees further beyond its core."""
        return self.buffer_m + max(self.overhang_m)

    def core(self, place: Place) -> Floats:
        """(2, 2) the least and greatest x and y of the ground that a chunk answers for."""
        return np.asarray((np.array(place) + np.array([[0], [1]])) * self.side_m + self.corner_m)

    def box(self, place: Place) -> Floats:
        return np.asarray(
            self.core(place) + np.array([[-self.buffer_m] * 2, np.add(self.buffer_m, self.overhang_m)])
        )

    def depth_m(self, place: Place, xy: Floats) -> Floats:
        """How far each position is inside the core. Negative in the buffer."""
        (left, bottom), (right, top) = self.core(place)
        x, y = xy[:, 0], xy[:, 1]
        return np.asarray(np.minimum(np.minimum(x - left, right - x), np.minimum(y - bottom, top - y)))

    def place_of(self, xy: Floats) -> Place:
        column, row = np.floor((xy - self.corner_m) / self.side_m)
        return int(column), int(row)

    def around(self, place: Place) -> list[Place]:
        """The chunks that may share points with this one."""
        reach = math.ceil((self.buffer_m + self.reach_m) / self.side_m)
        steps = itertools.product(range(-reach, reach + 1), repeat=2)
        return [(place[0] + x, place[1] + y) for x, y in steps if x or y]

    def name(self, place: Place) -> str:
        if self.is_whole:
            return "The survey"
        return f"The chunk at {self.position(self.core(place).mean(axis=0))}"

    def position(self, xy: Floats) -> str:
        x, y, z = self.frame.to_source([[*xy, 0]])[0]
        return f"({x:.0f}, {y if self.frame.up == 'z' else z:.0f})"


class Chunk(NamedTuple):
    place: Place
    files: tuple[TileFile, ...]
    key: str


def chosen_layout(
    tiles: Sequence[Tile], scale: Scale, side_m: float | None, buffer_m: float | None
) -> Layout:
    """Unless it is given, the side is the longest at which no chunk has too many points."""
    counts = np.concatenate([tile.counts for tile in tiles])
    areas_m2 = [np.ptp(_cell_boxes(tile, scale.cell_m), axis=0).prod(axis=1) for tile in tiles]
    densities = counts / np.concatenate(areas_m2).clip(min=1)
    cell_m = raster_cell_m(float(np.quantile(densities, 0.5, weights=counts, method="inverted_cdf")))
    corner_m = np.floor(np.round(np.min([tile.box[0] for tile in tiles], axis=0) * 100, 3)) / 100 - _HAIR_M
    span_m = (
        np.ceil(np.round(np.max([tile.box[1] for tile in tiles], axis=0) * 100, 3)) / 100 + _HAIR_M - corner_m
    )
    buffer_m = buffer_m or scale.buffer_m
    overhang_m = (span_m - buffer_m) % _STEP_M
    layout = Layout(
        tiles[0].frame, side_m or 0, buffer_m, cell_m, tuple(corner_m.tolist()), tuple(overhang_m.tolist())
    )
    if side_m:
        return layout
    if counts.sum() <= scale.most_points and span_m.max() < 2 * _SIDES_M[0]:
        return replace(layout, side_m=math.ceil(span_m.max()), is_whole=True)
    for side_m in _SIDES_M:
        layout = replace(layout, side_m=side_m)
        totals: Counter[Place] = Counter()
        for tile in tiles:
            totals.update(_shares(tile, layout, scale.cell_m, layout.reach_m))
        if (most := max(totals.values())) <= scale.most_points:
            break
        if side_m <= buffer_m or side_m == _SIDES_M[-1]:
            warn(
                f"The survey is so dense that a chunk of {side_m} m has {most:,.0f} points with its buffer of "
                f"{buffer_m:g} m. That is slow, and may need over 2 GB. Thin the tiles, or lower buffer_m."
            )
            break
    return layout


def planned_chunks(tiles: Sequence[Tile], layout: Layout, cell_m: float, setting: str) -> list[Chunk]:
    """Those with points in their core, from the south-west row by row. ``setting`` is a hash of the job."""
    occupied: set[Place] = set()
    files: dict[Place, list[TileFile]] = defaultdict(list)
    for tile in tiles:
        occupied |= set(_shares(tile, layout, cell_m, 0.0))
        for place in _shares(tile, layout, cell_m, layout.reach_m):
            files[place].append(tile.file)
    return [
        Chunk(
            place, tuple(files[place]), digest_of(setting, layout, place, [file.key for file in files[place]])
        )
        for place in sorted(occupied, key=lambda place: place[::-1])
    ]


def _shares(tile: Tile, layout: Layout, cell_m: float, margin_m: float) -> dict[Place, float]:
    """About how many of a tile's points each chunk has within ``margin_m`` of its core."""
    low, high = _cell_boxes(tile, cell_m) - layout.corner_m
    # A cell's upper edges are the next one's, unless the tile ends before them.
    is_open = (tile.cells + 1) * cell_m <= tile.box[1]
    first = np.floor((low - margin_m) / layout.side_m).astype(np.int64)
    reach = (high + margin_m) / layout.side_m
    last = np.where(is_open, np.ceil(reach) - 1, np.floor(reach)).astype(np.int64)
    if cell_m**2 * len(low) > _MOST_CHUNKS_PER_TILE * layout.side_m**2:
        raise InputError(
            f"chunk_m={layout.side_m:g} cuts {tile.file.path} too finely. Raise it, or leave it out."
        )
    totals: Counter[Place] = Counter()
    for step in itertools.product(range((last - first).max() + 1), repeat=2):
        place = first + step
        is_reached = (place <= last).all(axis=1)
        start, end = place * layout.side_m - margin_m, (place + 1) * layout.side_m + margin_m
        inside = (np.minimum(high, end) - np.maximum(low, start)).clip(min=0)
        share = np.divide(inside, high - low, out=np.ones_like(inside), where=high > low).prod(axis=1)
        # As complex numbers, pairs sort many times faster than rows do.
        found, which = np.unique(place[is_reached] @ [1, 1j], return_inverse=True)
        sums = np.bincount(which, (share * tile.counts)[is_reached])
        totals.update({(int(at.real), int(at.imag)): total for at, total in zip(found, sums, strict=True)})
    return dict(totals)


def _cell_boxes(tile: Tile, cell_m: float) -> Floats:
    """(2, k, 2) the least and greatest x and y of each cell, within the tile."""
    return np.asarray(np.clip(np.array([tile.cells, tile.cells + 1]) * cell_m, *tile.box))
