import numpy as np
from scipy.sparse import csr_array
from ._graphs import connected_components
from ._neighbours import radius_neighbours
def cluster_by_distance(points, radius_m):
    o, i = radius_neighbours(points, radius_m)
    return connected_components(csr_array((np.ones(len(i)), i, o), shape=(len(points),) * 2))
