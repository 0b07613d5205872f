"""Stems in a cloud too short to track."""

import numpy as np

from .....datasets.arrays import Floats, Ints
from ....geometry import cluster_by_distance, point_spacing_m
from ....geometry.circles import geometric_circle, ransac_circle
from ...ghosts import find_ghost
from ...quality import MAX_RADIUS_M, Evidence, outline_fault
from ...uncertainty import bark_scatter_m, dbh_uncertainty_m, scan_noise_m
from ..rings import MIN_POINTS, RANSAC_BAND_M, UP, Ring, across, band_for, fit_ring_and_noise, offsets_m
from ..stems import Stem
from ..tracking import Track
from .breast import measure_ghost

# A stem is in one patch across gaps of this width, or of so many point spacings.
_LINK_M, _LINK_SPACINGS = 0.15, 10
# A patch is a scrap if it is under this share of the largest, unless it has ample points.
_MIN_SHARE, _AMPLE_POINTS = 0.15, 200
# Occlusion can cut one stem into several arcs. They lie within this, and this share of the radius, of its circle.
_SAME_STEM_M, _SAME_STEM_PER_RADIUS = 0.05, 0.2
# The first fit allows for a handheld scanner's noise; more than the second is taken for the stem's shape.
_FIRST_NOISE_M, _MOST_NOISE_M = 0.015, 0.03
# A slice agrees with the whole section to within this, and this share of the radius.
_SLICE_M, _AGREES_M, _AGREES_PER_RADIUS = 0.1, 0.005, 0.1


def measure_sections(xyz: Floats, base_z: float, seed: int) -> tuple[list[Stem], Ints]:
    """One stem for each large patch seen from above, and each point's stem counted from 1."""
    stems: list[Stem] = []
    tree_id = np.zeros(len(xyz), dtype=np.int32)
    flat = xyz * (1, 1, 0)
    labels = cluster_by_distance(flat, max(_LINK_M, _LINK_SPACINGS * point_spacing_m(flat)))
    sizes = np.bincount(labels)
    for label in np.argsort(-sizes, kind="stable"):
        if sizes[label] < max(MIN_POINTS, min(_AMPLE_POINTS, _MIN_SHARE * sizes.max())):
            break
        members = labels == label
        patch = xyz[members]
        for number, stem in enumerate(stems, 1):
            ring = stem.breast
            apart_m = np.median(offsets_m(across(patch, ring), ring))
            if apart_m < _SAME_STEM_M + _SAME_STEM_PER_RADIUS * ring.radius_m:
                tree_id[members] = number
                break
        else:
            if found := _measure(patch, base_z, seed):
                stems.append(found)
                tree_id[members] = len(stems)
    return stems, tree_id


def _measure(xyz: Floats, base_z: float, seed: int) -> Stem | None:
    widest_m = min(MAX_RADIUS_M, float(np.ptp(xyz[:, :2], axis=0).max()))
    x, y, radius_m = ransac_circle(xyz, RANSAC_BAND_M, max_radius_m=widest_m, seed=seed)
    if np.isnan(radius_m):
        return None
    guess = Ring(np.array([x, y, (xyz[:, 2].min() + xyz[:, 2].max()) / 2]), UP, radius_m)
    ring, noise_m = fit_ring_and_noise(xyz, guess, band_for(radius_m, _FIRST_NOISE_M))
    uvw = across(xyz, ring)
    circle = (0.0, 0.0, ring.radius_m)
    slices = np.floor((uvw[:, 2] - uvw[:, 2].min()) / _SLICE_M)
    band_m = band_for(ring.radius_m, noise_m)
    radii_m = np.array(
        [geometric_circle(uvw[slices == s], circle, band_m=band_m)[2] for s in np.unique(slices)]
    )
    kept = int((np.abs(radii_m - ring.radius_m) < _AGREES_M + _AGREES_PER_RADIUS * ring.radius_m).sum())
    bark = uvw[np.abs(offsets_m(uvw, ring)) < band_m]
    scatter_m = scan_noise_m([bark_scatter_m(bark)])
    # So short a piece does not fix the lean well enough to follow it to the ground.
    stem = Stem(Track([ring], noise_m), np.append(ring.centre[:2], base_z), ring)
    stem.evidence = Evidence(ring.arc, ring.residual_m, kept, noise_m=scatter_m)
    if ghost := find_ghost(uvw):
        measure_ghost(stem, ghost)
    else:
        stem.fault = outline_fault(uvw, circle, min(scatter_m, _MOST_NOISE_M), seed=seed)
        if ring.points and not stem.fault:
            stem.dbh_m = 2 * ring.radius_m
            stem.evidence = stem.evidence._replace(dbh_uncertainty_m=dbh_uncertainty_m(bark, ring.radius_m))
    return stem
