"""The centre, direction and radius of each node."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .chains import median_along, smooth_along, split_into_branches
from .slicing import Nodes

_SMOOTHED_NODES = 1.5
_SMOOTHED_NOISES = 15.0
_SMOOTHED_RADII = 2.0
_MOST_SMOOTHED_NODES = 30
_TURN_NODES = 8
_TURN_PENALTY = 5.0
_LEAST_STRAIGHTNESS = 0.3  # so that a twig that points straight on cannot take over from a bent stem
_FEWEST_ON_CIRCLE = 6
_MOST_ROUGHNESS = 0.25  # of the radius; a filled disc has 0.35
_MOST_RADIUS_SPREADS = 2.0  # a half circle has 1.3 and a quarter circle 2.3


class Tubes(NamedTuple):
    """Nodes listed branch by branch: branch ``b`` has the rows from ``starts[b]`` up to ``starts[b + 1]``.

    ``envelope_m`` is how far from the axis the points reach: the radius and the noise together.
    ``noise_m`` is the typical scatter of the points about their tubes.
    """

    nodes: Nodes
    starts: Ints
    counts: Floats
    xyz: Floats
    radius_m: Floats
    envelope_m: Floats
    noise_m: float


def fit_tubes(points: Floats, nodes: Nodes, slice_m: float, noise_m: float = 0.0) -> Tubes:
    """Centres each node on a circle where its points show one, and on their mean elsewhere."""
    nodes, starts = _by_branch(points, nodes)
    points, node = points[nodes.of_point >= 0], nodes.of_point[nodes.of_point >= 0]
    counts = np.bincount(node).astype(float)
    centroids = _means(points, node, counts)
    offsets = points - centroids[node]
    spread_m = np.sqrt(np.bincount(node, (offsets**2).sum(axis=1)) / counts)
    width = np.clip(
        np.maximum(_SMOOTHED_RADII * median_along(spread_m, 3, starts), _SMOOTHED_NOISES * noise_m) / slice_m,
        _SMOOTHED_NODES,
        _MOST_SMOOTHED_NODES,
    )
    gaps_m = np.linalg.norm(np.diff(centroids, axis=0), axis=1) - spread_m[1:] - spread_m[:-1]
    place = np.append(0, np.cumsum(np.maximum(gaps_m / slice_m, 1)))
    frames = frames_across(smooth_along(centroids, np.ones(len(counts)), place, width + 1, starts)[1])
    shifts, is_round = _circle_centres(np.einsum("nij,nj->ni", frames[node], offsets), node, counts)
    centres = centroids + np.einsum("ni,nij->nj", shifts, frames)
    # A slice that also holds the foot of a branch is wider than its neighbours, and off centre.
    bulge = np.maximum((spread_m + slice_m) / (median_along(spread_m, 4, starts) + slice_m), 1)
    centres = smooth_along(centres, np.where(is_round, 4.0, 1.0) / bulge**4, place, width, starts)[0]
    across_m = np.linalg.norm(np.einsum("nij,nj->ni", frames[node], points - centres[node]), axis=1)
    radius_m = np.bincount(node, across_m) / counts
    scatter_m = np.sqrt(np.bincount(node, (across_m - radius_m[node]) ** 2) / counts)
    radius_m, scatter_m = median_along(radius_m, 4, starts), median_along(scatter_m, 4, starts)
    return Tubes(
        nodes, starts, counts, centres, radius_m, radius_m + 2 * scatter_m, float(np.median(scatter_m[node]))
    )


def _by_branch(points: Floats, nodes: Nodes) -> tuple[Nodes, Ints]:
    node = nodes.of_point[nodes.of_point >= 0]
    counts = np.bincount(node).astype(float)
    xyz = _means(points[nodes.of_point >= 0], node, counts)
    rows, starts = split_into_branches(nodes.parent, counts, np.ones(len(counts)))
    rows, starts = split_into_branches(nodes.parent, counts, _straightness(xyz, nodes.parent, rows, starts))
    row_of = np.append(np.argsort(rows), -1)
    return Nodes(row_of[nodes.of_point], row_of[nodes.parent[rows]]), starts


def _straightness(xyz: Floats, parent: Ints, rows: Ints, starts: Ints) -> Floats:
    """1 where the way on from each node keeps the direction of the way to it, falling as it turns."""
    ahead = np.empty_like(rows)
    last = np.repeat(starts[1:] - 1, np.diff(starts))
    ahead[rows] = rows[np.minimum(np.arange(len(rows)) + _TURN_NODES, last)]
    behind = fork = np.maximum(parent, 0)
    for _ in range(_TURN_NODES):
        behind = fork[behind]
    before, after = xyz[fork] - xyz[behind], xyz[ahead] - xyz[fork]
    lengths = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
    straightness: Floats = np.exp(_TURN_PENALTY * ((before * after).sum(axis=1) / (lengths + 1e-20) - 1))
    return np.maximum(straightness, _LEAST_STRAIGHTNESS)


def _means(values: Floats, node: Ints, counts: Floats) -> Floats:
    return np.stack([np.bincount(node, column) / counts for column in values.T], axis=1)


def frames_across(directions: Floats) -> Floats:
    """(m, 2, 3): two unit vectors square to each direction and to each other."""
    directions = np.where(directions.any(axis=1, keepdims=True), directions, [0, 0, 1])
    first = np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)])
    frames = np.stack([first, np.cross(directions, first)], axis=1)
    frames /= np.linalg.norm(frames, axis=2, keepdims=True)
    return frames


def _circle_centres(flat: Floats, node: Ints, counts: Floats) -> tuple[Floats, Ints]:
    """Kasa's circle through each node's centred points: its centre, 0 where it is not credible; and where it is."""
    u, v = flat.T
    square = u * u + v * v
    uu, uv, vv, us, vs = _means(np.stack([u * u, u * v, v * v, u * square, v * square]).T, node, counts).T
    determinant = np.maximum(uu * vv - uv * uv, 1e-6 * (uu + vv) ** 2 + 1e-40)
    centres = np.stack([us * vv - vs * uv, vs * uu - us * uv], axis=1) / (2 * determinant[:, None])
    radius_m = np.sqrt((centres**2).sum(axis=1) + uu + vv)
    misses_m = np.linalg.norm(flat - centres[node], axis=1) - radius_m[node]
    roughness_m = np.sqrt(np.bincount(node, misses_m**2) / np.maximum(counts - 3, 1))
    is_round = (
        (counts >= _FEWEST_ON_CIRCLE)
        & (roughness_m < _MOST_ROUGHNESS * radius_m)
        & (radius_m < _MOST_RADIUS_SPREADS * np.sqrt(uu + vv))
    )
    return centres * is_round[:, None], is_round
