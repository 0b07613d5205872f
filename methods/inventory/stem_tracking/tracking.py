"""Follows stems up and down from their seeds, ring by ring."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ....datasets.arrays import Floats
from ...geometry.circles import Circle, ransac_circle
from .rings import (
    BAND_NOISES,
    CLUTTER_BANDS,
    MIN_POINTS,
    UP,
    Ring,
    band_for,
    fit_ring,
    fit_ring_and_noise,
    median,
)
from .vegetation import Vegetation, search_tree

STEP_M = 0.25
# A track ends where it leans by over 53 degrees, or comes down into the butt swell.
_MIN_AXIS_Z, _LOWEST_RING_M = 0.6, 0.25
_LEAST_FIRST_ARC = 0.2
# A ring is so many point spacings long each way, within these limits. After a gap it is up to this much longer.
_HALF_LENGTH_SPACINGS, _HALF_LENGTHS_M, _LONGER_AFTER_GAP_M = 4, (0.16, 0.4), 0.1
# The last few rings give the heading and the radius. Against the chord between them, a ring's axis weighs this much.
_HEADING_RINGS, _RADIUS_RINGS, _AXIS_WEIGHT_M = 4, 5, 0.1
# Beyond its ends a track keeps the heading of this many rings: fewer at the foot, where stems curve.
_FOOT_RINGS, _TOP_RINGS = 6, 8
# The next centre strays by this, a share of the radius, and a share of the gap. The axis turns by under 22 degrees.
_DRIFT_M, _DRIFT_PER_RADIUS, _DRIFT_PER_GAP, _LEAST_TURN_COSINE = 0.02, 0.3, 0.08, 0.93
# The next radius over the last: a stem thins upwards, abruptly at a fork, and swells downwards.
_RADIUS_RATIOS, _RADIUS_SLACK_M = {1: (0.6, 1.15), -1: (0.8, 1.4)}, 0.005
# Counted in points, these hold a sparse ring to the radius and axis of the last.
_RADIUS_STIFFNESS, _AXIS_STIFFNESS = 1.0, 0.05
# With more clutter than this a random search may find a better ring.
_CLEAN_CLUTTER, _TRIALS = 0.15, 80
# A ring is another track's if its centre is inside that track, or that track's axis is well inside it.
_CLAIM_PER_RADIUS, _LEAST_CLAIM_M = 0.8, 0.03
# Two tracks are one if their radii are in this ratio and their axes meet within a radius, this, and a share of the gap.
_JOIN_RATIOS, _JOIN_M, _JOIN_PER_GAP = (0.6, 1.3), 0.05, 0.05
# Rough bark or a doubled surface can scatter more than the plot's: up to this, and this share of the radius.
_MOST_OWN_NOISE_M, _MOST_OWN_NOISE_PER_RADIUS, _OWN_NOISE_SLACK = 0.03, 0.1, 1.3
# A wide band would let any arc of foliage pass, so only a well-seen, hollow stem earns one.
_TRIED_ARC, _EARNING_ARC, _EARNING_CLUTTER, _OWN_MARGIN_NOISES = 0.35, 0.6, 0.1, 5


@dataclass(frozen=True, eq=False)
class Track:
    """Rings from the bottom up, and the scatter of this stem's bark. Rings that are not fitted are rough outlines."""

    rings: list[Ring]
    noise_m: float
    is_fitted: bool = True

    @cached_property
    def centres(self) -> Floats:
        return np.array([ring.centre for ring in self.rings])

    @cached_property
    def radii_m(self) -> Floats:
        return np.array([ring.radius_m for ring in self.rings])

    @cached_property
    def arc(self) -> float:
        """The share of the circumference that its median ring shows."""
        return median(np.array([ring.arc for ring in self.rings]))

    @cached_property
    def _end_slopes(self) -> tuple[Floats, Floats]:
        down, up = heading(self.rings[:_FOOT_RINGS]), heading(self.rings[-_TOP_RINGS:])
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
        cell = (math.floor(x), math.floor(y), math.floor(z))
        least_m = max(_CLAIM_PER_RADIUS * ring.radius_m, _LEAST_CLAIM_M)
        for x0, y0, z0, axis_x, axis_y, axis_z, radius_m in self.cells.get(cell, ()):
            dx, dy, dz = x - x0, y - y0, z - z0
            along_m = dx * axis_x + dy * axis_y + dz * axis_z
            if (
                abs(along_m) < STEP_M
                and dx * dx + dy * dy + dz * dz - along_m**2 < max(radius_m, least_m) ** 2
            ):
                return True
        return False


def follow_stems(plot: Vegetation, seeds: list[Ring], known: Sequence[Track] = ()) -> list[Track]:
    """The tracks that are ``known`` already, and those that the seeds add."""
    claims, tracks = _Claims(), list(known)
    for track in known:
        claims.add(track)
    for seed in seeds:
        if claims.hold(seed):
            continue
        scan = replace(plot, noise_m=_own_noise_m(plot, seed))
        band_m = band_for(seed.radius_m, scan.noise_m)
        first = fit_ring(scan.around(seed, _half_length_m(scan), (CLUTTER_BANDS + 1) * band_m), seed, band_m)
        if (
            not first.is_bark
            or first.arc < _LEAST_FIRST_ARC
            or first.axis[2] < _MIN_AXIS_Z
            or claims.hold(first)
        ):
            continue
        above = _follow(scan, [first], 1, claims)
        rings = _follow(scan, above[::-1], -1, claims)[::-1]
        if len(rings) >= plot.rules.min_seen_m / STEP_M:
            tracks.append(Track(sorted(rings, key=lambda ring: ring.centre[2]), scan.noise_m))
            claims.add(tracks[-1])
    return _joined(tracks, plot.rules.max_gap_m)


def _joined(tracks: list[Track], max_gap_m: float) -> list[Track]:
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
            near = bottoms.query_ball_point(track.centres[-1], max_gap_m, return_sorted=True)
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
    below_m, above_m = median(lower.radii_m[-_RADIUS_RINGS:]), median(upper.radii_m[:_RADIUS_RINGS])
    apart_m = np.linalg.norm(lower.centres_at(z) - upper.centres_at(z))
    is_alike = _JOIN_RATIOS[0] < above_m / below_m < _JOIN_RATIOS[1]
    return bool(gap_m > 0 and is_alike and apart_m < _JOIN_M + below_m + _JOIN_PER_GAP * gap_m)


def heading(rings: list[Ring]) -> Floats:
    """The upward direction of a run of rings, from their own axes and the chord between the ends."""
    chord = (rings[-1].centre - rings[0].centre).tolist()
    sign = (chord[2] > 0) - (chord[2] < 0)
    axes = zip(*[ring.axis.tolist() for ring in rings], strict=True)
    direction = [sign * along + _AXIS_WEIGHT_M * sum(parts) for along, parts in zip(chord, axes, strict=True)]
    unit: Floats = np.array(direction) / math.hypot(*direction)
    return unit


def _own_noise_m(scan: Vegetation, seed: Ring) -> float:
    most_m = min(_MOST_OWN_NOISE_M, _MOST_OWN_NOISE_PER_RADIUS * seed.radius_m)
    if most_m <= scan.noise_m or seed.arc < _TRIED_ARC:
        return scan.noise_m
    uvw = scan.around(seed, _half_length_m(scan), _OWN_MARGIN_NOISES * most_m)
    ring, noise_m = fit_ring_and_noise(uvw, Ring(np.zeros(3), UP, seed.radius_m), BAND_NOISES * most_m)
    is_hollow = ring.arc > _EARNING_ARC and ring.inside + ring.outside < _EARNING_CLUTTER
    earned = is_hollow and noise_m < _OWN_NOISE_SLACK * most_m
    return float(np.clip(noise_m, scan.noise_m, most_m)) if earned else scan.noise_m


def _half_length_m(scan: Vegetation) -> float:
    return min(max(_HALF_LENGTH_SPACINGS * scan.spacing_m, _HALF_LENGTHS_M[0]), _HALF_LENGTHS_M[1])


def _follow(scan: Vegetation, rings: list[Ring], sense: int, claims: _Claims) -> list[Ring]:
    rings, gap_m = list(rings), STEP_M
    # A short track has not earned a long jump.
    while gap_m <= min(scan.rules.max_gap_m, STEP_M * (2 + len(rings))):
        axis = heading(rings[-_HEADING_RINGS:])
        radii_m = sorted(ring.radius_m for ring in rings[-_RADIUS_RINGS:])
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
    drift_m = _DRIFT_M + _DRIFT_PER_RADIUS * radius_m + _DRIFT_PER_GAP * gap_m
    half_length_m = _half_length_m(scan) + _LONGER_AFTER_GAP_M * min(gap_m - STEP_M, 1)
    uvw = scan.around(guess, half_length_m, drift_m + CLUTTER_BANDS * band_m)
    if len(uvw) < MIN_POINTS:
        return None
    least_m = _RADIUS_RATIOS[sense][0] * radius_m - _RADIUS_SLACK_M
    most_m = _RADIUS_RATIOS[sense][1] * radius_m + _RADIUS_SLACK_M

    def fitted(start: Circle | None) -> Ring:
        return fit_ring(
            uvw,
            guess,
            band_m,
            start=start,
            radius_stiffness=_RADIUS_STIFFNESS,
            axis_stiffness=_AXIS_STIFFNESS,
        )

    def continues(ring: Ring) -> bool:
        if not (ring.is_bark and least_m < ring.radius_m < most_m):
            return False
        return bool(
            math.dist(ring.centre, guess.centre) < drift_m and ring.axis @ guess.axis > _LEAST_TURN_COSINE
        )

    ring = fitted(None)
    if continues(ring) and ring.inside + ring.outside < _CLEAN_CLUTTER:
        return ring
    circle = ransac_circle(
        uvw, band_m, min_radius_m=least_m, max_radius_m=most_m, trials=_TRIALS, inside_penalty=1
    )
    rings = [ring]
    if math.isfinite(circle[2]):
        rings.append(fitted(circle))
    return max(filter(continues, rings), key=lambda ring: ring.points, default=None)
