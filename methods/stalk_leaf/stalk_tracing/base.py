"""Which of a plant's low ends is the foot of its stalk."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets.arrays import Floats

# A path gains from height as long as it leans less than 60 degrees.
HEIGHT_WEIGHT = 2.0
# Shares of the plant's height.
LOW = 0.45
END_LENGTH = 0.2
END_SLICES = 8
MOST_ENDS = 6
# Another end replaces the likeliest only if it is round, and this many times rounder.
ROUND = 0.5
ROUNDER = 1.8


def find_base(points: Floats, height: Floats, graph: csr_array) -> int:
    """The low end with the most direct way up, unless that is a flat blade and another is round."""
    length = END_LENGTH * float(np.ptp(height))
    from_highest = dijkstra(graph, indices=int(height.argmax()))
    detour = HEIGHT_WEIGHT * height + from_highest
    untried = height <= height.min() + LOW * np.ptp(height)
    untried[detour.argmin()] = True
    ends: list[int] = []
    roundness: list[float] = []
    while untried.any() and len(ends) < MOST_ENDS:
        end = int(np.argmin(np.where(untried, detour, np.inf)))
        farthest = length + max(from_highest[end] - from_highest[untried].min(), 0)
        distance = dijkstra(graph, indices=end, limit=farthest)
        near = distance < length
        # The rest of this limb lies on the end's way to the top.
        untried &= distance + from_highest > from_highest[end] + length
        untried[near | (distance == 0)] = False
        hangs_free = near.any() and height[near].min() > height[end] - 0.1 * length
        ends.append(end)
        roundness.append(_roundness(points[near], distance[near] / length) if hangs_free else 0.0)
        # An end too sparse to measure is not known to be flat, and none is rounder than 1.
        if not 0 < ROUNDER * roundness[0] < 1:
            return ends[0]
    roundest = int(np.argmax(roundness))
    is_blade = roundness[roundest] > max(ROUND, ROUNDER * roundness[0])
    return ends[roundest if is_blade else 0]


def _roundness(points: Floats, along: Floats) -> float:
    """Thickness over width of an end's typical cross-section: 1 for a tube, 0 for a flat blade."""
    level = (along * END_SLICES).astype(np.int64)
    slabs = [points[level == number] for number in np.flatnonzero(np.bincount(level) >= 5)]
    if len(slabs) < END_SLICES // 2:
        return 0.0
    centres = np.array([slab.mean(axis=0) for slab in slabs])
    ratios = []
    for slab, centre, direction in zip(slabs, centres, np.gradient(centres, axis=0), strict=True):
        width, thickness, _ = np.linalg.svd(np.cross(slab - centre, direction), compute_uv=False)
        ratios.append(thickness / (width + 1e-12))
    return float(np.median(ratios))
