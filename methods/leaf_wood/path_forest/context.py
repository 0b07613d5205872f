"""What the first stage thinks of a point's surroundings, from its neighbours to the whole tree."""

import numpy as np

from ....datasets.arrays import Floats
from ..point_features import Description
from ..working_cloud import mean_by

_CLOSEST, _COARSE_NEIGHBOURS = 8, 10
# The nodes with the shortest subtrees, which are foliage if the tree has any.
_TIP_SHARE = 0.5

CONTEXT = (
    "wood",
    "wood_nearest5",
    "wood_nearest16",
    "wood_two_steps",
    "wood_least",
    "wood_most",
    "wood_behind",
    "wood_beyond",
    *(f"wood_{where}_coarse{level}" for level in range(3) for where in ("in", "around")),
    "wood_at_tips",
    "wood_at_leafiest",
)


def with_context(tree: Description, wood: Floats) -> Floats:
    """The tree's features, followed by the CONTEXT of each node's probability of being ``wood``."""
    cloud, paths = tree.cloud, tree.paths
    near = cloud.around(wood)
    columns = [
        wood,
        cloud.around(wood, 5),
        near,
        cloud.around(near),
        -cloud.most_around(-wood, _CLOSEST),
        cloud.most_around(wood, _CLOSEST),
    ]
    columns += [paths.behind(wood), paths.beyond(wood)]
    for (_, rows), neighbours in zip(cloud.coarse, cloud.coarse_neighbours, strict=True):
        in_voxel = mean_by(rows, wood)
        columns += [in_voxel[rows], in_voxel[neighbours[:, :_COARSE_NEIGHBOURS]].mean(axis=1)[rows]]
    at_tips = wood[paths.depths <= np.quantile(paths.depths, _TIP_SHARE)].mean()
    columns += [np.full(len(wood), overall) for overall in (at_tips, np.quantile(near, 0.15))]
    return np.vstack([tree.features.T, *columns], dtype=np.float32).T
