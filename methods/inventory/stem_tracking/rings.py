"""A ring is a short cylinder fitted to a stem, with the evidence for it."""

import math
from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats
from .cylinder_kernel import fit_cylinder

UP = np.array([0.0, 0.0, 1.0])
MIN_POINTS = 8
MAX_RADIUS_M = 1.5
_MIN_BAND_M = 0.01
_OVALITY = 0.1


class Ring(NamedTuple):
    """``inside`` and ``outside`` count points that a clean stem would not have, per point of bark."""

    centre: Floats
    axis: Floats
    radius_m: float
    points: int = 0
    arc: float = 0.0
    residual_m: float = np.nan
    inside: float = 0.0
    outside: float = 0.0

    @property
    def is_bark(self) -> bool:
        """Foliage also has points on any circle, but as many beside it."""
        return self.points >= MIN_POINTS and self.inside < 0.25 and self.inside + self.outside < 0.6


def band_for(radius_m: float, noise_m: float) -> float:
    """How far from its circle a point of bark may lie."""
    return max(_MIN_BAND_M, math.hypot(3 * noise_m, _OVALITY * radius_m))


def frame_of(axis: Floats) -> Floats:
    """Rows u, v and w of a right-handed frame, with w along an axis that does not point down."""
    x, y, z = axis.tolist()
    k = 1 / (1 + z)
    return np.array([1 - k * x * x, -k * x * y, -x, -k * x * y, 1 - k * y * y, -y, x, y, z]).reshape(3, 3)


def across(xyz: Floats, ring: Ring) -> Floats:
    """Points in the ring's frame."""
    return np.asarray(frame_of(ring.axis) @ (xyz - ring.centre).T).T


def offsets_m(uvw: Floats, ring: Ring) -> Floats:
    """Distances from the bark, positive outside."""
    return np.asarray(np.sqrt(uvw[:, 0] ** 2 + uvw[:, 1] ** 2) - ring.radius_m)


def fit_ring(
    uvw: Floats,
    guess: Ring,
    band_m: float,
    *,
    start: tuple[float, float, float] | None = None,
    radius_stiffness: float = 1e-3,
    axis_stiffness: float = 0.02,
) -> Ring:
    """Refines a guess, or the circle ``start``, on points in the guess's frame. Stiffness counts in points."""
    stiffness = np.array([1e-3, 1e-3, radius_stiffness, axis_stiffness, axis_stiffness, 2.0])
    fit = np.array([*(start or (0.0, 0.0, guess.radius_m)), 0.0, 0.0, 0.0])
    count, inside, outside, squares, arc = fit_cylinder(np.ascontiguousarray(uvw.T), fit, stiffness, band_m)
    u, v, radius_m, du, dv, _ = fit.tolist()
    if count < 3 or not 0 < radius_m < MAX_RADIUS_M:
        return Ring(guess.centre, guess.axis, guess.radius_m)
    length = math.hypot(du, dv, 1)
    shift, axis = np.dot(((u, v, 0.0), (du / length, dv / length, 1 / length)), frame_of(guess.axis))
    if axis[2] <= 0:
        return Ring(guess.centre, guess.axis, guess.radius_m)
    residual_m = math.sqrt(squares / count)
    return Ring(guess.centre + shift, axis, radius_m, count, arc, residual_m, inside / count, outside / count)


def fit_ring_and_noise(xyz: Floats, guess: Ring, band_m: float) -> tuple[Ring, float]:
    """Lets the band follow the points' own scatter, and returns that as a standard deviation."""
    ring, noise_m, uvw = guess, band_m / 3, across(xyz, guess)
    for _ in range(4):
        ring = fit_ring(uvw, ring, band_m)
        uvw = across(xyz, ring)
        errors_m = np.abs(offsets_m(uvw, ring))
        errors_m = errors_m[errors_m < band_m]
        if not len(errors_m):
            break
        noise_m = 1.48 * median(errors_m)
        band_m = band_for(ring.radius_m, 1.4 * noise_m)
    return ring, noise_m


def median(values: Floats) -> float:
    """As numpy's, which takes ten times as long over a few values."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
