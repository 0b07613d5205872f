"""An airborne survey of clumps: its strips, its scan pattern and its receiver."""

import numpy as np

from ...arrays import Floats, Ints
from .foliage import Clumps

_MOST_SCAN_ANGLE_DEG = 24.0
_RANGE_NOISE_M = 0.03
_WIDEST_LINE_GAP_M = 1.7


def survey(
    clumps: Clumps, side_m: float, points_per_m2: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Echoes over a square from the origin, with z above the ground, and their tree. The ground's is -1."""
    from .kernels import VOXEL_M, echoes, fill_voxels

    tallest_m = float((clumps.xyz[:, 2] + clumps.half_height_m).max())
    shape = np.ceil(np.array([side_m, side_m, tallest_m]) / VOXEL_M).astype(int)
    extinction, owner = np.zeros(shape, np.float32), np.zeros(shape, np.int16)
    fill_voxels(
        extinction,
        owner,
        clumps.xyz,
        clumps.radius_m,
        clumps.half_height_m,
        clumps.extinction_per_m,
        clumps.tree,
    )

    most_echoes, goes_on = rng.choice([1, 2, 3, 4, 5], p=[0.15, 0.15, 0.2, 0.3, 0.2]), rng.uniform(0.3, 0.85)
    footprint_m, dead_zone_m = rng.uniform(0.02, 0.14), rng.uniform(0.5, 2.8)
    sensitivity, line_ratio = rng.lognormal(0.25, 0.5), 1 + 5 * rng.random() ** 3
    strips, misalignment_m = rng.integers(1, 4), 0.2 * rng.random() ** 2
    # Not every pulse meets foliage, so there are fewer later echoes than `goes_on` alone would give.
    pulses_per_m2 = points_per_m2 / sum((0.7 * goes_on) ** echo for echo in range(most_echoes)) / strips

    parts, trees = [], []
    for strip in range(strips):
        across = np.exp(1j * rng.uniform(0, 2 * np.pi))
        aims = _scan_pattern(side_m, pulses_per_m2, line_ratio, rng) * across
        if strip and rng.random() < 0.3:  # the strip's edge crosses the plot
            aims = aims[(aims / across).real < rng.uniform(-0.3, 0.3) * side_m]
        aims = aims[np.maximum(np.abs(aims.real), np.abs(aims.imag)) < side_m / 2]
        tilt = np.tan(np.radians(_MOST_SCAN_ANGLE_DEG) * rng.random() ** 1.5) * across
        drift = np.tile([tilt.real, tilt.imag], (len(aims), 1))
        # The pattern is centred on the canopy, which slanted pulses would otherwise miss at one side.
        xy = np.column_stack([aims.real, aims.imag]) + side_m / 2 - drift * tallest_m / 2
        depths = rng.exponential(1 / sensitivity, (len(xy), most_echoes))
        depths[:, 1:][rng.random((len(xy), most_echoes - 1)) > goes_on] = np.nan
        blur = rng.normal(0, footprint_m, (*depths.shape, 2))
        heights_m, tree = echoes(extinction, owner, xy, drift, blur, depths, dead_zone_m)
        pulse, echo = np.nonzero(np.isfinite(heights_m))
        z = heights_m[pulse, echo]
        xy = xy[pulse] + drift[pulse] * z[:, None] + rng.normal(0, misalignment_m, 2)
        parts.append(np.column_stack([xy, z + rng.normal(0, _RANGE_NOISE_M, len(z))]))
        trees.append(tree[pulse, echo])
    return np.concatenate(parts), np.concatenate(trees)


def _scan_pattern(side_m: float, pulses_per_m2: float, line_ratio: float, rng: np.random.Generator) -> Floats:
    """As complex numbers round 0: lines that lie ``line_ratio`` times as far apart as their pulses do."""
    line_ratio = max(1.0, min(line_ratio, _WIDEST_LINE_GAP_M**2 * pulses_per_m2))
    step_m = 1 / np.sqrt(pulses_per_m2 * line_ratio)
    half_m = side_m / np.sqrt(2)
    along, lines = np.arange(-half_m, half_m, step_m), np.arange(-half_m, half_m, step_m * line_ratio)
    # An oscillating mirror pairs its lines towards the edge of the strip.
    lines[::2] += 0.7 * rng.random() ** 2 * step_m * line_ratio
    grid = (along + step_m * rng.random((len(lines), 1)) + 1j * lines[:, None]).ravel()
    unsteady_m = step_m * (0.05 + 1.5 * rng.random() ** 3)
    return np.asarray(grid + unsteady_m * (rng.normal(size=len(grid)) + 1j * rng.normal(size=len(grid))))
