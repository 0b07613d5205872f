"""The compiled cylinder fit, and the evidence for it."""

import math

import numpy as np

from ....datasets.arrays import Floats
from ...geometry.cpu.kernels import kernel, step, summing_step

_ROUNDS = 12
# A gap in the bark counts only if it is wider than one sector, so none that counts lies within a sector.
_SECTORS = 12


@kernel
def fit_cylinder(
    uvw: Floats, fit: Floats, stiffness: Floats, band_m: float
) -> tuple[int, int, int, float, float]:
    """Refines ``fit`` in place: centre u, v, radius, and the slopes of those three along w, with Tukey weights.

    ``uvw`` is (3, n). ``stiffness`` pulls each of the six towards its start, where the points say too little.
    Returns the counts of points on the bark, inside it and just outside it, the bark's sum of squared errors,
    and the share of the circumference that it covers.
    """
    system, rows = np.empty((7, 7)), np.empty((7, uvw.shape[1]))
    start = (fit[0], fit[1], fit[2], fit[3], fit[4], fit[5])
    for _ in range(_ROUNDS):
        _weighted_rows(uvw, fit, band_m, rows)
        for a in range(6):
            for b in range(a, 7):
                system[a, b] = system[b, a] = _dot(rows, a, b)
            system[a, a] += stiffness[a]
            system[a, 6] += stiffness[a] * (start[a] - fit[a])
        if _solve_and_move(system, fit) < 2e-4:
            break
    return _evidence(uvw, fit, band_m, np.empty((_SECTORS, 2)))


@step
def _weighted_rows(uvw: Floats, fit: Floats, band_m: float, rows: Floats) -> None:
    """Each point's six derivatives and its error, times the root of its weight."""
    u0, v0, radius_m, du, dv, taper = fit[0], fit[1], fit[2], fit[3], fit[4], fit[5]
    for i in range(uvw.shape[1]):
        w = uvw[2, i]
        u, v = uvw[0, i] - u0 - du * w, uvw[1, i] - v0 - dv * w
        distance = math.sqrt(u * u + v * v)
        error = distance - radius_m - taper * w
        counts = (distance > 0) & (abs(error) < band_m)
        root = 1 - error * error * (1 / (band_m * band_m)) if counts else 0.0
        scale = root / distance if counts else 0.0
        rows[0, i], rows[1, i], rows[2, i] = scale * u, scale * v, root
        rows[3, i], rows[4, i], rows[5, i] = scale * u * w, scale * v * w, root * w
        rows[6, i] = root * error


@summing_step
def _dot(rows: Floats, a: int, b: int) -> float:
    total = 0.0
    for i in range(rows.shape[1]):
        total += rows[a, i] * rows[b, i]
    return total


@step
def _solve_and_move(system: Floats, fit: Floats) -> float:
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
    return moved


@step
def _evidence(uvw: Floats, fit: Floats, band_m: float, spans: Floats) -> tuple[int, int, int, float, float]:
    for sector in range(_SECTORS):
        spans[sector, 0], spans[sector, 1] = np.inf, -np.inf
    on_bark = inside = outside = 0
    squares = 0.0
    for i in range(uvw.shape[1]):
        w = uvw[2, i]
        u, v = uvw[0, i] - fit[0] - fit[3] * w, uvw[1, i] - fit[1] - fit[4] * w
        error = math.sqrt(u * u + v * v) - fit[2] - fit[5] * w
        if abs(error) < band_m:
            on_bark += 1
            squares += error * error
            turn = math.atan2(v, u) / (2 * math.pi) + 0.5
            sector = int(turn * _SECTORS) if turn < 1 else _SECTORS - 1
            spans[sector, 0] = turn if turn < spans[sector, 0] else spans[sector, 0]
            spans[sector, 1] = turn if turn > spans[sector, 1] else spans[sector, 1]
        elif error < 0:
            inside += 1
        elif error < 3 * band_m:
            outside += 1
    arc, last = 1.0, 0.0
    for sector in range(_SECTORS):
        last = spans[sector, 1] - 1 if spans[sector, 1] >= 0 else last
    for sector in range(_SECTORS):
        if spans[sector, 1] >= 0:
            gap, last = spans[sector, 0] - last, spans[sector, 1]
            arc -= gap if gap > 1 / _SECTORS else 0.0
    return on_bark, inside, outside, squares, arc if arc > 0 else 0.0
