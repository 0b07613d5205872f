"""Robust surfaces through the lowest points of a scan."""

import numpy as np

from .....datasets.arrays import Floats
from ...cpu.kernels import in_threads

_NEIGHBOURS = 30
_BATCH = 512
_SCALES_M = (0.4, 0.2, 0.1, 0.05)
_PLANE_TRIALS, _PLANE_POINTS, _PLANE_GAP_M = 200, 2000, 0.3


def underside_plane(floor: Floats) -> Floats:
    """The (2,) gradient of the plane that most points lie on and few lie under."""
    if len(floor) < 6:
        return np.zeros(2)
    floor = floor[:: 1 + len(floor) // _PLANE_POINTS]
    floor = floor - floor.mean(axis=0)
    design = np.column_stack([floor[:, :2], np.ones(len(floor))])
    triples = np.random.default_rng(0).integers(len(floor), size=(_PLANE_TRIALS, 3))
    planes = (np.linalg.pinv(design[triples]) @ floor[triples, 2:])[..., 0]
    gap_m = floor[:, 2] - planes @ design.T
    votes = (np.abs(gap_m) < _PLANE_GAP_M).sum(axis=1) - (gap_m < -_PLANE_GAP_M).sum(axis=1)
    on = np.abs(gap_m[votes.argmax()]) < _PLANE_GAP_M
    if on.sum() < 3:
        return np.zeros(2)
    offsets = floor[on] - floor[on].mean(axis=0)
    # The added diagonal keeps the plane level across a line of points.
    moments = offsets.T @ offsets
    return np.asarray(np.linalg.solve(moments[:2, :2] + 0.1 * np.eye(2), moments[:2, 2]))


def tilted(points: Floats, gradient: Floats) -> Floats:
    return np.column_stack([points[:, :2], points[:, 2] + points[:, :2] @ gradient])


def gaps_to_quadrics(floor: Floats) -> Floats:
    """How far each point lies above a moving-least-squares quadric through its neighbours."""
    from scipy.spatial import KDTree

    if len(floor) < 8:
        return np.zeros(len(floor))
    search, ranks = KDTree(floor[:, :2]), range(2, min(_NEIGHBOURS, len(floor)) + 1)
    gaps_m = np.empty(len(floor))

    def measure(start: int, stop: int) -> None:
        own = floor[start:stop]
        gaps_m[start:stop] = _gaps(floor[search.query(own[:, :2], ranks)[1]] - own[:, None])

    in_threads(measure, len(floor), _BATCH)
    return gaps_m


def _gaps(around: Floats) -> Floats:
    x, y, z = np.moveaxis(around, 2, 0)
    squared = x * x + y * y
    nearness = np.exp(-2 * squared / squared.max(axis=1, keepdims=True))
    design = np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=2)
    # Slight damping keeps a quadric from curling up to meet vegetation at the edge of a hole.
    damping = np.diag([1e-9, 1e-3, 1e-3, 0.3, 0.3, 0.3])
    gap_m = z - np.quantile(z, 0.3, axis=1, keepdims=True)
    for scale_m in _SCALES_M:
        weight = nearness / (1 + (gap_m / np.where(gap_m > 0, scale_m, 2 * scale_m)) ** 2)
        weighted = np.swapaxes(design * weight[..., None], 1, 2)
        terms = np.linalg.solve(weighted @ design + damping, weighted @ z[..., None])
        gap_m = z - (design @ terms)[..., 0]
    return np.asarray(-terms[:, 0, 0])
