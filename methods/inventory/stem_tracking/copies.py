"""Tracks that only repeat another: on the fringe of a noisy stem, or on its image from a second pass."""

import numpy as np

from ....datasets.arrays import Floats
from .rings import median
from .stems import Stem
from .vegetation import search_tree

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
    is_narrow = median(np.array([ring.arc for ring in copy.track.rings])) < _FRINGE_ARC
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
