"""Asks the network, tile by tile, which tree each point is of."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Array, Floats, Ints
from ...geometry.cpu.kernels import in_threads
from ...geometry.ground.cells import members_of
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
        centres: (n, 2) the centre of the crown.
        certainty: The probability that this centre is about right.
        in_tree: The probability that the point is of a tree at all.
        exposure: 1 where its tree reaches the top of the canopy above it, falling to 0 where it is far below.
    """

    centres: Floats
    radii_m: Floats
    tree_heights_m: Floats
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
    import torch

    from ...geometry.torch_backend.running import one_thread, torch_device
    from . import network as layers

    target = torch_device(device)
    network = layers.for_prediction(layers.stored_network(arrays)).to(target)
    said = np.zeros((voters, layers.IN_TREE + 3), np.float32)
    tiles = [tile for tile in _tiles(points, _BUFFER_M * max(crown_scale, 1)) if tile[0][0] < voters]

    def ask(own: Ints, buffer: Ints) -> None:
        piece = points.take(np.concatenate([own, buffer]), axis=0)
        own = own[own < voters]
        for turn in _turns(turns):
            xy = piece[:, :2] @ (turn / crown_scale)
            xy -= [xy[:, 0].min(), xy[:, 1].min()]
            turned = np.column_stack([xy, piece[:, 2] - piece[:, 2].min(), piece[:, 3]]).astype(np.float32)
            rows, columns = (layers.STRIDE * (int(axis.max() / CELL_M) // layers.STRIDE + 1) for axis in xy.T)
            view = view_of(turned, (rows, columns))
            cell_features = network(torch.from_numpy(view.images[None]).to(target))
            for start in range(0, len(own), _POINTS_AT_ONCE):
                batch = turned[start : min(start + _POINTS_AT_ONCE, len(own))]
                cells = cells_of(batch, (rows, columns))
                inputs = (
                    torch.from_numpy(each).to(target) for each in (cells, point_features(view, batch, cells))
                )
                outputs = network.outputs(cell_features, *inputs).cpu().numpy()
                radii_m = np.exp(outputs[:, layers.LOG_RADIUS, None].clip(*layers.LOG_RADIUS_BOUNDS))
                outputs[:, layers.OFFSET] = radii_m * outputs[:, layers.OFFSET] @ turn.T
                seen = [view.near_m.ravel()[cells], view.points_per_cell.ravel()[cells]]
                said[own[start : start + len(batch)]] += np.column_stack([outputs, *seen]) / turns

    def ask_one(tile: int, _: int) -> None:
        with one_thread(), torch.inference_mode():
            ask(*tiles[tile])

    with one_thread():
        in_threads(ask_one, len(tiles), 1)
    raised_m = (points[:voters, 3] + layers.RISE_BASE_M) * np.exp(said[:, layers.LOG_RISE].clip(0, 4))
    return Votes(
        centres=points[:voters, :2] + crown_scale * said[:, layers.OFFSET],
        radii_m=crown_scale
        * np.exp(said[:, layers.LOG_RADIUS].clip(*layers.LOG_RADIUS_BOUNDS)).clip(min=POINT_RADIUS_M),
        tree_heights_m=raised_m - layers.RISE_BASE_M,
        certainty=1 / (1 + np.exp(-said[:, layers.CLOSE].clip(-9, 9))),
        in_tree=1 / (1 + np.exp(-said[:, layers.IN_TREE].clip(-9, 9))),
        exposure=(
            (raised_m / (said[:, -2] + layers.RISE_BASE_M) - _OVERTOPPED) / (_LEVEL - _OVERTOPPED)
        ).clip(0, 1),
        points_per_m2=said[:, -1] / (crown_scale * CELL_M) ** 2,
    )


def _turns(count: int) -> Iterator[Floats]:
    """Quarter turns and their mirror images, which keep a tile's size. The most unlike come first."""
    for quarters, mirror in [(0, 1), (2, 1), (1, -1), (3, -1), (1, 1), (3, 1), (0, -1), (2, -1)][:count]:
        yield np.linalg.matrix_power([[0.0, 1.0], [-1.0, 0.0]], quarters) * [1, mirror]


def _tiles(points: Floats, buffer_m: float) -> list[tuple[Ints, Ints]]:
    """The ascending rows of each occupied tile, and the rows in the buffer round it."""
    x, y = ((axis - axis.min()) / _TILE_M for axis in points[:, :2].T)
    width = int(y.max()) + 3
    keys = x.astype(np.int64) * width + y.astype(np.int64)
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
