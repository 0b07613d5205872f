import numpy as np
from ._checks import as_length, as_points
def voxel_thin(points, voxel_m):
    points = as_points(points)
    _, v = np.unique(np.floor(points / as_length(voxel_m, "voxel_m", zero_allowed=False)), axis=0, return_inverse=True)
    return np.stack([np.bincount(v, c) for c in points.T], 1) / np.bincount(v)[:, None], v
