"""The compiled cylinder fit."""

import numpy as np
from numba import njit

from ....datasets._arrays import Floats


@njit(cache=True)
def fit_cylinder(uvw: Floats, start: Floats, stiffness: Floats, band_m: float) -> Floats:
    """Centre u, v, radius, and the slopes of those three along w, with Tukey weights.

    ``stiffness`` pulls each of the six towards ``start``, where the points say too little.
    """
    fit, row, system = start.copy(), np.ones(6), np.zeros((6, 7))
    for _ in range(12):
        for a in range(6):
            for b in range(6):
                system[a, b] = stiffness[a] if a == b else 0.0
            system[a, 6] = stiffness[a] * (start[a] - fit[a])
        for i in range(len(uvw)):
            w = uvw[i, 2]
            u, v = uvw[i, 0] - fit[0] - fit[3] * w, uvw[i, 1] - fit[1] - fit[4] * w
            distance = np.sqrt(u * u + v * v)
            error = distance - fit[2] - fit[5] * w
            if distance > 0 and abs(error) < band_m:
                weight = (1 - (error / band_m) ** 2) ** 2
                row[0], row[1] = u / distance, v / distance
                row[3], row[4], row[5] = row[0] * w, row[1] * w, w
                for a in range(6):
                    for b in range(6):
                        system[a, b] += weight * row[a] * row[b]
                    system[a, 6] += weight * row[a] * error
        # The system is positive definite, so elimination needs no pivoting.
        for a in range(6):
            for b in range(6):
                factor = 0.0 if a == b else system[b, a] / system[a, a]
                for c in range(7):
                    system[b, c] -= factor * system[a, c]
        moved = 0.0
        for a in range(6):
            fit[a] += system[a, 6] / system[a, a]
            moved += abs(system[a, 6] / system[a, a])
        if moved < 2e-4:
            break
    return fit
