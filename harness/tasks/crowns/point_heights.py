"""Heights of a plot's points for scoring. They never depend on the prediction."""

import numpy as np

from ....datasets import InputError, PointCloud, Trees
from ....datasets.arrays import Floats
from ....datasets.references.tree_ids import heights_above, known_heights_m
from ....datasets.types.trees import NO_TREE


def point_heights_m(cloud: PointCloud, reference: Trees) -> Floats:
    """Above the ground that the sample gives, or else above a cloth laid under its points of no tree."""
    if (heights_m := known_heights_m(cloud)) is not None:
        return heights_m
    if reference.terrain is not None:
        return np.asarray(cloud.xyz[:, 2] - reference.terrain.z_at(cloud.xyz))
    from ....methods.geometry.ground import cloth_ground

    bare = cloud.xyz[reference.tree_id == NO_TREE]
    ground = bare[cloth_ground(bare)]
    if not len(ground):
        raise InputError(
            "task.ignore_below_m needs heights, but the cloud has no ground points. Set read.normalized=true if z "
            "is the height, or dataset.flat_ground_percentile on flat land."
        )
    return heights_above(cloud.xyz, ground)
