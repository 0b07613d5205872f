import numpy as np
def spatial_order(points):
    if len(points) == 0:
        return np.empty(0, np.int64)
    from scipy.spatial import cKDTree
    return cKDTree(points, balanced_tree=False).indices
def distinct_points(points):
    return np.unique(points, axis=0)
