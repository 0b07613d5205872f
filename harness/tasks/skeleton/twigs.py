"""Tells which parts of a prediction trace a real twig that the reference does not score."""

import math

import numpy as np

from ....datasets import Skeleton
from ....datasets.arrays import Bools
from ....datasets.types.branches import branches_of
from .stretches import Stretches, distances_to_rows_m, stretches_of

# In a crown every place is near some twig, so a wide tolerance or any heading would excuse every guess.
FARTHEST_FROM_TWIG_M = 0.05
WIDEST_FROM_TWIG_DEG = 30.0
# Where twigs fork or cross, the nearest stretch may belong to another twig than the one that is traced.
_CANDIDATES = 6


def stretches_of_twigs(reference: Skeleton) -> Stretches | None:
    if reference.unscored is None:
        return None
    twigs = stretches_of(branches_of(reference.unscored), FARTHEST_FROM_TWIG_M)
    return twigs if len(twigs.branch) else None


def along_twigs(found: Stretches, twigs: Stretches, distance_m: float) -> Bools:
    """Whether each stretch runs beside a twig, and the same way."""
    from scipy.spatial import KDTree

    distance_m = min(distance_m, FARTHEST_FROM_TWIG_M)
    reach_m = distance_m + twigs.length_m.max() / 2
    tree = KDTree(twigs.middle, balanced_tree=False, compact_nodes=False)
    nearest = tree.query(found.middle, _CANDIDATES, distance_upper_bound=reach_m)[1]
    row, rank = np.nonzero(nearest < len(twigs.branch))
    twig = nearest[row, rank]
    own, other = (found.end - found.start)[row], (twigs.end - twigs.start)[twig]
    across, along = np.linalg.norm(np.cross(own, other), axis=1), np.abs((own * other).sum(axis=1))
    is_parallel = across <= math.tan(math.radians(WIDEST_FROM_TWIG_DEG)) * along
    is_beside = distances_to_rows_m(found.middle[row], twigs, twig) <= distance_m
    follows = np.zeros(len(found.branch), bool)
    follows[row[is_parallel & is_beside]] = True
    return follows
