"""The inventory baseline: one slice, one circle a stem, and the highest point nearest to it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ...datasets import PointCloud, Trees
from ...datasets.arrays import Floats
from ..geometry import cluster_by_distance, nearest_neighbours
from ..geometry.circles import arc_covered, circle_residuals_m, geometric_circle
from ..geometry.ground.cells import members_of
from ..geometry.ordering import distinct_points
from ..method import Method
from .footing import footing_of
from .quality import MAX_RADIUS_M, Evidence
from .uncertainty import bark_scatter_m, dbh_uncertainty_m, scan_noise_m

_BREAST_HEIGHT_M = 1.3
_RADII_M = (0.01, MAX_RADIUS_M)
_LEAST_ARC = 0.25
_NOISE_M, _MOST_RESIDUAL_PER_RADIUS = 0.005, 0.25


@dataclass(frozen=True, kw_only=True)
class SliceCircle(Method):
    """Fits a least-squares circle to each cluster of a slice at breast height, and keeps the ring-like ones.

    A tree is all the vegetation in its stem's Voronoi cell, and its height that of the highest point there.

    Attributes:
        slice_m: Thickness of the slice.
        link_m: Points this near each other, seen from above, are one cluster.
        min_points: Smaller clusters are ignored. Repeated points count once.
    """

    slice_m: Annotated[float, Field(ge=0.01, le=2)] = 0.2
    link_m: Annotated[float, Field(gt=0, le=1)] = 0.1
    min_points: Annotated[int, Field(ge=3)] = 15
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        import pandas as pd

        footing = footing_of(cloud, device=self.device)
        in_slice = footing.is_vegetation & (np.abs(footing.heights_m - _BREAST_HEIGHT_M) <= self.slice_m / 2)
        rings = self._rings(distinct_points(cloud.xyz[in_slice]))
        x, y, radius_m, arc, residual_m, uncertainty_m, scatter_m = rings.T
        feet = np.column_stack([x, y, np.zeros(len(x))])
        z, numbers = footing.z_at(feet), np.arange(1, len(x) + 1)

        tree_id, top_z = np.zeros(len(cloud), np.int32), np.full(len(x), np.nan)
        if len(x):
            vegetation = cloud.xyz[footing.is_vegetation]
            cell = nearest_neighbours(feet, 1, queries=vegetation * [1, 1, 0], device=self.device)[0][:, 0]
            tree_id[footing.is_vegetation] = cell + 1
            if not footing.is_section:
                np.fmax.at(top_z, cell, vegetation[:, 2])

        noise_m = scan_noise_m(scatter_m)
        evidence = [
            Evidence(a, e, 1, u, noise_m) for a, e, u in zip(arc, residual_m, uncertainty_m, strict=True)
        ]
        quality = [each.quality(2 * r) for each, r in zip(evidence, radius_m, strict=True)]
        stems = pd.DataFrame({"tree_id": numbers, "x": x, "y": y, "z": z})
        table = stems.assign(dbh_m=2 * radius_m, height_m=top_z - z, quality=quality)
        return Trees(
            table.join(
                pd.DataFrame(evidence, columns=Evidence._fields, dtype=float).astype({"slices_kept": int})
            ),
            tree_id=tree_id,
            terrain=footing.terrain,
            stem_curves=stems.assign(
                z=z + _BREAST_HEIGHT_M, height_m=_BREAST_HEIGHT_M, diameter_m=2 * radius_m
            ),
            notes={"ground": footing.source},
        )

    def _rings(self, xyz: Floats) -> Floats:
        """(k, 7): x, y, radius, arc covered, residual, the diameter's uncertainty and the bark's scatter."""
        xyz = xyz[np.lexsort(xyz.T[:2])]
        flat = xyz * [1, 1, 0]
        rings: list[tuple[float, ...]] = []
        for cluster in sorted(members_of(cluster_by_distance(flat, self.link_m)), key=len, reverse=True):
            if len(cluster) < self.min_points:
                break
            x, y, radius_m = circle = geometric_circle(flat[cluster])
            residual_m = float(np.sqrt(np.mean(circle_residuals_m(flat[cluster], circle) ** 2)))
            arc = arc_covered(flat[cluster], circle)
            is_ring = arc >= _LEAST_ARC and residual_m <= _NOISE_M + _MOST_RESIDUAL_PER_RADIUS * radius_m
            is_new = all(np.hypot(x - other[0], y - other[1]) > other[2] for other in rings)
            if is_ring and is_new and _RADII_M[0] <= radius_m <= _RADII_M[1]:
                bark = xyz[cluster] - (x, y, 0)
                # A branch or a second stem in the cluster moves the circle about as far as it raises the residual.
                scatter_m = scan_noise_m([bark_scatter_m(bark)])
                misfit_m = np.sqrt(max(0, residual_m**2 - scatter_m**2))
                uncertainty_m = dbh_uncertainty_m(bark, radius_m, doubt_m=2 * misfit_m)
                rings.append((*circle, arc, residual_m, uncertainty_m, scatter_m))
        return np.array(sorted(rings)).reshape(-1, 7)
