"""Tracks that only repeat others: on the fringe of a noisy stem, on its image from a second pass, or round a group."""

import numpy as np

from ....datasets.arrays import Floats
from .rings import Ring, band_for, frame_of, median, offsets_m
from .stems import Stem
from .tracking import STEP_M, Track, follow_stems
from .vegetation import Vegetation, search_tree

# The axes of a stem and its copy are at most this far apart, beyond the radius of the thickest stem.
_MOST_SHIFT_M = 0.5
# Twin stems part as they rise. A copy stays beside its stem, over this share of its rings.
_ALONGSIDE = 0.75
# Solid stems cannot overlap by this share of their radii.
_OVERLAP = 0.2
# A narrow arc is no stem of its own if its circle comes within so many times the noise of another's.
_FRINGE_ARC, _FRINGE_NOISES = 0.5, 2
# Images that stand clear of each other are alike in radius, and parallel: their shift is the same at any height.
_LEAST_RADIUS_RATIO, _SAME_SHIFT_M = 0.8, 0.03
# One such pair may be two trees. This many with the same shift are not.
_LEAST_PAIRS = 3
# A hoop has over this share of its bark from stems of under this share of its radius.
_HOOP_BORROWED, _HOOP_RADIUS_RATIO = 0.5, 0.5
# Ridges make up a fluted trunk's bark too. They end this far under its top or, if narrow arcs, not this far above it.
_RIDGE_ENDS_M = 1.0
_HOOP_RINGS_JUDGED = 12
# A free stem shows this much of itself even to one station. Furrows and stubs on a trunk seldom do.
_LEAST_LENDER_ARC = 0.35


def without_hoops(scan: Vegetation, seeds: list[Ring], tracks: list[Track]) -> list[Track]:
    """A hoop is a wide circle that runs from one thin stem to the next, and is as hollow as a trunk.

    It keeps those stems from being followed. So they are followed without it: to judge it, and to replace it.
    """
    if not tracks:
        return tracks
    middles = [track.rings[len(track.rings) // 2] for track in tracks]
    starts = [*seeds, *middles]
    centres = search_tree(np.array([ring.centre for ring in starts]))
    radii_m = np.array([ring.radius_m for ring in starts])
    is_well_seen = np.array([ring.arc > _LEAST_LENDER_ARC for ring in starts])
    dropped: set[int] = set()
    freed: set[int] = set()
    for index, track in enumerate(tracks):
        reach_m = (1 + _HOOP_RADIUS_RATIO) * track.radii_m + STEP_M / 2
        near = np.unique(np.concatenate(centres.query_ball_point(track.centres, reach_m))).astype(int)
        thin = near[radii_m[near] < _HOOP_RADIUS_RATIO * median(track.radii_m)]
        if is_well_seen[thin].sum() < 2:
            continue
        others = follow_stems(scan, [starts[row] for row in thin[is_well_seen[thin]]])
        lenders = [other for other in others if not _may_be_ridge(other, track)]
        if len(lenders) > 1 and _borrowed_share(scan, track, lenders) > _HOOP_BORROWED:
            freed.update(thin.tolist())
            dropped.update([index, *(thin[thin >= len(seeds)] - len(seeds)).tolist()])
    if not dropped:
        return tracks
    kept = [track for index, track in enumerate(tracks) if index not in dropped]
    return follow_stems(scan, [starts[row] for row in sorted(freed)], kept)


def without_copies(stems: list[Stem]) -> list[Stem]:
    """Of a stem and its copies, the best seen stays. The others become its limbs, so it gets their points."""
    if len(stems) < 2:
        return stems
    feet = np.array([stem.foot[:2] for stem in stems])
    support = [sum(ring.points * ring.arc for ring in stem.track.rings) for stem in stems]
    reach_m = _MOST_SHIFT_M + max(stem.breast.radius_m for stem in stems)
    pairs = [sorted(pair, key=lambda row: -support[row]) for pair in search_tree(feet).query_pairs(reach_m)]
    pairs.sort(key=lambda pair: (-support[pair[0]], *pair))
    shifts = np.array([_steady_shift(stems[a], stems[b]) for a, b in pairs]).reshape(-1, 2)
    copies: set[int] = set()
    for (a, b), shift in zip(pairs, shifts, strict=True):
        unlike_m = np.minimum(np.hypot(*(shifts - shift).T), np.hypot(*(shifts + shift).T))
        is_image = (unlike_m < _SAME_SHIFT_M).sum() >= _LEAST_PAIRS
        if not copies & {a, b} and (is_image or _clings(stems[b], stems[a])):
            copies.add(b)
            stems[a].limbs += [stems[b].track, *stems[b].limbs]
            stems[a].copy_shift_m = float(np.linalg.norm(stems[a].breast.centre - stems[b].breast.centre))
            if is_image:
                stems[a].fault = "ghosted"
    return [stem for row, stem in enumerate(stems) if row not in copies]


def _clings(copy: Stem, stem: Stem) -> bool:
    centres = copy.track.centres
    apart_m = np.linalg.norm(stem.track.centres_at(centres[:, 2]) - centres, axis=1)
    radii_m = copy.track.radii_m + stem.track.radii_at(centres[:, 2])
    is_narrow = copy.track.arc < _FRINGE_ARC
    within_m = radii_m + _FRINGE_NOISES * stem.track.noise_m if is_narrow else (1 - _OVERLAP) * radii_m
    return bool(np.mean(apart_m < within_m) >= _ALONGSIDE)


def _steady_shift(stem: Stem, other: Stem) -> Floats:
    """(2,) from one stem to the other. NaN unless they are alike and parallel."""
    centres = other.track.centres
    shifts = (centres - stem.track.centres_at(centres[:, 2]))[:, :2]
    shift = np.median(shifts, axis=0)
    thin_m, thick_m = sorted([stem.breast.radius_m, other.breast.radius_m])
    is_parallel = np.mean(np.hypot(*(shifts - shift).T) < _SAME_SHIFT_M) >= _ALONGSIDE
    return np.asarray(shift if is_parallel and thin_m > _LEAST_RADIUS_RATIO * thick_m else [np.nan, np.nan])


def _may_be_ridge(track: Track, trunk: Track) -> bool:
    above_m = track.centres[-1, 2] - trunk.centres[-1, 2]
    return bool(above_m < (_RIDGE_ENDS_M if track.arc < _FRINGE_ARC else -_RIDGE_ENDS_M))


def _borrowed_share(scan: Vegetation, track: Track, lenders: list[Track]) -> float:
    barks = []
    for ring in track.rings[:: 1 + len(track.rings) // _HOOP_RINGS_JUDGED]:
        band_m = band_for(ring.radius_m, track.noise_m)
        uvw = scan.around(ring, STEP_M / 2, band_m)
        barks.append(ring.centre + uvw[offsets_m(uvw, ring) > -band_m] @ frame_of(ring.axis))
    bark = np.vstack(barks)
    is_borrowed, z = np.zeros(len(bark), dtype=bool), bark[:, 2]
    for lender in lenders:
        reach_m = lender.radii_at(z) + band_for(median(lender.radii_m), lender.noise_m)
        is_borrowed |= np.linalg.norm(bark - lender.centres_at(z), axis=1) < reach_m
    return float(is_borrowed.sum() / max(len(bark), 1))
