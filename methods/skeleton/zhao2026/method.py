"""The parameters and the flow of zhao2026."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt
from scipy.spatial import KDTree

from ....datasets import PointCloud, Skeleton, UnsuitableCloudError
from ....datasets.arrays import Floats, Ints
from ...geometry import point_spacing_m, voxel_thin
from ..assembly import assemble
from ..base import SkeletonMethod
from .bisectors import bisector_centres
from .forks import in_branches, with_forks_on_axes
from .layers import Clusters, cluster_layers, directions_and_radii, main_directions, separate_trunk
from .links import bridge_gaps, link_upward
from .orders import branch_orders, supported_links, turns_deg
from .trunk import grow_trunk

_MOST_LAYERS = 10_000
_VOXELS_PER_EXTENT = 1000
_CLUSTER_SPACINGS = 5.0
_LINK_EXTENT_SHARE = 0.08


@dataclass(frozen=True, kw_only=True)
class Zhao2026(SkeletonMethod):
    """Zhao, Xing and Li 2026, Forest Engineering 42(1), doi:10.7525/j.issn.1006-8023.2026.01.011.

    Departs from the paper: bisectors are sampled, the trunk is exempt from the angle rule, a child is checked
    against the input and not against a validation scan, gaps are bridged, lone nodes are no branches, forks get
    nodes of their own, and nodes get radii. The paper gives no voxel size, cluster distance or link distance.
    Horizontal layers cannot follow level or hanging branches.

    Attributes:
        layers: N, the number of equal horizontal layers.
        layer_m: Their thickness, to the nearest whole number of layers in each tree. It overrides ``layers``.
        sigma_m: Width of the Gaussian that weights the expected points.
        angle_deg: A turn of this much or more starts a new branch.
        voxel_m: None takes a thousandth of the tree's greatest extent.
        cluster_m: Points of a layer this close share a cluster. None takes five point spacings after thinning.
        link_m: Epsilon, the longest link between nodes. None takes 8 % of the tree's greatest extent.
        min_branch_nodes: A branch with fewer nodes, those that it carries included, is left out.
        forks_on_axes: Start a branch where its main direction meets its parent, so that it has the paper's angle.
        plot: The cloud is a plot with ground. The result then has a root for each tree.
        seed: Fixes the sample of bisectors.
    """

    layers: Annotated[int, Field(ge=2, le=_MOST_LAYERS)] = 50
    layer_m: PositiveFloat | None = None
    sigma_m: PositiveFloat = 0.1
    angle_deg: Annotated[float, Field(gt=0, le=90)] = 65.0
    voxel_m: PositiveFloat | None = None
    cluster_m: PositiveFloat | None = None
    link_m: PositiveFloat | None = None
    min_branch_nodes: PositiveInt = 2
    forks_on_axes: bool = True
    plot: bool = False
    seed: NonNegativeInt = 0

    def predict(self, cloud: PointCloud) -> Skeleton:
        if not self.plot:
            return super().predict(cloud)
        from ..plot_trees import skeleton_of_plot

        return skeleton_of_plot(cloud, self.split_plot(cloud), self.for_one_tree())

    def split_plot(self, cloud: PointCloud) -> Ints:
        """The paper's own way to the trees of a plot: the id of each point, or 0."""
        from ..plot_trees import trees_of_plot

        return trees_of_plot(cloud, device=self.device)

    def for_one_tree(self) -> Self:
        """A copy with ``plot=False``."""
        return replace(self, plot=False)

    def _clusters_and_nodes(self, xyz: Floats) -> tuple[Clusters, Floats]:
        extent_m = float(np.ptp(xyz, axis=0).max())
        points = _thinned(xyz, self.voxel_m or extent_m / _VOXELS_PER_EXTENT)
        cluster_m = self.cluster_m or _CLUSTER_SPACINGS * point_spacing_m(points)
        clusters = cluster_layers(points, self._layer_count(float(np.ptp(points[:, 2]))), cluster_m)
        clusters = separate_trunk(clusters, grow_trunk(clusters, self.sigma_m, self.seed))
        centres = bisector_centres(clusters.points[:, :2], clusters.starts, self.sigma_m, self.seed)
        return clusters, np.column_stack([centres, clusters.middle_z])

    def _skeleton_of(self, cloud: PointCloud) -> Skeleton:
        xyz = cloud.xyz
        extent_m = float(np.ptp(xyz, axis=0).max())
        clusters, nodes = self._clusters_and_nodes(xyz)
        directions, radii_m = directions_and_radii(clusters, nodes)
        linked = link_upward(clusters, nodes, self.link_m or _LINK_EXTENT_SHARE * extent_m)
        parent = bridge_gaps(clusters, nodes, linked)
        supported = supported_links(clusters, nodes, parent, radii_m)
        turns = turns_deg(nodes, parent, directions)
        order = branch_orders(nodes, parent, turns, supported, clusters.is_trunk, self.angle_deg)
        # A node that is its own parent reaches no root, and is left out with all that it carries.
        rows = np.arange(len(nodes))
        kept = in_branches(parent, order, self.min_branch_nodes) & ((parent >= 0) | (rows == 0))
        skeleton = assemble(nodes, np.where(kept, parent, rows), radii_m, order)
        if not self.forks_on_axes:
            return skeleton
        cluster_of_node = KDTree(nodes).query(skeleton.xyz)[1]
        return with_forks_on_axes(skeleton, main_directions(clusters)[cluster_of_node], clusters.layer_m)

    def _layer_count(self, height_m: float) -> int:
        if self.layer_m is None:
            return self.layers
        if not 1.5 <= height_m / self.layer_m <= _MOST_LAYERS:
            raise UnsuitableCloudError(
                f"method.layer_m={self.layer_m:g} must cut this tree of {height_m:.3g} m into 2 to "
                f"{_MOST_LAYERS:,} layers. Change it, or check read.units and read.up."
            )
        return round(height_m / self.layer_m)


def _thinned(xyz: Floats, voxel_m: float) -> Floats:
    """Eq. 1, whose grid starts at the cloud's least coordinates."""
    corner = xyz.min(axis=0)
    points: Floats = corner + voxel_thin(xyz - corner, voxel_m)[0]
    return points
