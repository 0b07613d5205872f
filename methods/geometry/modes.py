"""Mean shift with the two kernels of Ferraz et al. (2012), whose seeds climb to the tops of crowns."""

from collections.abc import Callable

import numpy as np

from ...datasets.arrays import Floats, Ints
from .checks import as_length, as_points
from .clusters import cluster_by_distance
from .columns import sort_into_columns
from .cpu import CpuBackend
from .cpu.shift import CpuShift
from .devices import backend_for

_SETTLED_M = 0.1
_MOST_STEPS = 100
# In bandwidths, each axis by its own: seeds this close have met on the way, or share a mode at the end.
_MEETING = 0.1
_SAME_MODE = 1.0


def mean_shift_step(
    points: Floats, radius_m: float, height_m: float, device: str
) -> Callable[[Floats], Floats]:
    """A function from (m, 3) seeds to their mean shift vectors; 0 where the window is empty.

    A point's weight is a Gaussian of its horizontal distance, with sigma and cut-off ``radius_m``, times a
    parabola that is 0 at ``height_m / 4`` below the seed and at ``height_m / 2`` above it.
    """
    radius_m = as_length(radius_m, "radius_m", zero_allowed=False)
    height_m = as_length(height_m, "height_m", zero_allowed=False)
    columns = sort_into_columns(as_points(points), radius_m)
    shift = _kernel(columns.points, radius_m, height_m, device)
    return lambda seeds: shift(seeds, *columns.slices_around(seeds))


def mean_shift(
    points: Floats, seeds: Floats, radius_m: float, height_m: float, *, device: str = "auto"
) -> tuple[Floats, Ints]:
    """The (k, 3) modes, and the mode that each seed reaches. Seeds that meet go on as one."""
    step = mean_shift_step(points, radius_m, height_m, device)
    bandwidths_m = np.array([radius_m, radius_m, height_m])
    positions = as_points(seeds).copy()
    track_of_seed: Ints = np.arange(len(positions))
    weights: Floats = np.ones(len(positions))
    moving = np.ones(len(positions), bool)
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        shifts = step(positions[moving])
        positions[moving] += shifts
        moving[moving] = np.linalg.norm(shifts, axis=1) >= _SETTLED_M
        joined = cluster_by_distance(positions / bandwidths_m, _MEETING)
        positions, weights = _weighted_means(positions, weights, joined)
        track_of_seed, moving = joined[track_of_seed], np.bincount(joined, moving) > 0
    joined = cluster_by_distance(positions / bandwidths_m, _SAME_MODE)
    return _weighted_means(positions, weights, joined)[0], joined[track_of_seed]


def _kernel(
    points: Floats, radius_m: float, height_m: float, device: str
) -> Callable[[Floats, Ints, Ints], Floats]:
    backend = backend_for(device)
    if isinstance(backend, CpuBackend):
        return CpuShift(points, radius_m, height_m)
    from .torch_backend import TorchBackend
    from .torch_backend.shift import TorchShift

    assert isinstance(backend, TorchBackend)
    return TorchShift(points, radius_m, height_m, backend._device, backend._budget)


def _weighted_means(positions: Floats, weights: Floats, labels: Ints) -> tuple[Floats, Floats]:
    totals = np.bincount(labels, weights).astype(np.float64, copy=False)
    sums = np.column_stack([np.bincount(labels, weights * axis) for axis in positions.T])
    return sums / totals[:, None], totals
