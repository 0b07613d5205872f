"""k-means with two clusters, on one value per point."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints


def in_upper_cluster(values: Floats | Ints) -> Bools:
    """Which values fall in the cluster with the higher mean. Equal values all do.

    In one dimension every split can be tried, so the optimum is exact and needs no seed.
    """
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 2:
        return np.ones(len(values), dtype=bool)
    centred = levels.astype(np.float64) - np.average(levels, weights=counts)
    below = np.cumsum(counts, dtype=np.float64)[:-1]
    between_clusters = np.cumsum(centred * counts)[:-1] ** 2 / (below * (len(values) - below))
    upper: Bools = values > levels[between_clusters.argmax()]
    return upper
