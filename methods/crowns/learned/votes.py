"""Asks the network, tile by tile, which tree each point is of."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Array, Floats, Ints
from ...geometry.cpu.kernels import in_threads
from ...geometry.devices import gpu_count
from ...geometry.ground.cells import members_of
from .network import layout
from .rasters import CELL_M, POINT_RADIUS_M, cells_of, point_features, view_of

_TILE_M = 224.0
# About as far as the network looks, and wider than any crown's radius.
_BUFFER_M = 16.0
_POINTS_AT_ONCE = 16_384
# A tree's height, as a share of the canopy's, under which it is overtopped and over which it is level with it.
_OVERTOPPED, _LEVEL = 0.7, 0.95


class Votes(NamedTuple):
    """What each point says of its tree, and what the images said of the point.

    Attributes:
        places: (n, 4) x and y of the crown's centre, its radius, and the logarithm of 1 m more than the tree's height.
        certainty: The probability that this centre is about right.
        in_tree: The probability that the point is of a tree at all.
        exposure: 1 where its tree reaches the top of the canopy above it, falling to 0 where it is far below.
    """

    places: Floats
    certainty: Floats
    in_tree: Floats
    exposure: Floats
    points_per_m2: Floats


def cast_votes(
    arrays: Mapping[str, Array], points: Floats, voters: int, crown_scale: float, turns: int, device: str
) -> Votes:
    """The votes of the first ``voters`` of (n, 4) points, averaged over so many turns of the scan.

    The network sees the scan shrunk by ``crown_scale``, and so expects crowns that much wider.
    """
    said = np.zeros((layout.OUTPUTS + 2, voters), np.float32)
    tiles = [tile for tile in _tiles(points, _BUFFER_M * max(crown_scale, 1)) if tile[0][0] < voters]

    def ask(tile: int, _: int) -> None:
        own = tiles[tile][0][tiles[tile][0] < voters]
        piece = points.take(np.concatenate(tiles[tile]), axis=0)
        mean = np.zeros((len(said), len(own)), np.float32)
        for turn in _turns(turns):
            for batch, answers in _answers(network, _turned(piece, turn / crown_scale), len(own)):
                radii_m = np.exp(answers[layout.LOG_RADIUS].clip(*layout.LOG_RADIUS_BOUNDS))
                across, along = radii_m * answers[layout.OFFSET]
                answers[layout.OFFSET] = turn[:, :1] * across + turn[:, 1:] * along
                mean[:, batch] += answers / turns
        for column, values in zip(said, mean, strict=True):
            column[own] = values

    with _reader(arrays, device) as network:
        in_threads(ask, len(tiles), 1)
    tiles.clear()
    raised_m = (points[:voters, 3] + layout.RISE_BASE_M) * np.exp(said[layout.LOG_RISE].clip(0, 4))
    exposure = ((raised_m / (said[-2] + layout.RISE_BASE_M) - _OVERTOPPED) / (_LEVEL - _OVERTOPPED)).astype(
        np.float32
    )
    places = np.empty((voters, 4))
    for axis, offsets_m in enumerate(said[layout.OFFSET]):
        places[:, axis] = points[:voters, axis] + crown_scale * offsets_m
    radii_m = np.exp(said[layout.LOG_RADIUS].clip(*layout.LOG_RADIUS_BOUNDS))
    places[:, 2] = crown_scale * radii_m.clip(min=POINT_RADIUS_M)
    places[:, 3] = np.log(raised_m - layout.RISE_BASE_M + 1)
    return Votes(
        places=places,
        certainty=1 / (1 + np.exp(-said[layout.CLOSE].clip(-9, 9))),
        in_tree=1 / (1 + np.exp(-said[layout.IN_TREE].clip(-9, 9))),
        exposure=exposure.clip(0, 1),
        points_per_m2=said[-1] / (crown_scale * CELL_M) ** 2,
    )


@contextmanager
def _reader(arrays: Mapping[str, Array], device: str) -> Iterator[layout.Reader]:
    if device == "cpu" or (device == "auto" and not gpu_count()):
        from .network.compiled import CompiledReader

        yield CompiledReader(arrays)
        return
    from ...geometry.torch_backend.running import one_thread
    from .network.layers import TorchReader

    with one_thread():
        yield TorchReader(arrays, device)


def _turned(piece: Floats, turn: Floats) -> Floats:
    """In float32, from its own corner and its lowest point. Each column is contiguous."""
    turned = np.empty(piece.shape, np.float32, order="F")
    for axis in (0, 1):
        along_m = piece[:, 0] * turn[0, axis] + piece[:, 1] * turn[1, axis]
        turned[:, axis] = along_m - along_m.min()
    turned[:, 2], turned[:, 3] = piece[:, 2] - piece[:, 2].min(), piece[:, 3]
    return turned


def _answers(network: layout.Reader, points: Floats, voters: int) -> Iterator[tuple[slice, Floats]]:
    """For batches of the first ``voters``, a row for each output, the canopy's height nearby and the density."""
    rows, columns = (
        layout.STRIDE * (int(axis.max() / CELL_M) // layout.STRIDE + 1) for axis in points[:, :2].T
    )
    view = view_of(points, (rows, columns))
    reading = network.read(view.images)
    for start in range(0, voters, _POINTS_AT_ONCE):
        batch = slice(start, min(start + _POINTS_AT_ONCE, voters))
        cells = cells_of(points[batch], (rows, columns))
        answers = np.empty((layout.OUTPUTS + 2, len(cells)), np.float32)
        answers[:-2] = network.outputs(reading, cells, point_features(view, points[batch], cells)).T
        answers[-2], answers[-1] = view.near_m.take(cells), view.points_per_cell.take(cells)
        yield batch, answers


def _turns(count: int) -> Iterator[Floats]:
    """Quarter turns and their mirror images, which keep a tile's size. The most unlike come first."""
    for quarters, mirror in [(0, 1), (2, 1), (1, -1), (3, -1), (1, 1), (3, 1), (0, -1), (2, -1)][:count]:
        yield np.linalg.matrix_power([[0.0, 1.0], [-1.0, 0.0]], quarters) * [1, mirror]


def _tiles(points: Floats, buffer_m: float) -> list[tuple[Ints, Ints]]:
    """The ascending rows of each occupied tile, and the rows in the buffer round it."""
    x, y = ((axis - axis.min()) / _TILE_M for axis in points[:, :2].T)
    width = int(y.max()) + 3
    keys = x.astype(np.int64) * width + y.astype(np.int64)
    keys = keys.astype(np.min_scalar_type(keys.max()))  # small integers sort far sooner
    rows_of = {int(keys[rows[0]]): rows for rows in members_of(keys)}

    def from_middle_m(rows: Ints, key: int) -> Floats:
        aside = np.maximum(np.abs(x[rows] - key // width - 0.5), np.abs(y[rows] - key % width - 0.5))
        return np.asarray(_TILE_M * aside)

    rims = {key: rows[from_middle_m(rows, key) >= _TILE_M / 2 - buffer_m] for key, rows in rows_of.items()}
    steps = [across * width + along for across in (-1, 0, 1) for along in (-1, 0, 1) if across or along]
    tiles = []
    for key, rows in rows_of.items():
        near = np.concatenate([rows[:0], *(rims[key + step] for step in steps if key + step in rims)])
        tiles.append((rows, near[from_middle_m(near, key) < _TILE_M / 2 + buffer_m]))
    return tiles
