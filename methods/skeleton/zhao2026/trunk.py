"""The trunk's points, grown layer by layer from the lowest cluster (section 2.3)."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from .bisectors import bisector_centres
from .layers import FEWEST_POINTS, Clusters

_REACH_RADII = 1.3
_LEAN_MEMORY = 0.7
_MOST_MISSED_LAYERS = 2


def grow_trunk(clusters: Clusters, sigma_m: float, seed: int) -> Bools:
    """Marks the points round the place to which the trunk below points. Branches would join its clusters."""
    xy, layer = clusters.points[:, :2], clusters.layer[clusters.of_point]

    def circle(rows: Ints) -> tuple[Floats, float]:
        centre = bisector_centres(xy[rows], np.array([0, len(rows)]), sigma_m, seed)[0]
        return centre, float(np.median(np.linalg.norm(xy[rows] - centre, axis=1)))

    trunk: Bools = clusters.of_point == np.diff(clusters.starts)[clusters.layer == layer[0]].argmax()
    centre, radius_m = circle(np.flatnonzero(trunk))
    lean, missed = np.zeros(2), 0
    for height in np.unique(layer)[1:]:
        rows = np.flatnonzero(layer == height)
        out_m, cluster = np.linalg.norm(xy[rows] - centre - lean, axis=1), clusters.of_point[rows]
        reach_m = _REACH_RADII * radius_m + clusters.distance_m / 2
        # A cluster that only just overhangs the reach is all trunk.
        whole = np.setdiff1d(cluster[out_m <= reach_m], cluster[out_m > 2 * reach_m])
        near = rows[(out_m <= reach_m) | np.isin(cluster, whole)]
        if len(near) < FEWEST_POINTS:
            centre, missed = centre + lean, missed + 1
            if missed > _MOST_MISSED_LAYERS:
                break
            continue
        trunk[near] = True
        above, above_radius_m = circle(near)
        lean = _LEAN_MEMORY * lean + (1 - _LEAN_MEMORY) * (above - centre)
        # Foliage must not widen the search, and one thin slice must not close it.
        centre, radius_m, missed = above, float(np.clip(above_radius_m, 0.9 * radius_m, radius_m)), 0
    return trunk
