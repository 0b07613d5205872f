"""Decides which tracks are trees, and where they stand."""

from dataclasses import dataclass, field

import numpy as np

from ....datasets.arrays import Floats
from ..quality import Evidence
from .rings import Ring, median
from .tracking import STEP_M, Track, heading
from .vegetation import Vegetation

BREAST_HEIGHT_M = 1.3
# Tracks that start under the first height are rooted in the order found; over the second, the foot is hidden.
_AT_GROUND_M, _HIDDEN_ABOVE_M = 0.8, 1.0
# Stems whose bark is further apart at the foot neither fork from each other nor touch.
_NEIGHBOUR_M = 4.0

# A track is judged by its lowest rings, and its lean by fewer.
_JUDGED_RINGS, _LEAN_RINGS = 12, 8
# Foliage can pass for a few cluttered rings or narrow arcs in a row, but not for this many.
_CONVINCING_RINGS = 16
# The arc that any track must show; that one of under 16 rings must; and that one of under 8 must.
_LEAST_ARC, _UNPROVEN_ARC, _SHORT_ARC, _SHORT_RINGS = 0.2, 0.25, 0.4, 8
# Limbs look like stems with a hidden foot. So those must be cleaner, unbroken, and longer for each metre hidden.
_HIDDEN_CLUTTER_SHARE, _UNBROKEN_STEPS, _RINGS_PER_HIDDEN_M = 0.5, 1.5, 5
# Cosines of the greatest lean: 45 degrees, or 25 with a hidden foot.
_UPRIGHT, _HIDDEN_UPRIGHT = 0.7, 0.9
# Whorls, or the top of a handheld scan, can end a track under this height. Its bark must then be plain to see.
_LOWEST_END_M, _PLAIN_ARC, _PLAIN_CLUTTER = 2.0, 0.5, 0.3

# A limb's axis comes within this share of the stem's radius, a margin, and more for each metre that it is unseen.
_FORK_PER_RADIUS, _FORK_MARGIN_M, _FORK_DRIFT = 0.7, 0.01, 0.06
_FORK_STEP_M, _FORK_OVERLAP_M = 0.05, 0.3
# The ridge of a buttress ends this low, and has no bark at its back.
_HIGHEST_LOBE_M, _MOST_LOBE_ARC = 4.5, 0.75
# Its trunk is thicker and goes on above it. The ridge's axis ends within this share of its radius of the bark.
_LOBE_PER_TRUNK, _TRUNK_ABOVE_M, _LOBE_SUNK = 0.8, 1.0, 0.8

_FOOT_ROUNDS, _PATH_NODES, _AXIS_HALF_M = 5, 6, 0.4
# The taper is taken from the nearest rings, in pairs at least so far apart.
_TAPER_RINGS, _TAPER_PAIR_M = 7, 0.05
# A stem loses at most this much radius a metre, or this share of it. More is a butt swell or a bad ring.
_MOST_TAPER, _MOST_TAPER_PER_RADIUS = 0.02, 0.04


@dataclass(eq=False)
class Stem:
    """A tree's main track, with the tracks that fork from it or carry it on.

    ``copy_shift_m`` is how far away the scan shows the stem a second time, and 0 if it does not.
    """

    track: Track
    foot: Floats
    breast: Ring
    limbs: list[Track] = field(default_factory=list)
    dbh_m: float = np.nan
    evidence: Evidence = field(default_factory=Evidence)
    fault: str | None = None
    copy_shift_m: float = 0.0

    @property
    def quality(self) -> str:
        return self.fault or self.evidence.quality(self.dbh_m)


def root_tracks(scan: Vegetation, tracks: list[Track]) -> list[Stem]:
    """Tracks that start lowest are rooted first. One that runs into a stem above breast height is its limb."""
    stems: list[Stem] = []
    circles = np.empty((len(tracks), 3))
    starts_m = [scan.height_m(track.centres[0]) for track in tracks]
    for index in np.argsort(np.maximum(starts_m, _AT_GROUND_M), kind="stable"):
        track = tracks[index]
        near = _neighbours(stems, circles, track.centres[0])
        parent = next((stem for stem in near if _forks_from(track, stem)), None)
        if parent:
            parent.limbs.append(track)
        elif _stands_alone(scan, track, starts_m[index]):
            stem = rooted(scan, track)
            circles[len(stems)] = *stem.foot[:2], stem.breast.radius_m
            stems.append(stem)
    return [stem for stem in stems if not _is_lobe(stem, _neighbours(stems, circles, stem.foot))]


def rooted(scan: Vegetation, track: Track) -> Stem:
    """The stem of a track, with its foot, and with the ring that its taper gives at breast height."""
    foot = track.centres[0]
    for _ in range(_FOOT_ROUNDS):
        foot = track.centres_at(np.array([foot[2] - scan.height_m(foot)]))[0]
    path = track.centres_at(foot[2] + np.linspace(0, BREAST_HEIGHT_M, _PATH_NODES))
    along_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    z = np.interp(BREAST_HEIGHT_M, along_m, path[:, 2])
    below, centre, above = track.centres_at(z + _AXIS_HALF_M * np.array([-1, 0, 1]))
    axis = (above - below) / np.linalg.norm(above - below)
    return Stem(track, foot, Ring(centre, axis, _radius_from_taper(track, z)))


def _neighbours(stems: list[Stem], circles: Floats, place: Floats) -> list[Stem]:
    x, y, radii_m = circles[: len(stems)].T
    return [
        stems[row] for row in np.flatnonzero(np.hypot(x - place[0], y - place[1]) - radii_m < _NEIGHBOUR_M)
    ]


def _stands_alone(scan: Vegetation, track: Track, start_m: float) -> bool:
    rules, count, lowest = scan.rules, len(track.rings), track.rings[:_JUDGED_RINGS]
    hidden_m = max(0.0, start_m - _HIDDEN_ABOVE_M)
    arc, clutter = np.median([(ring.arc, ring.inside + ring.outside) for ring in lowest], axis=0)
    is_clean = clutter < rules.max_clutter and arc > (_SHORT_ARC if count < _SHORT_RINGS else _UNPROVEN_ARC)
    convincing = arc > _LEAST_ARC and (is_clean or count >= _CONVINCING_RINGS)
    if hidden_m:
        is_unbroken = median(np.diff(track.centres[:_JUDGED_RINGS, 2])) < _UNBROKEN_STEPS * STEP_M
        convincing = convincing and is_unbroken and clutter < _HIDDEN_CLUTTER_SHARE * rules.max_clutter
    upright = heading(track.rings[:_LEAN_RINGS])[2] > (_HIDDEN_UPRIGHT if hidden_m else _UPRIGHT)
    is_plain = not hidden_m and arc > _PLAIN_ARC and clutter < _PLAIN_CLUTTER
    ends_high = scan.height_m(track.centres[-1]) > (BREAST_HEIGHT_M if is_plain else _LOWEST_END_M)
    is_long = count >= rules.min_seen_m / STEP_M + _RINGS_PER_HIDDEN_M * hidden_m
    return bool(start_m < rules.max_start_m and ends_high and upright and convincing and is_long)


def _forks_from(track: Track, stem: Stem) -> bool:
    breast_z = stem.breast.centre[2]
    z = np.arange(breast_z, max(track.centres[0, 2], breast_z) + _FORK_OVERLAP_M, _FORK_STEP_M)
    apart_m = np.linalg.norm(track.centres_at(z) - stem.track.centres_at(z), axis=1)
    unseen_m = np.maximum(0, track.centres[0, 2] - z)
    return bool(
        (apart_m < _FORK_PER_RADIUS * stem.track.radii_at(z) + _FORK_MARGIN_M + _FORK_DRIFT * unseen_m).any()
    )


def _is_lobe(stem: Stem, neighbours: list[Stem]) -> bool:
    """The ridge of a buttress is round enough to follow, but sinks into a thicker stem that goes on above it."""
    top = stem.track.rings[-1]
    if top.centre[2] - stem.foot[2] > _HIGHEST_LOBE_M or stem.track.arc > _MOST_LOBE_ARC:
        return False
    z = top.centre[2:]
    return any(
        other.track.centres[-1, 2] > z[0] + _TRUNK_ABOVE_M
        and stem.breast.radius_m < _LOBE_PER_TRUNK * other.breast.radius_m
        and np.linalg.norm(other.track.centres_at(z) - top.centre)
        < other.track.radii_at(z)[0] + _LOBE_SUNK * top.radius_m
        for other in neighbours
    )


def _radius_from_taper(track: Track, z: float) -> float:
    """A median line through the nearest rings, which one bad ring does not move."""
    nearest = np.argsort(np.abs(track.centres[:, 2] - z), kind="stable")[:_TAPER_RINGS]
    rises_m, radii_m = track.centres[nearest, 2] - z, track.radii_m[nearest]
    a, b = np.nonzero(rises_m[:, None] > rises_m + _TAPER_PAIR_M)
    taper = median((radii_m[a] - radii_m[b]) / (rises_m[a] - rises_m[b])) if len(a) else 0.0
    steepest = max(_MOST_TAPER, _MOST_TAPER_PER_RADIUS * median(radii_m))
    return median(radii_m - min(max(taper, -steepest), 0.0) * rises_m)
