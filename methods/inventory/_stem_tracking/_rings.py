"""A ring is a short cylinder fitted to a stem, with the evidence for it."""

from dataclasses import dataclass

import numpy as np

from ....datasets._arrays import Floats
from ...geometry._circles import arc_covered
from ._cylinder_kernel import fit_cylinder

UP = np.array([0.0, 0.0, 1.0])
MIN_POINTS = 8
MAX_RADIUS_M = 1.5
_MIN_BAND_M = 0.01
_OVALITY = 0.1


@dataclass(frozen=True)
class Ring:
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
    return max(_MIN_BAND_M, float(np.hypot(3 * noise_m, _OVALITY * radius_m)))


def frame_of(axis: Floats) -> Floats:
    """Rows u, v and w of a right-handed frame, with w along an axis that does not point down."""
    x, y, z = axis
    k = 1 / (1 + z)
    return np.array([[1 - k * x * x, -k * x * y, -x], [-k * x * y, 1 - k * y * y, -y], [x, y, z]])


def across(xyz: Floats, ring: Ring) -> Floats:
    """Points in the ring's frame."""
    return np.asarray((xyz - ring.centre) @ frame_of(ring.axis).T)


def offsets_m(uvw: Floats, ring: Ring) -> Floats:
    """Distances from the bark, positive outside."""
    return np.asarray(np.hypot(uvw[:, 0], uvw[:, 1]) - ring.radius_m)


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
    fit = fit_cylinder(np.ascontiguousarray(uvw), fit, stiffness, band_m)
    uv = uvw[:, :2] - fit[:2] - uvw[:, 2:] * fit[3:5]
    errors_m = np.hypot(uv[:, 0], uv[:, 1]) - fit[2] - fit[5] * uvw[:, 2]
    on_bark = np.abs(errors_m) < band_m
    count = int(np.count_nonzero(on_bark))
    frame = frame_of(guess.axis)
    axis = np.array([fit[3], fit[4], 1.0]) @ frame
    if count < 3 or not 0 < fit[2] < MAX_RADIUS_M or axis[2] <= 0:
        return Ring(guess.centre, guess.axis, guess.radius_m)
    return Ring(
        guess.centre + fit[:2] @ frame[:2],
        axis / np.sqrt(axis @ axis),
        float(fit[2]),
        points=count,
        arc=arc_covered(uv[on_bark], (0.0, 0.0, fit[2])),
        residual_m=float(np.sqrt(errors_m[on_bark] @ errors_m[on_bark] / count)),
        inside=int(np.count_nonzero(errors_m <= -band_m)) / count,
        outside=int(np.count_nonzero((errors_m >= band_m) & (errors_m < 3 * band_m))) / count,
    )


def fit_ring_and_noise(xyz: Floats, guess: Ring, band_m: float) -> tuple[Ring, float]:
    """Lets the band follow the points' own scatter, and returns that as a standard deviation."""
    ring, noise_m = guess, band_m / 3
    for _ in range(4):
        ring = fit_ring(across(xyz, ring), ring, band_m)
        errors_m = np.abs(offsets_m(across(xyz, ring), ring))
        if not (errors_m < band_m).any():
            break
        noise_m = 1.48 * float(np.median(errors_m[errors_m < band_m]))
        band_m = band_for(ring.radius_m, 1.4 * noise_m)
    return ring, noise_m
