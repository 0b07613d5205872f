"""Decides which tracks are trees, and measures them at breast height."""

from dataclasses import dataclass, field

import numpy as np

from ....datasets.arrays import Floats
from ..quality import outline_fault, quality_of
from .rings import Ring, across, band_for, fit_ring, median, offsets_m
from .tracking import STEP_M, Track, heading
from .vegetation import Vegetation, search_tree

BREAST_HEIGHT_M = 1.3
_HIGHEST_START_M = 3.0
_LOWEST_END_M = 2.0
_HIGHEST_LOBE_M = 4.5
_TAPER_WINDOW_M = 1.0


@dataclass(eq=False)
class Stem:
    """A tree's main track, with the tracks that fork from it or carry it on."""

    track: Track
    foot: Floats
    breast: Ring
    limbs: list[Track] = field(default_factory=list)
    dbh_m: float = np.nan
    slices_kept: int = 0
    quality: str = "no_dbh"


def root_tracks(scan: Vegetation, tracks: list[Track]) -> list[Stem]:
    """Tracks that start lowest are rooted first. One that runs into a stem above breast height is its limb."""
    stems: list[Stem] = []
    feet_xy = np.empty((len(tracks), 2))
    starts_m = [scan.height_m(track.centres[0]) for track in tracks]
    for index in np.argsort(np.maximum(starts_m, 0.8), kind="stable"):
        track = tracks[index]
        near = np.flatnonzero(np.hypot(*(feet_xy[: len(stems)] - track.centres[0, :2]).T) < 4)
        parent = next((stems[other] for other in near if _forks_from(track, stems[other])), None)
        if parent:
            parent.limbs.append(track)
        elif _stands_alone(track, starts_m[index], scan.height_m(track.centres[-1])):
            stem = _rooted(scan, track)
            feet_xy[len(stems)] = stem.foot[:2]
            stems.append(stem)
    return [stem for stem in stems if not _is_lobe(stem, stems, feet_xy[: len(stems)])]


def measure_stems(scan: Vegetation, stems: list[Stem], upright_xyz: Floats, seed: int) -> None:
    """Sets each stem's diameter and quality."""
    if not stems:
        return
    upright, breasts = search_tree(upright_xyz), search_tree(np.array([stem.breast.centre for stem in stems]))
    for stem in stems:
        _measure(scan, stem)
    for stem in stems:
        ring = stem.breast
        stem.quality = quality_of(
            stem.dbh_m, arc_covered=ring.arc, residual_m=ring.residual_m, slices_kept=stem.slices_kept
        )
        if ring.points and ring.arc > 0.9 and ring.inside < 0.05:
            continue  # The circle is closed and empty, so whatever joins it is a branch.
        near = upright_xyz[upright.query_ball_point(ring.centre, 3 * ring.radius_m + 0.3, return_sorted=True)]
        for other in (stems[index] for index in breasts.query_ball_point(ring.centre, 3.0)):
            if other is not stem:
                clear_m = 2 * band_for(other.breast.radius_m, other.track.noise_m)
                near = near[offsets_m(across(near, other.breast), other.breast) > clear_m]
        outline = _continuous(across(near, ring), 1.2 * scan.spacing_m)
        fault = outline_fault(outline, (0.0, 0.0, ring.radius_m), stem.track.noise_m, seed=seed)
        if fault:
            stem.dbh_m, stem.quality = np.nan, fault


def _continuous(uvw: Floats, reach_m: float) -> Floats:
    """The points of the middle slice that have others straight above and below, as bark has and branches have not."""
    middle = uvw[np.abs(uvw[:, 2]) < 0.1, :2]
    for level_m in (-0.2, 0.2):
        beside = uvw[np.abs(uvw[:, 2] - level_m) < 0.06, :2]
        middle = middle[search_tree(beside).query(middle)[0] < reach_m]
    return middle


def _stands_alone(track: Track, start_m: float, end_m: float) -> bool:
    # The higher a track starts, the longer and straighter up it must be to pass for a stem with a hidden foot.
    hidden_m = max(0.0, start_m - 1.0)
    count = len(track.rings)
    arc, clutter = np.median([(ring.arc, ring.inside + ring.outside) for ring in track.rings[:12]], axis=0)
    # Foliage can pass for a few cluttered rings or narrow arcs in a row, but not for many.
    convincing = count > 15 or (clutter < 0.4 and arc > (0.25 if count > 7 else 0.4))
    if hidden_m:
        convincing = convincing and clutter < 0.2 and median(np.diff(track.centres[:12, 2])) < 1.5 * STEP_M
    upright = heading(track.rings[:8])[2] > (0.9 if hidden_m else 0.7)
    # Whorls, or the top of a handheld scan, can end a track early. Its bark must then be plain to see.
    is_plain = not hidden_m and arc > 0.5 and clutter < 0.3
    spans = start_m < _HIGHEST_START_M and end_m > (BREAST_HEIGHT_M if is_plain else _LOWEST_END_M)
    return bool(spans and upright and convincing and arc > 0.2 and count >= 5 + 5 * hidden_m)


def _forks_from(track: Track, stem: Stem) -> bool:
    top_z = max(track.centres[0, 2], stem.breast.centre[2]) + 0.3
    z = np.arange(stem.breast.centre[2], top_z, 0.05)
    apart_m = np.linalg.norm(track.centres_at(z) - stem.track.centres_at(z), axis=1)
    unseen_m = np.maximum(0, track.centres[0, 2] - z)
    return bool((apart_m < 0.7 * stem.track.radii_at(z) + 0.01 + 0.06 * unseen_m).any())


def _is_lobe(stem: Stem, stems: list[Stem], feet_xy: Floats) -> bool:
    """The ridge of a buttress is round enough to follow, but sinks into a thicker stem that goes on above it."""
    top = stem.track.rings[-1]
    if top.centre[2] - stem.foot[2] > _HIGHEST_LOBE_M:
        return False
    if median(np.array([ring.arc for ring in stem.track.rings])) > 0.75:
        return False  # A ridge has no bark at its back.
    z = top.centre[2:]
    for index in np.flatnonzero(np.hypot(*(feet_xy - stem.foot[:2]).T) < 4):
        trunk = stems[index].track
        if trunk.centres[-1, 2] > z[0] + 1 and stem.breast.radius_m < 0.8 * stems[index].breast.radius_m:
            apart_m = np.linalg.norm(trunk.centres_at(z) - top.centre)
            if apart_m < trunk.radii_at(z)[0] + 0.8 * top.radius_m:
                return True
    return False


def _rooted(scan: Vegetation, track: Track) -> Stem:
    foot = track.centres[0]
    for _ in range(5):
        foot = track.centres_at(np.array([foot[2] - scan.height_m(foot)]))[0]
    path = track.centres_at(foot[2] + np.linspace(0, BREAST_HEIGHT_M, 6))
    along_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    z = np.interp(BREAST_HEIGHT_M, along_m, path[:, 2])
    below, centre, above = track.centres_at(z + np.array([-0.4, 0, 0.4]))
    axis = (above - below) / np.linalg.norm(above - below)
    return Stem(track, foot, Ring(centre, axis, _radius_from_taper(track, z)))


def _radius_from_taper(track: Track, z: float) -> float:
    """A median line through the nearest rings, which one bad ring does not move."""
    nearest = np.argsort(np.abs(track.centres[:, 2] - z), kind="stable")[:7]
    rises_m, radii_m = track.centres[nearest, 2] - z, track.radii_m[nearest]
    a, b = np.nonzero(rises_m[:, None] > rises_m + 0.05)
    taper = median((radii_m[a] - radii_m[b]) / (rises_m[a] - rises_m[b])) if len(a) else 0.0
    return median(radii_m - min(max(taper, -0.02), 0.0) * rises_m)


def _measure(scan: Vegetation, stem: Stem) -> None:
    guess = stem.breast
    band_m = 1.3 * band_for(guess.radius_m, stem.track.noise_m)
    stem.slices_kept = int((np.abs(stem.track.centres[:, 2] - guess.centre[2]) < _TAPER_WINDOW_M).sum())
    stem.dbh_m = 2 * guess.radius_m
    for half_length_m in (0.15, 0.3, 0.5):
        ring = fit_ring(scan.around(guess, half_length_m, 3 * band_m), guess, band_m)
        agrees = abs(ring.radius_m - guess.radius_m) < 0.004 + 0.08 * guess.radius_m
        if ring.is_bark and agrees:
            stem.breast, stem.dbh_m = ring, 2 * ring.radius_m
            if ring.points >= 80 and ring.arc > 0.6:
                return
    if not stem.breast.points:
        # Breast height is hidden, so the diameter and the evidence are those of the rings above and below.
        nearest = min(stem.track.rings, key=lambda ring: abs(ring.centre[2] - guess.centre[2]))
        stem.breast = Ring(guess.centre, guess.axis, guess.radius_m, 0, nearest.arc, nearest.residual_m)
        stem.slices_kept = min(stem.slices_kept, 2)
