"""Compiled steps: clumps into voxels, and pulses through the voxels by the law of Beer and Lambert."""

import numpy as np

from ...arrays import Floats, Ints
from ...compiling.kernel import compiled

VOXEL_M = 0.25
GROUND = -1
# Foliage this far outside a neighbour's outline no longer feels that neighbour.
_FELT_M = 0.5


@compiled(nogil=True)
def excess_depths_m(xyz: Floats, tree: Ints, rivals: Ints, crowns: Floats, reach_m: Floats) -> Floats:
    """How much deeper each clump lies in a rival's crown than in its own.

    Args:
        rivals: For each tree, itself and then its neighbours.
        crowns: The x, y, height and crown length of each tree.
        reach_m: Its radius at even steps from the top of its crown to the base.
    """
    excess_m = np.empty(len(xyz))
    for clump in range(len(xyz)):
        own_m, deepest_m = 0.0, -np.inf
        for rival in rivals[tree[clump]]:
            depth = (crowns[rival, 2] - xyz[clump, 2]) / crowns[rival, 3]
            level = int(min(max(depth, 0), 1) * (reach_m.shape[1] - 1) + 0.5)
            away_m = np.sqrt(
                (xyz[clump, 0] - crowns[rival, 0]) ** 2 + (xyz[clump, 1] - crowns[rival, 1]) ** 2
            )
            inside_m = reach_m[rival, level] - away_m
            if rival == tree[clump]:
                own_m = inside_m
            elif 0 < depth < 1 and inside_m > -_FELT_M:
                deepest_m = max(deepest_m, inside_m)
        excess_m[clump] = deepest_m - own_m
    return excess_m


@compiled(nogil=True)
def fill_voxels(
    extinction: Floats, owner: Ints, xyz: Floats, radius_m: Floats, half_m: Floats, per_m: Floats, tree: Ints
) -> None:
    """A voxel goes to the densest clump that holds its centre, or whose centre it holds."""
    for clump in range(len(xyz)):
        x, y, z = xyz[clump, 0] / VOXEL_M, xyz[clump, 1] / VOXEL_M, xyz[clump, 2] / VOXEL_M
        radius, half = radius_m[clump] / VOXEL_M, half_m[clump] / VOXEL_M
        for i in range(max(int(x - radius), 0), min(int(x + radius) + 1, owner.shape[0])):
            for j in range(max(int(y - radius), 0), min(int(y + radius) + 1, owner.shape[1])):
                left = 1 - ((i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2) / radius**2
                if i == int(x) and j == int(y):
                    left = 1.0
                if left <= 0:
                    continue
                reach = half * np.sqrt(left)
                low, high = int(z - reach + 0.5), int(z + reach + 0.5)
                for k in range(max(low, 0), min(max(high, low + 1), owner.shape[2])):
                    if per_m[clump] > extinction[i, j, k]:
                        extinction[i, j, k], owner[i, j, k] = per_m[clump], tree[clump]


@compiled(nogil=True)
def echoes(
    extinction: Floats,
    owner: Ints,
    aims: Floats,
    drift: Floats,
    blur: Floats,
    depths: Floats,
    dead_zone_m: float,
) -> tuple[Floats, Ints]:
    """The (pulses, echoes) heights of the echoes, NaN where there is none, and the tree of each.

    Args:
        aims: Where each pulse would meet the ground.
        drift: How far it lies aside of that for each metre of height.
        blur: The part of its footprint that returns each echo, in metres from its axis.
        depths: The optical depth that sets off each echo. NaN ends the pulse.
    """
    heights_m, tree = np.full(depths.shape, np.nan), np.full(depths.shape, GROUND)
    for pulse in range(len(aims)):
        k = owner.shape[2] - 1
        for echo in range(depths.shape[1]):
            left = depths[pulse, echo]
            if np.isnan(left) or k < 0:
                break
            heights_m[pulse, echo] = 0
            while k >= 0:
                z = (k + 0.5) * VOXEL_M
                i = int((aims[pulse, 0] + blur[pulse, echo, 0] + drift[pulse, 0] * z) / VOXEL_M)
                j = int((aims[pulse, 1] + blur[pulse, echo, 1] + drift[pulse, 1] * z) / VOXEL_M)
                if 0 <= i < owner.shape[0] and 0 <= j < owner.shape[1]:
                    step = extinction[i, j, k] * VOXEL_M
                    if step > left:
                        heights_m[pulse, echo] = (k + 1 - left / step) * VOXEL_M
                        tree[pulse, echo] = owner[i, j, k]
                        k -= int(dead_zone_m / VOXEL_M)
                        break
                    left -= step
                k -= 1
    return heights_m, tree
