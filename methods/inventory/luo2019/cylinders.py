"""Step 3: a cylinder for each slice of a stem, kept if it continues the one below."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats
from ...geometry.circles import ransac_circle
from ...geometry.ground.cells import members_of
from .cylinder_kernel import fitted_cylinder
from .stems import MOST_LEAN_DEG

BREAST_HEIGHT_M = 1.3
_FEWEST_POINTS, _MOST_POINTS = 10, 600
_NORMALS, _NORMAL_NEIGHBOURS = 40, 16
_RANSAC_BAND_M = 0.01
_RADII_M = (0.01, 1.5)
_STARTS = 8


class Cylinder(NamedTuple):
    """``layer`` counts slices from the one at breast height. ``centre`` is halfway up the slice."""

    layer: int
    centre: Floats
    axis: Floats
    radius_m: float
    points: Floats

    def across(self) -> Floats:
        """The slice's points seen along the axis, which is at (0, 0)."""
        return np.asarray((self.points - self.centre) @ _plane_across(self.axis).T)


def slice_cylinders(points: Floats, ground_z: float, slice_m: float) -> list[Cylinder]:
    """From the bottom up. A slice with too few points, or whose fit cannot be a stem, has none."""
    breast_z = ground_z + BREAST_HEIGHT_M
    layers = np.floor((points[:, 2] - breast_z) / slice_m + 0.5).astype(np.int64)
    cylinders = []
    for members in members_of(layers):
        layer, own = int(layers[members[0]]), points[members]
        own = own[np.lexsort(own.T)][:: 1 + len(own) // _MOST_POINTS]
        if len(own) >= _FEWEST_POINTS and (cylinder := _fitted(own, layer, breast_z + layer * slice_m)):
            cylinders.append(cylinder)
    return cylinders


def continuous(cylinders: list[Cylinder], angle_deg: float) -> list[Cylinder]:
    """The cylinders whose axis, and that of the last one kept, follow the line between their centres.

    The paper trusts the lowest cylinder, and a bad one would cost the tree. So the longest chain that starts
    from one of the lowest few is taken.
    """
    cosine = np.cos(np.radians(angle_deg))
    chains = []
    for first in range(min(_STARTS, len(cylinders))):
        chain = [cylinders[first]]
        for upper in cylinders[first + 1 :]:
            line = upper.centre - chain[-1].centre
            if min(line @ upper.axis, line @ chain[-1].axis) > cosine * np.linalg.norm(line):
                chain.append(upper)
        chains.append(chain)
    return max(chains, key=lambda chain: (len(chain), any(c.layer == 0 for c in chain)), default=[])


def _fitted(points: Floats, layer: int, middle_z: float) -> Cylinder | None:
    upright = np.cos(np.radians(MOST_LEAN_DEG))
    axis = _gauss_map_axis(points)
    if axis[2] < upright:  # the normals of a flat or a thin piece leave the axis open
        axis = np.array([0.0, 0.0, 1.0])
    plane, mean = _plane_across(axis), points.mean(axis=0)
    across = (points - mean) @ plane.T
    # A circle far wider than its points is a straight line.
    widest_m = min(_RADII_M[1], 1.5 * float(np.hypot(*np.ptp(across, axis=0))))
    x, y, radius_m = ransac_circle(
        across, _RANSAC_BAND_M, min_radius_m=_RADII_M[0], max_radius_m=widest_m, trials=100
    )
    if not np.isfinite(radius_m):
        return None
    centre, axis, radius_m = fitted_cylinder(points, mean + np.array([x, y]) @ plane, axis, radius_m)
    if not (_RADII_M[0] <= radius_m <= widest_m and axis[2] >= upright):
        return None
    return Cylinder(layer, centre + axis * (middle_z - centre[2]) / axis[2], axis, radius_m, points)


def _gauss_map_axis(points: Floats) -> Floats:
    """The direction most nearly square to the normals, which come from local quadrics."""
    from scipy.spatial import KDTree

    at = points[:: 1 + len(points) // _NORMALS]
    around = points[KDTree(points).query(at, min(_NORMAL_NEIGHBOURS, len(points)))[1]]
    around = around - around.mean(axis=1, keepdims=True)
    frames = np.linalg.eigh(np.swapaxes(around, 1, 2) @ around)[1]
    w, v, u = np.moveaxis(around @ frames, 2, 0) * 100  # centimetres keep the system well scaled
    design = np.stack([u, v, u * u, u * v, v * v, np.ones_like(u)], axis=1)
    terms = np.linalg.solve(design @ np.swapaxes(design, 1, 2) + 1e-3 * np.eye(6), design @ w[..., None])
    normals = frames[..., 0] - terms[:, 0] * frames[..., 2] - terms[:, 1] * frames[..., 1]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    return np.asarray(axis * np.copysign(1, axis[2]))


def _plane_across(axis: Floats) -> Floats:
    a, b, c = axis
    return np.asarray(np.array([[c, 0, -a], [-a * b, a * a + c * c, -b * c]]) / np.hypot(a, c))
