"""Clothes the trees of a stand in clumps: limbs reach the crown's outline, and each bears a lobe of foliage."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..vectors import unit
from .planting import TreeColumns

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_RIVALS = 10
_STEM_STEP_M = 0.5
_TALLEST_UNDERGROWTH_M = 1.9


@dataclass(frozen=True)
class Clumps:
    """Upright ellipsoids that stop light. ``tree`` counts from 1, and is 0 for undergrowth.

    Heights count from the foot of the clump's tree.
    """

    xyz: Floats
    radius_m: Floats
    half_height_m: Floats
    extinction_per_m: Floats
    tree: Ints

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))


def clothe(trees: TreeColumns, side_m: float, rng: np.random.Generator) -> Clumps:
    count = len(trees["x"])
    lean = rng.normal(0, rng.uniform(0.005, 0.04), (count, 2))
    crowns = _crowns(trees, rng)
    clumps = Clumps.joined([crowns, _stems(trees, rng), _dead_branches(trees, rng)])
    # Crowns were placed where there is room, so it is the foot that a lean moves.
    row = clumps.tree - 1
    crown_base_m = trees["height_m"] * (1 - trees["crown_share"] * trees["widest"])
    clumps.xyz[:, :2] += lean[row] * (clumps.xyz[:, 2] - crown_base_m[row])[:, None]
    return Clumps.joined([clumps, _undergrowth(side_m, rng)])


def _crowns(trees: TreeColumns, rng: np.random.Generator) -> Clumps:
    clump_m = (rng.uniform(0.3, 0.5) * (trees["radius_m"] / 2.5) ** 0.35).clip(0.24, 0.7)
    lobe_m = np.maximum(trees["lobe_share"] * trees["radius_m"], clump_m).clip(max=3.2)
    owner, lobes = _limb_ends(trees, lobe_m, rng)
    sizes_m = lobe_m[owner] * rng.lognormal(0, 0.22, len(owner))
    limb = np.repeat(np.arange(len(owner)), np.ceil(2.2 * (sizes_m / clump_m[owner]) ** 2).astype(int))
    row, count = owner[limb], len(limb)

    outward = unit(rng.normal(size=(count, 3)) + np.array([0, 0, 0.6])) * rng.random((count, 1)) ** 0.3
    outward[:, 2] *= rng.uniform(0.5, 1.1)
    xyz = lobes[limb] + outward * (sizes_m[limb] - 0.7 * clump_m[row]).clip(min=0.05)[:, None]
    inward = trees["inward"][row] * rng.random(count) ** 2
    xyz[:, 2] -= inward * np.hypot(xyz[:, 0], xyz[:, 1]) * rng.uniform(-0.2, 0.9)
    xyz[:, :2] *= 1 - inward[:, None]
    xyz[:, :2] += np.column_stack([trees["x"], trees["y"]])[row]

    alive = _survivors(trees, xyz, row, rng)
    xyz, row = xyz[alive], row[alive]
    radius_m = clump_m[row] * rng.lognormal(0, 0.2, len(row))
    extinction = trees["extinction_per_m"][row] * rng.lognormal(0, 0.4, len(row))
    return Clumps(xyz, radius_m, radius_m * rng.uniform(0.65, 1.1), extinction, row + 1)


def _limb_ends(trees: TreeColumns, lobe_m: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The tree of each limb, and the centre of its lobe relative to that tree's foot."""
    radius_m, length_m = trees["radius_m"], trees["crown_share"] * trees["height_m"]
    surface_m2 = np.pi * radius_m * np.hypot(radius_m, length_m)
    counts = np.ceil(rng.uniform(0.5, 1.3) * surface_m2 / (np.pi * lobe_m**2)).astype(int) + 3
    row = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = (rank + rng.random(len(row)) * (rank > 0)) / counts[row]

    # Every other limb is spread evenly as seen from above, and the rest evenly down the crown.
    from_above = 1 - (1 - np.sqrt(share) ** (1 / trees["pointedness"][row])) ** (1 / trees["bulge"][row])
    depth = np.where(rank % 2, share, from_above * trees["widest"][row])
    bearing = rank // 2 * _GOLDEN_ANGLE + rank % 2 * np.pi + rng.normal(0, 0.35, len(row))
    phases = rng.uniform(0, 2 * np.pi, (3, len(counts)))[:, row]
    bearing += phases[0]
    lopsided = rng.uniform(0.3, 1.3, len(counts))[row] * trees["roughness"][row]
    uneven = lopsided * (np.cos(bearing + phases[1]) + 0.8 * np.cos(2 * bearing + phases[2]))
    reach_m = (radius_m - 0.6 * lobe_m)[row] * _outline(trees, row, depth)
    reach_m *= np.exp(uneven + trees["roughness"][row] * rng.normal(size=len(row)).clip(-2, 2))
    z = trees["height_m"][row] - 0.7 * lobe_m[row] - depth * (length_m - lobe_m)[row]
    z += rng.normal(0, rng.uniform(0.05, 0.5), len(row)) * lobe_m[row]
    return row, np.column_stack([reach_m * np.cos(bearing), reach_m * np.sin(bearing), z])


def _outline(trees: TreeColumns, row: Ints, depth: Floats) -> Floats:
    """The crown's radius over its greatest, at a depth from 0 at the top to 1 at the base."""
    widest = trees["widest"][row]
    above = (1 - (1 - (depth / widest).clip(0, 1)) ** trees["bulge"][row]) ** trees["pointedness"][row]
    return np.asarray(above * (1 - 0.6 * ((depth - widest) / (1 - widest)).clip(0, 1) ** 2))


def _survivors(trees: TreeColumns, xyz: Floats, row: Ints, rng: np.random.Generator) -> Bools:
    """Foliage dies where it lies deeper in a neighbour's crown than in its own. Shy crowns leave a gap too."""
    from .kernels import excess_depths_m

    stems, radii_m = trees["x"] + 1j * trees["y"], trees["radius_m"]
    apart = np.abs(stems[:, None] - stems) / (radii_m[:, None] + radii_m)
    rivals = np.argsort(apart, axis=1)[:, : _RIVALS + 1]
    reach_m = radii_m[:, None] * _outline(trees, np.arange(len(stems))[:, None], np.linspace(0, 1, 41))
    crowns = np.column_stack(
        [stems.real, stems.imag, trees["height_m"], trees["height_m"] * trees["crown_share"]]
    )
    excess_m = excess_depths_m(xyz, row, np.ascontiguousarray(rivals), crowns, reach_m)
    return np.asarray(excess_m < rng.uniform(-0.9, 0.6) + rng.normal(0, rng.uniform(0.1, 0.5), len(row)))


def _along_stems(trees: TreeColumns, tops_m: Floats, step_m: float) -> tuple[Ints, Floats]:
    counts = (tops_m / step_m).astype(int)
    row = np.repeat(np.arange(len(counts)), counts)
    z = step_m * (np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5)
    return row, np.column_stack([trees["x"][row], trees["y"][row], z])


def _stems(trees: TreeColumns, rng: np.random.Generator) -> Clumps:
    row, xyz = _along_stems(trees, trees["height_m"] * (1 - 0.3 * trees["crown_share"]), _STEM_STEP_M)
    # A stem is thinner than a voxel, so its thickness shows as extinction.
    extinction = rng.uniform(0.04, 0.2) * (trees["height_m"][row] - xyz[:, 2])
    return Clumps(xyz, np.full(len(row), 0.1), np.full(len(row), _STEM_STEP_M / 2), extinction, row + 1)


def _dead_branches(trees: TreeColumns, rng: np.random.Generator) -> Clumps:
    row, xyz = _along_stems(trees, trees["height_m"] * (1 - trees["crown_share"]), 1.0)
    radius_m = (0.35 * trees["radius_m"][row]).clip(0.2, 0.7)
    xyz[:, :2] += rng.normal(0, 0.6, (len(row), 2)) * radius_m[:, None]
    extinction = 0.3 * rng.random() ** 2 * rng.lognormal(0, 0.7, len(row))
    return Clumps(xyz, radius_m, np.full(len(row), 0.35), extinction, row + 1)


def _undergrowth(side_m: float, rng: np.random.Generator) -> Clumps:
    """Herbs and low bushes, in patches."""
    patches = rng.uniform(0, side_m, (1 + rng.poisson(0.15 * rng.random() ** 2 * side_m**2), 2))
    tallest_m = rng.uniform(0.3, _TALLEST_UNDERGROWTH_M) * rng.uniform(0.3, 1, len(patches))
    patch = rng.integers(len(patches), size=20 * len(patches))
    xy = patches[patch] + rng.normal(0, rng.uniform(0.4, 2), (len(patch), 2))
    z = (tallest_m[patch] - 0.2) * rng.uniform(0.3, 1, len(patch))
    sizes_m = np.full(len(patch), 0.3)
    extinction = rng.uniform(0.5, 3) * rng.lognormal(0, 0.4, len(patch))
    return Clumps(np.column_stack([xy, z]), sizes_m, 0.7 * sizes_m, extinction, np.zeros(len(patch), int))
