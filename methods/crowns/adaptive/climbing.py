"""Mean shift in which each seed has a bandwidth of its own."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import connected_components, nearest_neighbours, voxel_thin
from ...geometry.ground.cells import members_of
from ...geometry.modes import mean_shift

_SEED_VOXEL_M = 0.8
# Bandwidths are rounded to powers of this, so that seeds climb in a few batches.
_RUNG = 1.15
_HEIGHT_PER_RADIUS = 6.0
_TALLEST_WINDOW_M = 11.0
_SAME_MODE = 1.0
_NEAREST_MODES = 8


def climb(points: Floats, bandwidths_m: Floats, device: str) -> tuple[Floats, Ints]:
    """For each crown the x, y and z of its mode with its bandwidth, (k, 4), and the crown of each point."""
    seeds, seed_of_point = voxel_thin(points, _SEED_VOXEL_M)
    rungs = np.round(_means(np.log(bandwidths_m), seed_of_point) / np.log(_RUNG)).astype(np.int64)
    found: list[Floats] = []
    mode_of_seed = np.empty(len(seeds), np.intp)
    for batch in members_of(rungs):
        radius_m = _RUNG ** float(rungs[batch[0]])
        height_m = min(_HEIGHT_PER_RADIUS * radius_m, _TALLEST_WINDOW_M)
        modes, reached = mean_shift(points, seeds[batch], radius_m, height_m, device=device)
        mode_of_seed[batch] = sum(map(len, found)) + reached
        found.append(np.column_stack([modes, np.full(len(modes), radius_m)]))
    modes = np.concatenate(found)
    mode = mode_of_seed[seed_of_point]
    crown = _shared_modes(modes, np.bincount(mode), device)[mode]
    return np.column_stack([_means(column[mode], crown) for column in modes.T]), crown


def _shared_modes(modes: Floats, sizes: Ints, device: str) -> Ints:
    """Seeds of several bandwidths reach one top by modes a little apart. Each joins the nearest larger one."""
    from scipy.sparse import csr_array

    own = np.arange(len(modes))
    near, distances_m = nearest_neighbours(
        modes[:, :3] / np.array([1, 1, _HEIGHT_PER_RADIUS]), _NEAREST_MODES, device=device
    )
    rank = np.argsort(np.argsort(sizes, kind="stable"))
    joins = (rank[near] > rank[:, None]) & (distances_m <= _SAME_MODE * modes[near, 3])
    host = np.where(joins.any(axis=1), near[own, joins.argmax(axis=1)], own)
    return connected_components(csr_array((np.ones(len(own)), (own, host)), shape=(len(own), len(own))))


def _means(values: Floats, labels: Ints) -> Floats:
    return np.bincount(labels, values) / np.bincount(labels)
