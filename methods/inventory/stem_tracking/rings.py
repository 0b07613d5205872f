"""A ring is a short cylinder fitted to a stem, with the evidence for it."""

import math
from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats
from ..quality import MAX_RADIUS_M
from ..uncertainty import SD_PER_MEDIAN
from .cylinder_kernel import fit_cylinder

UP = np.array([0.0, 0.0, 1.0])
MIN_POINTS = 8
# Points this many bands outside a ring count as its clutter.
CLUTTER_BANDS = 3
# For a first circle, before the noise is known.
RANSAC_BAND_M = 0.02
# The band holds furrows, all but a few of the noisy points, and an outline that is oval by this share.
_MIN_BAND_M, BAND_NOISES, _OVALITY = 0.01, 3, 0.1
# Per point of bark. Stems are opaque, but branches and leaves do stand beside them.
_MOST_INSIDE, _MOST_CLUTTER = 0.25, 0.6
# Stiffness counts in points: next to none on the centre, and enough on the taper to hold it on a short ring.
_FREE, _TAPER_STIFFNESS = 1e-3, 2.0
# A band that follows the scatter is kept this much wider, or it would shrink with each round.
_NOISE_ROUNDS, _NOISE_HEADROOM = 4, 1.4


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
        return (
            self.points >= MIN_POINTS
            and self.inside < _MOST_INSIDE
            and self.inside + self.outside < _MOST_CLUTTER
        )


def band_for(radius_m: float, noise_m: float) -> float:
    """How far from its circle a point of bark may lie."""
    return max(_MIN_BAND_M, math.hypot(BAND_NOISES * noise_m, _OVALITY * radius_m))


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
    radius_stiffness: float = _FREE,
    axis_stiffness: float = 0.02,
) -> Ring:
    """Refines a guess, or the circle ``start``, on points in the guess's frame. Stiffness counts in points."""
    stiffness = np.array([_FREE, _FREE, radius_stiffness, axis_stiffness, axis_stiffness, _TAPER_STIFFNESS])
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
    ring, noise_m, uvw = guess, band_m / BAND_NOISES, across(xyz, guess)
    for _ in range(_NOISE_ROUNDS):
        ring = fit_ring(uvw, ring, band_m)
        uvw = across(xyz, ring)
        errors_m = np.abs(offsets_m(uvw, ring))
        errors_m = errors_m[errors_m < band_m]
        if not len(errors_m):
            break
        noise_m = SD_PER_MEDIAN * median(errors_m)
        band_m = band_for(ring.radius_m, _NOISE_HEADROOM * noise_m)
    return ring, noise_m


def median(values: Floats) -> float:
    """As numpy's, which takes ten times as long over a few values."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
