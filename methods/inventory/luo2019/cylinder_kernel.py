"""The robust cylinder fit of step 3, compiled. Parameters are Lukacs's: rho, phi, theta, alpha and curvature."""

import numpy as np

from ....datasets.arrays import Floats
from ....datasets.compiling.kernel import compiled, linked

TUKEY_C = 4.6851
_SMALLEST_SIGMA_M = 0.001
_REWEIGHTINGS, _STEPS = 10, 8
_NUDGE = 1e-6


def fitted_cylinder(
    points: Floats, centre: Floats, axis: Floats, radius_m: float
) -> tuple[Floats, Floats, float]:
    """A point on the axis, the axis and the radius, refined from a first guess of each."""
    # The form is singular for an origin on the axis, so the origin goes on the bark.
    normal = np.array([axis[2], 0, -axis[0]]) / np.hypot(axis[0], axis[2])
    origin = centre - radius_m * normal
    theta = np.arccos(normal[2])
    alpha = np.arctan2(axis[1], axis[0] * np.cos(theta) - axis[2] * np.sin(theta))
    terms = np.array([0, 0, theta, alpha, 1 / radius_m])
    points = np.ascontiguousarray(points - origin)
    gaps_m = np.empty(len(points))
    for _ in range(_REWEIGHTINGS):
        _distances(points, terms, gaps_m)
        middle = len(points) // 2
        sigma_m = max(1.4826 * np.partition(np.abs(gaps_m), middle)[middle], _SMALLEST_SIGMA_M)
        before = terms.copy()
        _levenberg_marquardt(points, np.maximum(1 - (gaps_m / (TUKEY_C * sigma_m)) ** 2, 0) ** 2, terms)
        if abs(1 / terms[4] - 1 / before[4]) + abs(terms[0] - before[0]) < 5e-5:
            break
    x, y, z, a, b, c = _axis_of(terms)
    return origin + np.array([x, y, z]), np.array([a, b, c]) * np.copysign(1, c), float(1 / terms[4])


@compiled(error_model="numpy")
def _axis_of(terms: Floats) -> tuple[float, float, float, float, float, float]:
    """The axis's point nearest the origin, and its direction."""
    reach = terms[0] + 1 / terms[4]
    cp, sp, ct, st = np.cos(terms[1]), np.sin(terms[1]), np.cos(terms[2]), np.sin(terms[2])
    ca, sa = np.cos(terms[3]), np.sin(terms[3])
    return (
        reach * cp * st,
        reach * sp * st,
        reach * ct,
        cp * ct * ca - sp * sa,
        sp * ct * ca + cp * sa,
        -st * ca,
    )


@compiled(error_model="numpy")
def _distances(points: Floats, terms: Floats, gaps_m: Floats) -> None:
    """Equation 1 of the paper."""
    x, y, z, a, b, c = _axis_of(terms)
    for i in range(len(points)):
        u, v, w = points[i, 0] - x, points[i, 1] - y, points[i, 2] - z
        gaps_m[i] = np.sqrt(max(u * u + v * v + w * w - (u * a + v * b + w * c) ** 2, 0.0)) - 1 / terms[4]


@compiled(error_model="numpy")
def _levenberg_marquardt(points: Floats, weights: Floats, terms: Floats) -> None:
    """Minimises equation 4 in place."""
    rows, system, trial = np.empty((6, len(points))), np.empty((5, 6)), np.empty(5)
    damping = 1e-3
    for _ in range(_STEPS):
        _distances(points, terms, rows[5])
        for j in range(5):
            terms[j] += _NUDGE
            _distances(points, terms, rows[j])
            terms[j] -= _NUDGE
            for i in range(len(points)):
                rows[j, i] = (rows[j, i] - rows[5, i]) / _NUDGE
        for j in range(5):
            for k in range(6):
                system[j, k] = _weighted_dot(weights, rows[j], rows[k])
            system[j, j] = system[j, j] * (1 + damping) + 1e-18
        _eliminate(system)
        for j in range(5):
            trial[j] = terms[j] - system[j, 5] / system[j, j]
        _distances(points, trial, rows[0])
        gain = 1 - _weighted_dot(weights, rows[0], rows[0]) / _weighted_dot(weights, rows[5], rows[5])
        if gain >= 0 and trial[4] > 0:
            for j in range(5):
                terms[j] = trial[j]
            damping /= 10
            if gain < 1e-3:
                break
        else:
            damping *= 10


@linked()
def _weighted_dot(weights: Floats, a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(weights)):
        total += weights[i] * a[i] * b[i]
    return total


@linked(error_model="numpy")
def _eliminate(system: Floats) -> None:
    """Gauss-Jordan. The matrix is positive definite, so it needs no pivots."""
    for j in range(5):
        for row in range(5):
            if row != j:
                factor = system[row, j] / system[j, j]
                for k in range(6):
                    system[row, k] -= factor * system[j, k]
