"""The canopy's height and the terrain of a cloud, on a grid that is fixed to the map."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....datasets import InputError, PointCloud, Terrain, Trees
from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.formats.exports.rasters import Window, fits_one_raster, write_raster
from ....datasets.types.plan import cell_keys
from ....datasets.types.screening.classes import usable_and_ground

CANOPY_SUFFIX = ".canopy.tif"

# By the least points per m2: with under two in a pixel, many would show the ground through a crown.
_CELL_M_AT_DENSITY = ((8.0, 0.5), (2.0, 1.0), (0.0, 2.0))
_DENSITY_CELL_M = 8.0
_DENSITY_SAMPLE = 200_000
_FILLING_ROUNDS = 2
_WINDOW_SIDE = 4096
_POINTS_AT_ONCE = 1_000_000
# A smaller part of a cloud is a stray, and shows no ground.
FEWEST_POINTS_FOR_GROUND = 100
_MOST_PARTS = 16
# A lower point of no tree is undergrowth, and not a false echo.
_LOWEST_NOISE_M = 2.0


def raster_cell_m(points_per_m2: float) -> float:
    return next(cell_m for least, cell_m in _CELL_M_AT_DENSITY if points_per_m2 >= least)


class HeightRasters:
    """Heights count from the result's terrain. Where that does not reach, the ground is found here."""

    def __init__(self, cloud: PointCloud, result: Trees) -> None:
        usable, is_ground = usable_and_ground(cloud)
        self._cloud, self._origin_m, self._tree_id = cloud, np.array(cloud.frame.origin_m), result.tree_id
        self._terrains = [] if result.terrain is None or cloud.normalized else [result.terrain]
        if not cloud.normalized:
            usable &= ~self._add_terrains(usable, is_ground)
        self._rows = np.flatnonzero(usable)

    def write_canopy(self, path: Path) -> list[Path]:
        """Lists the file, unless no point has a height."""
        if not len(self._rows):
            return []
        stride = 1 + len(self._rows) // _DENSITY_SAMPLE
        sample = self._cloud.xyz[
            np.random.default_rng(0).choice(self._rows, len(self._rows) // stride, False)
        ]
        counts = np.unique(cell_keys(sample, _DENSITY_CELL_M), return_counts=True)[1]
        cell_m = raster_cell_m(stride * float(np.median(np.repeat(counts, counts))) / _DENSITY_CELL_M**2)
        windows = self._windows(cell_m)
        if not windows or not fits_one_raster(path, windows):
            return []
        write_raster(path, windows, (self.canopy_m(w, cell_m) for w in windows), cell_m, self._cloud.frame)
        return [path]

    def canopy_m(self, window: Window, cell_m: float) -> Floats:
        """The highest point of each pixel, without false echoes. A gap between pulses takes the mean round it."""
        rim = _FILLING_ROUNDS
        shape = (window.rows + 2 * rim, window.columns + 2 * rim)
        highest_m = np.full((2, shape[0] * shape[1]), -np.inf, np.float32)  # of no tree, and of trees
        for rows in self._batches():
            xyz = self._cloud.xyz.take(rows, axis=0)
            column, row = (
                self._pixels(xyz, cell_m, 0) - window.column,
                self._pixels(xyz, cell_m, 1) - window.row,
            )
            kept = (
                (column >= -rim) & (column < window.columns + rim) & (row >= -rim) & (row < window.rows + rim)
            )
            pixel = ((row + rim) * shape[1] + column + rim)[kept]
            if self._tree_id is not None:
                pixel += highest_m.shape[1] * (self._tree_id[rows[kept]] > 0)
            xyz = xyz.compress(kept, axis=0)
            heights_m = xyz[:, 2] if self._cloud.normalized else xyz[:, 2] - self._ground_z(xyz)
            np.maximum.at(highest_m.reshape(-1), pixel, heights_m.astype(np.float32))
        of_others_m, of_trees_m = highest_m.reshape(2, *shape)
        return _filled(_without_false_echoes(of_others_m, of_trees_m, cell_m))[rim:-rim, rim:-rim].clip(min=0)

    def terrain_m(self, window: Window, cell_m: float, known: Bools) -> Floats | None:
        """The elevation at the centre of each ``known`` pixel. None if the cloud has no terrain."""
        if not self._terrains:
            return None
        x, y = window.centres_m(cell_m)
        row, column = np.nonzero(known)
        terrain_m = np.full(known.shape, np.nan, np.float32)
        xy = np.column_stack([x[column], y[row]]) - self._origin_m[:2]
        terrain_m[known] = self._ground_z(xy) + self._origin_m[2]
        return terrain_m

    def _add_terrains(self, usable: Bools, is_ground: Bools) -> Bools:
        """One for each separate part of the cloud. Returns the points that are left without."""
        xyz = self._cloud.xyz
        left = usable & ~_covers(self._terrains[0], xyz) if self._terrains else usable.copy()
        while left.sum() >= FEWEST_POINTS_FOR_GROUND and len(self._terrains) < _MOST_PARTS:
            from ....methods.geometry.ground import cloth_ground, heights_above_ground

            part = xyz[left]
            try:
                on_ground = is_ground[left] if is_ground[left].any() else cloth_ground(part)
            except InputError:  # the trees are worth writing without a raster
                break
            if not on_ground.any():
                break
            self._terrains.append(heights_above_ground(part, on_ground)[1])
            left &= ~_covers(self._terrains[-1], xyz)
        return left

    def _ground_z(self, xy: Floats) -> Floats:
        first, *others = self._terrains
        ground_z = first.z_at(xy)
        if others:
            left = ~_covers(first, xy)
            for terrain in others:
                here = left & _covers(terrain, xy)
                ground_z[here] = terrain.z_at(xy[here])
                left &= ~here
        return ground_z

    def _batches(self) -> Sequence[Ints]:
        return [self._rows[i : i + _POINTS_AT_ONCE] for i in range(0, len(self._rows), _POINTS_AT_ONCE)]

    def _pixels(self, xyz: Floats, cell_m: float, axis: int) -> Ints:
        return np.asarray(np.floor((xyz[:, axis] + self._origin_m[axis]) / cell_m), np.int64)

    def _windows(self, cell_m: float) -> list[Window]:
        """Round the points, in pieces, so that two plots far apart take no more than each alone."""
        column, row = (self._pixels(self._cloud.xyz, cell_m, axis)[self._rows] for axis in (0, 1))
        left, bottom = int(column.min()), int(row.min())
        width, height = int(column.max()) + 1 - left, int(row.max()) + 1 - bottom
        if width * height <= _WINDOW_SIDE**2:
            return [Window(left, bottom, width, height)]
        keys = (((row - bottom) // _WINDOW_SIDE) << 32) + (column - left) // _WINDOW_SIDE
        pieces, counts = np.unique(keys, return_counts=True)
        pieces = pieces[counts >= FEWEST_POINTS_FOR_GROUND]  # a stray would make the raster vast
        corners = [
            ((piece & 0xFFFFFFFF) * _WINDOW_SIDE, (piece >> 32) * _WINDOW_SIDE) for piece in pieces.tolist()
        ]
        return [
            Window(left + x, bottom + y, min(_WINDOW_SIDE, width - x), min(_WINDOW_SIDE, height - y))
            for x, y in corners
        ]


def _covers(terrain: Terrain, xy: Floats) -> Bools:
    """Up to two cells beyond its outermost nodes."""
    covered = np.ones(len(xy), bool)
    for axis, nodes in enumerate(terrain.z.shape[::-1]):
        low = terrain.corner_xy[axis] - 2 * terrain.cell_m
        covered &= (xy[:, axis] >= low) & (xy[:, axis] <= low + (nodes + 3) * terrain.cell_m)
    return covered


def _without_false_echoes(of_others_m: Floats, of_trees_m: Floats, cell_m: float) -> Floats:
    """What the method took for part of a tree always stays."""
    highest_m = np.maximum(of_others_m, of_trees_m)
    if (of_others_m > np.maximum(of_trees_m, _LOWEST_NOISE_M)).any():
        from ....methods.geometry.ground.noise.high import high_noise

        row, column = np.nonzero(np.isfinite(highest_m))
        is_noise = high_noise(np.column_stack([column * cell_m, row * cell_m, highest_m[row, column]]))
        noisy = row[is_noise], column[is_noise]
        highest_m[noisy] = of_trees_m[noisy]
    return np.asarray(highest_m)


def _filled(highest_m: Floats) -> Floats:
    def around(image: Floats) -> Floats:
        padded = np.pad(image, 1)
        across = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
        return np.asarray(across[:-2] + across[1:-1] + across[2:])

    known = np.isfinite(highest_m)
    highest_m = np.where(known, highest_m, np.float32(0))
    for _ in range(_FILLING_ROUNDS):
        neighbours = around(known.astype(np.float32))
        highest_m = np.where(known, highest_m, around(highest_m) / neighbours.clip(min=1))
        known = neighbours > 0
    return np.where(known, highest_m, np.float32(np.nan))
