"""Ears and tassel branches, told from small leaves and scraps of leaves by their shape."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import connected_components

# Shares of the plant's voxels.
SMALLEST_PART = 0.001
SMALLEST_EAR = 0.004
# A share of a part's length.
TIP = 0.15
# The sine of an ear's slope.
STEEP = 0.65
# Thickness over width. One side of an ear is enough to reach this.
BULGING = 0.22
# An ear seen from all sides, whatever its tip touches.
ROUND = 0.55
# In voxels.
EAR_LENGTH = 90.0
# An ear is this much wider than its tip.
GIRTH = 1.2


def leading_to_leaf(
    points: Floats, graph: csr_array, short: Bools, leaf: Bools, reach: Floats, in_head: Bools
) -> Bools:
    """The flat parts with no free tip. They seem short only because their blade leans on another."""
    found, touching = np.zeros(len(points), dtype=bool), graph @ leaf.astype(np.float32) > 0
    for own in _parts(graph, short, SMALLEST_PART):
        offsets = points[own] - points[own].mean(axis=0)
        _, (_, width, thickness), (axis, _, _) = np.linalg.svd(offsets, full_matrices=False)
        if thickness >= ROUND * width and len(own) >= SMALLEST_EAR * len(points) and not in_head[own].any():
            continue
        outwards = offsets @ axis
        outwards *= 1 if outwards @ reach[own] > 0 else -1
        found[own] = touching[own][outwards >= outwards.max() - TIP * np.ptp(outwards)].any()
    return found


def find_ears(points: Floats, graph: csr_array, short: Bools) -> Bools:
    """The parts that are bulky, upright and bulging, each continued down its own axis to an ear's length."""
    ears = np.zeros(len(points), dtype=bool)
    for own in _parts(graph, short, SMALLEST_EAR):
        offsets = points - points[own].mean(axis=0)
        _, (_, width, thickness), (axis, _, _) = np.linalg.svd(offsets[own], full_matrices=False)
        if abs(axis[2]) < STEEP or thickness < BULGING * width:
            continue
        along = offsets @ axis * np.sign(axis[2])
        across = np.linalg.norm(np.cross(offsets, axis), axis=1)
        below_tip = along[own].max() - along
        ears |= (
            (below_tip >= 0) & (below_tip <= EAR_LENGTH) & (across <= GIRTH * np.percentile(across[own], 95))
        )
        ears[own] = True
    return ears


def _parts(graph: csr_array, chosen: Bools, smallest_share: float) -> Iterator[Ints]:
    members = np.flatnonzero(chosen)
    part = connected_components(graph[members][:, members])
    for number in np.flatnonzero(np.bincount(part) >= max(smallest_share * len(chosen), 4)):
        yield members[part == number]
