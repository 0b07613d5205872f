"""Stems in a cloud too short to track."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import cluster_by_distance, point_spacing_m
from ...geometry.circles import geometric_circle, ransac_circle
from ..quality import outline_fault, quality_of
from .rings import MAX_RADIUS_M, MIN_POINTS, UP, Ring, across, band_for, fit_ring_and_noise, offsets_m
from .stems import Stem
from .tracking import Track

_SLICE_M = 0.1
_MIN_SHARE = 0.15


def measure_sections(xyz: Floats, base_z: float, seed: int) -> tuple[list[Stem], Ints]:
    """One stem for each large patch seen from above, and each point's stem counted from 1."""
    stems: list[Stem] = []
    tree_id = np.zeros(len(xyz), dtype=np.int32)
    labels = cluster_by_distance(xyz * (1, 1, 0), max(0.15, 10 * point_spacing_m(xyz * (1, 1, 0))))
    sizes = np.bincount(labels)
    for label in np.argsort(-sizes, kind="stable"):
        if sizes[label] < max(MIN_POINTS, min(200, _MIN_SHARE * sizes.max())):
            break
        members = labels == label
        patch = xyz[members]
        # Occlusion can cut one stem into several arcs.
        for number, stem in enumerate(stems, 1):
            ring = stem.breast
            if np.median(offsets_m(across(patch, ring), ring)) < 0.05 + 0.2 * ring.radius_m:
                tree_id[members] = number
                break
        else:
            if found := _measure(patch, base_z, seed):
                stems.append(found)
                tree_id[members] = len(stems)
    return stems, tree_id


def _measure(xyz: Floats, base_z: float, seed: int) -> Stem | None:
    widest_m = min(MAX_RADIUS_M, float(np.ptp(xyz[:, :2], axis=0).max()))
    x, y, radius_m = ransac_circle(xyz, 0.02, max_radius_m=widest_m, seed=seed)
    if np.isnan(radius_m):
        return None
    guess = Ring(np.array([x, y, (xyz[:, 2].min() + xyz[:, 2].max()) / 2]), UP, radius_m)
    ring, noise_m = fit_ring_and_noise(xyz, guess, band_for(radius_m, 0.015))
    uvw = across(xyz, ring)
    circle = (0.0, 0.0, ring.radius_m)
    slices = np.floor((uvw[:, 2] - uvw[:, 2].min()) / _SLICE_M)
    band_m = band_for(ring.radius_m, noise_m)
    radii_m = np.array(
        [geometric_circle(uvw[slices == s], circle, band_m=band_m)[2] for s in np.unique(slices)]
    )
    kept = int((np.abs(radii_m - ring.radius_m) < 0.005 + 0.1 * ring.radius_m).sum())
    fault = outline_fault(uvw, circle, min(noise_m, 0.02), seed=seed)
    dbh_m = np.nan if fault or not ring.points else 2 * ring.radius_m
    quality = fault or quality_of(dbh_m, arc_covered=ring.arc, residual_m=ring.residual_m, slices_kept=kept)
    # So short a piece does not fix the lean well enough to follow it to the ground.
    foot = np.append(ring.centre[:2], base_z)
    return Stem(Track([ring], noise_m), foot, ring, dbh_m=dbh_m, slices_kept=kept, quality=quality)
