"""Step 2: which points are stem, and which stem each belongs to."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import cluster_by_distance, local_shape, voxel_thin
from ...geometry.ground.cells import members_of
from .axial_kernel import on_even_cylinders

MOST_LEAN_DEG = 45.0
_RADII_M = (0.1, 0.2, 0.4, 0.8, 1.6)
_VOXELS_PER_RADIUS = 3
_MOST_LINEARITY = 0.999
_LINK_SPACINGS = 4
_SQUASH = np.array([1, 1, 0.15])  # shadows break a stem along its length, so links reach further that way
_BAND_M = (1.0, 2.5)
_SHORTEST_IN_BAND_M = 0.4


def main_directions(points: Floats, spacing_m: float, device: str) -> Floats:
    """Each point's first principal axis, in the ball that looks most like a line.

    A ball must be wider than a stem for that axis to follow it, so no one radius suits all stems.
    """
    levels = []
    for radius_m in [radius for radius in _RADII_M if radius >= 4 * spacing_m] or [4 * spacing_m]:
        points, voxel = voxel_thin(points, radius_m / _VOXELS_PER_RADIUS)
        shape = local_shape(points, radius_m=radius_m, device=device)
        # Two stray points make a perfect line.
        linearity = np.where(shape.linearity < _MOST_LINEARITY, shape.linearity, 0)
        levels.append((voxel, linearity, shape.directions))
    best, chosen = np.full(len(points), -1.0, np.float32), np.zeros((len(points), 3), np.float32)
    for voxel, linearity, directions in reversed(levels):
        chosen = np.where((linearity > best)[:, None], directions, chosen)[voxel]
        best = np.maximum(linearity, best)[voxel]
    return chosen


def stem_points(
    points: Floats, directions: Floats, *, height_m: float, radius_m: float, angle_deg: float
) -> Bools:
    """The paper grows from point to point until all have been centres; testing them all at once is the same."""
    upright = directions[:, 2] >= np.cos(np.radians(MOST_LEAN_DEG))
    return on_even_cylinders(points, directions, upright, height_m, radius_m, angle_deg)


def grouped_stems(points: Floats, heights_m: Floats, spacing_m: float) -> list[Ints]:
    """Clusters of stem points that pass breast height. Stems that touch only above or below it are parted."""
    link_m = _LINK_SPACINGS * spacing_m
    stems = []
    for cluster in members_of(cluster_by_distance(points * _SQUASH, link_m)):
        band = cluster[(heights_m[cluster] >= _BAND_M[0]) & (heights_m[cluster] <= _BAND_M[1])]
        if len(band) < 3:
            continue
        pieces = [band[piece] for piece in members_of(cluster_by_distance(points[band] * _SQUASH, link_m))]
        pieces = [piece for piece in pieces if np.ptp(points[piece, 2]) >= _SHORTEST_IN_BAND_M]
        if pieces:
            gaps_m = [_gaps_to_line(points[cluster], points[piece]) for piece in pieces]
            stems += [cluster[own] for own in members_of(np.argmin(gaps_m, axis=0))]
    return stems


def section_stems(points: Floats, spacing_m: float) -> list[Ints]:
    """A section is already stem, and too short to have a main direction."""
    return members_of(cluster_by_distance(points * _SQUASH, _LINK_SPACINGS * spacing_m))


def _gaps_to_line(points: Floats, piece: Floats) -> Floats:
    """Horizontal distances from the bark of a piece of stem that goes on straight."""
    lean, foot = np.polyfit(piece[:, 2], piece[:, :2], 1)
    own, others = (np.hypot(*(p[:, :2] - foot - p[:, 2:] * lean).T) for p in (piece, points))
    return np.asarray(others - np.median(own))
