"""One step of mean shift, compiled."""

import math

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled, linked
from .kernels import in_threads

_SEEDS_PER_BATCH = 256
_SERIES = tuple(math.exp(-0.25) * (-0.5) ** power / math.factorial(power) for power in range(10, -1, -1))


class CpuShift:
    def __init__(self, points: Floats, radius_m: float, height_m: float) -> None:
        self._axes = np.ascontiguousarray(points.T)
        self._window = 1 / radius_m**2, 8 / (3 * height_m), height_m / 8

    def __call__(self, seeds: Floats, starts: Ints, stops: Ints) -> Floats:
        shifts = np.empty(seeds.shape)

        def shift(first: int, last: int) -> None:
            rows = slice(first, last)
            _shift(self._axes, seeds[rows], starts[rows], stops[rows], *self._window, shifts[rows])

        in_threads(shift, len(seeds), _SEEDS_PER_BATCH)
        return shifts


@linked(fastmath={"contract"})
def _gaussian(squared: float) -> float:
    """exp(-squared / 2) to 1e-13 from 0 to 1. A series runs in vector registers, which ``exp`` does not."""
    total = 0.0
    for coefficient in _SERIES:
        total = total * (squared - 0.5) + coefficient
    return total


@compiled(nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
def _shift(
    axes: Floats,
    seeds: Floats,
    starts: Ints,
    stops: Ints,
    per_area: float,
    per_half_window: float,
    middle_m: float,
    shifts: Floats,
) -> None:
    for seed in range(len(seeds)):
        total = x = y = z = 0.0
        seed_x, seed_y, seed_z = seeds[seed, 0], seeds[seed, 1], seeds[seed, 2]
        for row in range(starts.shape[1]):
            # Unsigned indices need no test for negative ones.
            for point in range(np.uint64(starts[seed, row]), np.uint64(stops[seed, row])):
                dx, dy, dz = axes[0, point] - seed_x, axes[1, point] - seed_y, axes[2, point] - seed_z
                across = (dx * dx + dy * dy) * per_area
                vertical = 1 - ((dz - middle_m) * per_half_window) ** 2
                weight = _gaussian(across) * vertical
                weight = weight if (across <= 1) & (vertical > 0) else 0.0
                total += weight
                x += weight * dx
                y += weight * dy
                z += weight * dz
        scale = 1 / total if total > 0 else 0.0
        shifts[seed, 0], shifts[seed, 1], shifts[seed, 2] = x * scale, y * scale, z * scale
