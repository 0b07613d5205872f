"""The connectivity rule: a stalk joins several dense parts or the ground, and a leaf tip only one."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import cluster_by_distance, count_neighbours

# The paper's thresholds, each of which must be exceeded.
_CONTACT_POINTS = 3
_SHARED_FRACTION = 0.5
_SPECK_POINTS = 5


def stalk_by_shared_points(points: Floats, dense: Bools, radius_m: float) -> Bools:
    """Sections 2.1.2 and 2.1.3. ``points`` is E4, and ``dense`` marks C2 in it."""
    pieces = cluster_by_distance(points, radius_m / 2)
    parts = cluster_by_distance(points[dense], radius_m)
    pairs, shared = np.unique(pieces[dense].astype(np.int64) * len(points) + parts, return_counts=True)
    piece, part = np.divmod(pairs, max(len(points), 1))
    adjoin = (shared > _CONTACT_POINTS) & (shared > _SHARED_FRACTION * np.bincount(parts)[part])
    return _joining_or_lowest(points, pieces, np.bincount(piece[adjoin], minlength=len(points)), radius_m)


def stalk_by_touching_blades(points: Floats, blades: Floats, radius_m: float, device: str) -> Bools:
    """Section 2.2.2. ``points`` is e5 and ``blades`` is c4."""
    reach_m = radius_m / 2
    pieces = cluster_by_distance(points, reach_m)
    parts = cluster_by_distance(blades, radius_m)
    # Only points at a contact matter, which keeps the search of each piece small.
    in_contact = count_neighbours(points, reach_m, queries=blades, device=device) > 0
    in_contact &= np.bincount(parts)[parts] > _SPECK_POINTS
    blades, parts = blades[in_contact], parts[in_contact]
    touching = np.flatnonzero(count_neighbours(blades, reach_m, queries=points, device=device))
    touching = touching[np.argsort(pieces[touching], kind="stable")]
    touching_pieces, starts = np.unique(pieces[touching], return_index=True)

    adjoining = np.zeros(len(points), dtype=np.int64)
    for piece, rim in zip(touching_pieces, np.split(points[touching], starts)[1:], strict=True):
        near = ((blades >= rim.min(axis=0) - radius_m) & (blades <= rim.max(axis=0) + radius_m)).all(axis=1)
        reached = count_neighbours(rim, reach_m, queries=blades[near], device=device) > 0
        adjoining[piece] = (np.bincount(parts[near][reached]) > _CONTACT_POINTS).sum()
    return _joining_or_lowest(points, pieces, adjoining, radius_m)


def _joining_or_lowest(points: Floats, pieces: Ints, adjoining: Ints, radius_m: float) -> Bools:
    stalk: Bools = adjoining[pieces] >= 2
    if len(points):
        counts = np.bincount(pieces)
        mean_z = np.bincount(pieces, points[:, 2]) / counts
        # A stray point at the foot would otherwise always lie lower than the stalk's mean.
        stalk |= pieces == np.lexsort((mean_z, counts <= _SPECK_POINTS))[0]
        # So would a scrap of the stalk's own foot. Whatever reaches as low adjoins the ground too.
        heights_m = np.where(counts[pieces] > _SPECK_POINTS, points[:, 2], np.inf)
        stalk |= np.isin(pieces, pieces[heights_m < heights_m.min() + radius_m])
    return stalk
