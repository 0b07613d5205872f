"""Follows stems up and down from their seeds, ring by ring."""

import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ....datasets.arrays import Floats
from ...geometry.circles import ransac_circle
from .rings import UP, Ring, band_for, fit_ring, fit_ring_and_noise, median
from .vegetation import Vegetation, search_tree

STEP_M = 0.25
_MAX_GAP_M = 2.0
_MIN_RINGS = 5
_MIN_AXIS_Z = 0.6
_LOWEST_RING_M = 0.25


@dataclass(frozen=True, eq=False)
class Track:
    """Rings from the bottom up, and the scatter of this stem's bark."""

    rings: list[Ring]
    noise_m: float

    @cached_property
    def centres(self) -> Floats:
        return np.array([ring.centre for ring in self.rings])

    @cached_property
    def radii_m(self) -> Floats:
        return np.array([ring.radius_m for ring in self.rings])

    @cached_property
    def _end_slopes(self) -> tuple[Floats, Floats]:
        down, up = heading(self.rings[:6]), heading(self.rings[-8:])
        return down / down[2], up / up[2]

    def centres_at(self, z: Floats) -> Floats:
        """On the axis, which runs straight on beyond both ends."""
        centres = self.centres
        inner = np.array([np.interp(z, centres[:, 2], centres[:, axis]) for axis in range(3)]).T
        beyond = (z - inner[:, 2])[:, None]
        return np.asarray(inner + beyond * np.where(beyond < 0, *self._end_slopes))

    def radii_at(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self.centres[:, 2], self.radii_m))


@dataclass
class _Claims:
    """The rings of finished tracks, by cubic metre."""

    cells: dict[tuple[int, ...], list[tuple[float, ...]]] = field(default_factory=dict)

    def add(self, track: Track) -> None:
        for ring in track.rings:
            centre, reach_m = ring.centre.tolist(), ring.radius_m + STEP_M
            claim = (*centre, *ring.axis.tolist(), ring.radius_m)
            spans = (range(math.floor(at - reach_m), math.floor(at + reach_m) + 1) for at in centre)
            for cell in itertools.product(*spans):
                self.cells.setdefault(cell, []).append(claim)

    def hold(self, ring: Ring) -> bool:
        x, y, z = ring.centre.tolist()
        cell, least_m = (math.floor(x), math.floor(y), math.floor(z)), max(0.8 * ring.radius_m, 0.03)
        for x0, y0, z0, axis_x, axis_y, axis_z, radius_m in self.cells.get(cell, ()):
            dx, dy, dz = x - x0, y - y0, z - z0
            along_m = dx * axis_x + dy * axis_y + dz * axis_z
            if (
                abs(along_m) < STEP_M
                and dx * dx + dy * dy + dz * dz - along_m**2 < max(radius_m, least_m) ** 2
            ):
                return True
        return False


def follow_stems(plot: Vegetation, seeds: list[Ring]) -> list[Track]:
    claims, tracks = _Claims(), []
    for seed in seeds:
        if claims.hold(seed):
            continue
        scan = replace(plot, noise_m=_own_noise_m(plot, seed))
        band_m = band_for(seed.radius_m, scan.noise_m)
        first = fit_ring(scan.around(seed, _half_length_m(scan), 4 * band_m), seed, band_m)
        if not first.is_bark or first.arc < 0.2 or first.axis[2] < _MIN_AXIS_Z or claims.hold(first):
            continue
        above = _follow(scan, [first], 1, claims)
        rings = _follow(scan, above[::-1], -1, claims)[::-1]
        if len(rings) >= _MIN_RINGS:
            tracks.append(Track(sorted(rings, key=lambda ring: ring.centre[2]), scan.noise_m))
            claims.add(tracks[-1])
    return _joined(tracks)


def _joined(tracks: list[Track]) -> list[Track]:
    """Makes one track of two that line up end to end."""
    if not tracks:
        return []
    bottoms = search_tree(np.array([track.centres[0] for track in tracks]))
    free, joined = set(range(len(tracks))), []
    for index in np.argsort(bottoms.data[:, 2], kind="stable"):
        if index not in free:
            continue
        free.remove(index)
        track = tracks[index]
        while True:
            near = bottoms.query_ball_point(track.centres[-1], _MAX_GAP_M, return_sorted=True)
            upper = next((other for other in near if other in free and _lines_up(track, tracks[other])), None)
            if upper is None:
                break
            free.remove(upper)
            track = Track(track.rings + tracks[upper].rings, track.noise_m)
        joined.append(track)
    return joined


def _lines_up(lower: Track, upper: Track) -> bool:
    gap_m = upper.centres[0, 2] - lower.centres[-1, 2]
    z = np.array([lower.centres[-1, 2] + gap_m / 2])
    below_m, above_m = median(lower.radii_m[-5:]), median(upper.radii_m[:5])
    apart_m = np.linalg.norm(lower.centres_at(z) - upper.centres_at(z))
    return bool(gap_m > 0 and 0.6 < above_m / below_m < 1.3 and apart_m < 0.05 + below_m + 0.05 * gap_m)


def heading(rings: list[Ring]) -> Floats:
    """The upward direction of a run of rings, from their own axes and the chord between the ends."""
    chord = (rings[-1].centre - rings[0].centre).tolist()
    sign = (chord[2] > 0) - (chord[2] < 0)
    axes = zip(*[ring.axis.tolist() for ring in rings], strict=True)
    direction = [sign * along + 0.1 * sum(parts) for along, parts in zip(chord, axes, strict=True)]
    unit: Floats = np.array(direction) / math.hypot(*direction)
    return unit


def _own_noise_m(scan: Vegetation, seed: Ring) -> float:
    """Rough bark or a doubled surface can scatter more than the plot's, by up to a tenth of the radius."""
    most_m = min(0.03, 0.1 * seed.radius_m)
    if most_m <= scan.noise_m or seed.arc < 0.35:
        return scan.noise_m
    uvw = scan.around(seed, _half_length_m(scan), 5 * most_m)
    ring, noise_m = fit_ring_and_noise(uvw, Ring(np.zeros(3), UP, seed.radius_m), 3 * most_m)
    # A wide band would let any arc of foliage pass, so only a well-seen, hollow stem earns one.
    earned = ring.arc > 0.6 and ring.inside + ring.outside < 0.1 and noise_m < 1.3 * most_m
    return float(np.clip(noise_m, scan.noise_m, most_m)) if earned else scan.noise_m


def _half_length_m(scan: Vegetation) -> float:
    return min(max(4 * scan.spacing_m, 0.16), 0.4)


def _follow(scan: Vegetation, rings: list[Ring], sense: int, claims: _Claims) -> list[Ring]:
    rings, gap_m = list(rings), STEP_M
    # A short track has not earned a long jump.
    while gap_m <= min(_MAX_GAP_M, STEP_M * (2 + len(rings))):
        axis = heading(rings[-4:])
        radii_m = sorted(ring.radius_m for ring in rings[-5:])
        guess = Ring(rings[-1].centre + sense * gap_m * axis, axis, radii_m[len(radii_m) // 2])
        if axis[2] < _MIN_AXIS_Z or (sense < 0 and scan.height_m(guess.centre) < _LOWEST_RING_M):
            break
        ring = _next_ring(scan, guess, gap_m, sense)
        # Where two stems touch, this one may come out again on the far side.
        if ring and claims.hold(ring):
            ring = None
        if ring:
            rings.append(ring)
        gap_m = STEP_M if ring else gap_m + STEP_M
    return rings


def _next_ring(scan: Vegetation, guess: Ring, gap_m: float, sense: int) -> Ring | None:
    radius_m, band_m = guess.radius_m, band_for(guess.radius_m, scan.noise_m)
    drift_m = 0.02 + 0.3 * radius_m + 0.08 * gap_m
    uvw = scan.around(guess, _half_length_m(scan) + 0.1 * min(gap_m - STEP_M, 1), drift_m + 3 * band_m)
    if len(uvw) < 8:
        return None
    least_m = (0.6 if sense > 0 else 0.8) * radius_m - 0.005
    most_m = (1.15 if sense > 0 else 1.4) * radius_m + 0.005

    def continues(ring: Ring) -> bool:
        if not (ring.is_bark and least_m < ring.radius_m < most_m):
            return False
        return bool(math.dist(ring.centre, guess.centre) < drift_m and ring.axis @ guess.axis > 0.93)

    ring = fit_ring(uvw, guess, band_m, radius_stiffness=1.0, axis_stiffness=0.05)
    if continues(ring) and ring.inside + ring.outside < 0.15:
        return ring
    circle = ransac_circle(
        uvw, band_m, min_radius_m=least_m, max_radius_m=most_m, trials=80, inside_penalty=1
    )
    rings = [ring]
    if math.isfinite(circle[2]):
        rings.append(fit_ring(uvw, guess, band_m, start=circle, radius_stiffness=1.0, axis_stiffness=0.05))
    return max(filter(continues, rings), key=lambda ring: ring.points, default=None)
