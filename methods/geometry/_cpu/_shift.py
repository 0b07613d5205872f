"""One step of mean shift, compiled."""

import math

import numpy as np
from numba import njit, prange

from ....datasets._arrays import Floats, Ints


class CpuShift:
    def __init__(self, points: Floats, radius_m: float, height_m: float) -> None:
        self._points, self._radius_m, self._height_m = points, radius_m, height_m

    def __call__(self, seeds: Floats, starts: Ints, stops: Ints) -> Floats:
        shifts: Floats = _shifts(self._points, seeds, starts, stops, self._radius_m, self._height_m)
        return shifts


@njit(cache=True, parallel=True)
def _shifts(
    points: Floats, seeds: Floats, starts: Ints, stops: Ints, radius_m: float, height_m: float
) -> Floats:
    shifts = np.empty(seeds.shape)
    per_area, per_half_window = 1 / radius_m**2, 8 / (3 * height_m)
    for seed in prange(len(seeds)):
        total = x = y = z = 0.0
        for row in range(starts.shape[1]):
            for point in range(starts[seed, row], stops[seed, row]):
                dx = points[point, 0] - seeds[seed, 0]
                dy = points[point, 1] - seeds[seed, 1]
                dz = points[point, 2] - seeds[seed, 2]
                across = (dx * dx + dy * dy) * per_area
                vertical = 1 - ((dz - height_m / 8) * per_half_window) ** 2
                if across <= 1 and vertical > 0:
                    weight = math.exp(-0.5 * across) * vertical
                    total += weight
                    x += weight * dx
                    y += weight * dy
                    z += weight * dz
        scale = 1 / total if total > 0 else 0.0
        shifts[seed, 0], shifts[seed, 1], shifts[seed, 2] = x * scale, y * scale, z * scale
    return shifts
