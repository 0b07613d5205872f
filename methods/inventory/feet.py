"""Where the trees of a cloud without ground stand: each on its own lowest point."""

import numpy as np

from ...datasets.arrays import Floats
from ..geometry import cluster_by_distance, count_neighbours
from ..geometry.ground.cells import lowest_per_cell, members_of, occupied_cells

_CELL_M = 0.25
# A foot is the lowest point within this distance on the map, and is judged on the points within it.
_FOOT_REACH_M = 0.5
# What lies higher over a foot than a step and a 50 degree slope allow is a hanging branch.
_STEP_M, _STEEPEST = 0.3, 1.2
# Bark has more bark straight above it, layer after layer, but unlike dense foliage leaves the map mostly empty.
_LAYER_M, _LAYERS, _STRAIGHT_ABOVE_M = 0.2, 6, 0.08
_LEAST_CONTINUED, _FILL_CELL_M, _MOST_FILLED = 0.75, 0.1, 0.5
# A piece that stands apart on the map is a tree, even if branches hide its foot, provided it is this large.
_APART_M, _LEAST_PIECE_M, _LEAST_PIECE_POINTS = 0.75, 2.5, 500
# A stray has fewer neighbours than this, among the lowest points.
_LOWEST_SHARE, _COMPANY_M, _LEAST_COMPANY = 0.02, 0.2, 4


def feet_of(xyz: Floats, device: str) -> Floats:
    """(k, 3), from the lowest up. The first is the cloud's lowest point that is no stray."""
    from scipy.spatial import KDTree

    rows = lowest_per_cell(xyz, _CELL_M)
    floor, cell = xyz[rows], occupied_cells(xyz, _CELL_M)[1]
    pieces = members_of(cluster_by_distance(floor * [1, 1, 0], _APART_M)[cell])
    bottoms = [
        _lowest(xyz[piece], device)
        for piece in pieces
        if len(pieces) > 1 and len(piece) >= _LEAST_PIECE_POINTS and np.ptp(xyz[piece, 2]) >= _LEAST_PIECE_M
    ]
    near = KDTree(floor[:, :2]).query_ball_point(floor[:, :2], _FOOT_REACH_M)
    members = members_of(cell)
    for low, cells in zip(floor, near, strict=True):
        if low[2] <= floor[cells, 2].min() and _is_bark(
            xyz[np.concatenate([members[c] for c in cells])] - low
        ):
            bottoms.append(low)
    feet = _lowest(xyz, device)[None]
    for bottom in sorted(bottoms, key=lambda point: tuple(point[::-1])):
        apart_m, rises_m = np.hypot(*(feet - bottom)[:, :2].T), bottom[2] - feet[:, 2]
        if (
            rises_m[0] >= 0
            and (apart_m > _FOOT_REACH_M).all()
            and (rises_m < _STEP_M + _STEEPEST * apart_m).all()
        ):
            feet = np.vstack([feet, bottom])
    return feet


def _is_bark(offsets_m: Floats) -> bool:
    """Whether a stem rises from the origin."""
    from scipy.spatial import KDTree

    offsets_m = offsets_m[offsets_m[:, 2] < _LAYERS * _LAYER_M]
    layers = [offsets_m[rows, :2] for rows in members_of((offsets_m[:, 2] / _LAYER_M).astype(int))]
    if len(layers) < _LAYERS:
        return False
    filled_m2 = len(occupied_cells(layers[-1], _FILL_CELL_M)[0]) * _FILL_CELL_M**2
    gaps_m = np.concatenate([KDTree(layers[k]).query(layers[k + 1])[0] for k in range(1, _LAYERS - 1)])
    is_open = filled_m2 < _MOST_FILLED * np.pi * _FOOT_REACH_M**2
    return bool(is_open and np.mean(gaps_m < _STRAIGHT_ABOVE_M) > _LEAST_CONTINUED)


def _lowest(xyz: Floats, device: str) -> Floats:
    low = xyz[xyz[:, 2] <= np.quantile(xyz[:, 2], _LOWEST_SHARE)]
    accompanied = count_neighbours(low, _COMPANY_M, device=device) >= _LEAST_COMPANY
    low = low[accompanied] if accompanied.any() else low
    return np.asarray(low[np.lexsort(low.T)[0]])
