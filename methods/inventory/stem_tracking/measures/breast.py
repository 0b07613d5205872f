"""Measures tracked stems at breast height."""

import math

import numpy as np

from .....datasets.arrays import Floats
from ....geometry.circles import arc_covered
from ...ghosts import Ghost, find_ghost
from ...quality import Evidence, outline_fault
from ...uncertainty import bark_scatter_m, dbh_uncertainty_m, scan_noise_m, widened_m
from ..rings import CLUTTER_BANDS, across, band_for, fit_ring, frame_of, offsets_m
from ..stems import Stem
from ..vegetation import Vegetation, search_tree

# The rings this near breast height are the slices that bear a diameter out.
_SLICES_WITHIN_M = 1.0
# The stem's place is known by now, so the band can be wider than the tracker's and take in all the bark.
_BAND_WIDENING = 1.3
# The cylinder grows until it holds ample bark.
_HALF_LENGTHS_M, _AMPLE_POINTS, _AMPLE_ARC = (0.15, 0.3, 0.5), 80, 0.6
# Its radius must be that of the rings above and below, to within this and this share of it.
_AGREES_M, _AGREES_PER_RADIUS = 0.004, 0.08
# A diameter that is carried over from another height errs by this share of itself, and this much more a metre.
_CARRIED_SHARE, _CARRIED_SHARE_PER_M = 0.02, 0.04
# A circle so closed and empty is sound, and whatever joins it is a branch.
_CLOSED_ARC, _EMPTY_INSIDE = 0.9, 0.05
# The outline takes in a twin or a buttress: so many radii from the axis, and a margin.
_OUTLINE_RADII, _OUTLINE_MARGIN_M = 3, 0.3
# Only stems this near, and their bark to so many bands, are taken out of an outline.
_NEIGHBOUR_M, _NEIGHBOUR_BANDS = 3.0, 2
# Bark in the middle slice has more in a thinner slice above and below, within about a point spacing.
_MIDDLE_HALF_M, _BESIDE_M, _BESIDE_HALF_M, _BESIDE_SPACINGS = 0.1, 0.2, 0.06, 1.2
# A ghost is looked for in a slice short enough to have no taper, and as far out as it could overlap the stem.
_GHOST_HALF_LENGTH_M, _MOST_GHOST_SHIFT_M = 0.3, 0.3
# With this many stems doubled, and this share of them, the passes of the whole scan are taken to be out of line.
_LEAST_DOUBLED, _LEAST_DOUBLED_SHARE = 2, 0.15


def measure_stems(scan: Vegetation, stems: list[Stem], upright_xyz: Floats, seed: int) -> None:
    """Sets each stem's diameter, evidence and fault."""
    if not stems:
        return
    upright, breasts = search_tree(upright_xyz), search_tree(np.array([stem.breast.centre for stem in stems]))
    noise_m = scan_noise_m([_measure(scan, stem) for stem in stems if stem.track.is_fitted])
    for stem in stems:
        ring, stem.evidence = stem.breast, stem.evidence._replace(noise_m=noise_m)
        if ring.points and ring.arc > _CLOSED_ARC and ring.inside < _EMPTY_INSIDE:
            continue
        margin_m = min(2 * ring.radius_m, _MOST_GHOST_SHIFT_M)
        if ghost := find_ghost(scan.around(ring, _GHOST_HALF_LENGTH_M, margin_m)):
            measure_ghost(stem, ghost)
        elif stem.track.is_fitted and not stem.fault:
            reach_m = _OUTLINE_RADII * ring.radius_m + _OUTLINE_MARGIN_M
            near = upright_xyz[upright.query_ball_point(ring.centre, reach_m, return_sorted=True)]
            for other in (stems[index] for index in breasts.query_ball_point(ring.centre, _NEIGHBOUR_M)):
                if other is not stem:
                    clear_m = _NEIGHBOUR_BANDS * band_for(other.breast.radius_m, other.track.noise_m)
                    near = near[offsets_m(across(near, other.breast), other.breast) > clear_m]
            outline = _continuous(across(near, ring), _BESIDE_SPACINGS * scan.spacing_m)
            stem.fault = outline_fault(outline, (0.0, 0.0, ring.radius_m), stem.track.noise_m, seed=seed)
            if stem.fault:
                stem.dbh_m, stem.evidence = np.nan, stem.evidence._replace(dbh_uncertainty_m=np.nan)
    _allow_for_misregistration(stems)


def measure_ghost(stem: Stem, ghost: Ghost) -> None:
    """Takes the mean of two copies, found in the frame of the stem's breast, and puts the stem between them."""
    u, v, radius_m = ghost.circle
    shift = np.array([u, v, 0.0]) @ frame_of(stem.breast.axis)
    stem.foot = stem.foot + shift * (1, 1, 0)
    stem.breast = stem.breast._replace(centre=stem.breast.centre + shift, radius_m=radius_m)
    stem.dbh_m, stem.fault, stem.copy_shift_m = 2 * radius_m, "ghosted", ghost.shift_m
    stem.evidence = stem.evidence._replace(
        arc_covered=arc_covered(ghost.bark, (0.0, 0.0, radius_m)),
        residual_m=math.sqrt(np.mean(offsets_m(ghost.bark, stem.breast) ** 2)),
        dbh_uncertainty_m=dbh_uncertainty_m(ghost.bark, radius_m, doubt_m=ghost.radius_gap_m),
    )


def _allow_for_misregistration(stems: list[Stem]) -> None:
    """Sides from passes out of line can make a clean circle of the wrong size. Only other stems betray it."""
    shifts_m = [stem.copy_shift_m for stem in stems if stem.copy_shift_m]
    if len(shifts_m) < max(_LEAST_DOUBLED, _LEAST_DOUBLED_SHARE * len(stems)):
        return
    doubt_m = float(np.median(shifts_m)) / math.sqrt(2)  # the part of a shift that lies along a diameter
    for stem in stems:
        # Where each copy is a whole circle, no side was joined to another's.
        if not (stem.fault == "ghosted" and stem.evidence.arc_covered > _CLOSED_ARC):
            uncertainty_m = widened_m(stem.evidence.dbh_uncertainty_m, doubt_m)
            stem.evidence = stem.evidence._replace(dbh_uncertainty_m=uncertainty_m)


def _measure(scan: Vegetation, stem: Stem) -> float:
    """Returns the scatter of the stem's bark."""
    guess = stem.breast
    band_m = _BAND_WIDENING * band_for(guess.radius_m, stem.track.noise_m)
    apart_m = np.abs(stem.track.centres[:, 2] - guess.centre[2])
    kept = int((apart_m < _SLICES_WITHIN_M).sum())
    fitted_m = _HALF_LENGTHS_M[-1]
    for half_length_m in _HALF_LENGTHS_M:
        ring = fit_ring(scan.around(guess, half_length_m, CLUTTER_BANDS * band_m), guess, band_m)
        agrees = abs(ring.radius_m - guess.radius_m) < _AGREES_M + _AGREES_PER_RADIUS * guess.radius_m
        if ring.is_bark and agrees:
            stem.breast, fitted_m = ring, half_length_m
            if ring.points >= _AMPLE_POINTS and ring.arc > _AMPLE_ARC:
                break
    stem.dbh_m = 2 * stem.breast.radius_m
    # Where breast height is hidden, the diameter is that of the taper and the evidence that of the nearest ring.
    is_hidden = not stem.breast.points
    ring = stem.track.rings[apart_m.argmin()] if is_hidden else stem.breast
    doubt_m = 2 * abs(ring.radius_m - guess.radius_m)
    if is_hidden:
        doubt_m = math.hypot(doubt_m, stem.dbh_m * (_CARRIED_SHARE + _CARRIED_SHARE_PER_M * apart_m.min()))
    uvw = scan.around(ring, fitted_m, band_m)
    bark = uvw[offsets_m(uvw, ring) > -band_m]
    uncertainty_m = dbh_uncertainty_m(bark, ring.radius_m, doubt_m=doubt_m)
    stem.evidence = Evidence(ring.arc, ring.residual_m, min(kept, 2) if is_hidden else kept, uncertainty_m)
    return bark_scatter_m(bark)


def _continuous(uvw: Floats, reach_m: float) -> Floats:
    """The points of the middle slice that have others straight above and below, as bark has and branches have not."""
    middle = uvw[np.abs(uvw[:, 2]) < _MIDDLE_HALF_M, :2]
    for level_m in (-_BESIDE_M, _BESIDE_M):
        beside = uvw[np.abs(uvw[:, 2] - level_m) < _BESIDE_HALF_M, :2]
        middle = middle[search_tree(beside).query(middle)[0] < reach_m]
    return middle
