"""A reference skeleton in a file beside each cloud."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..formats.reading import Scan
from ..formats.skeleton_reading import read_skeleton
from ..types.cloud import PointCloud
from ..types.skeleton import Skeleton
from .kind import Place, ReferenceKind


@dataclass(frozen=True, kw_only=True)
class SkeletonFiles(ReferenceKind):
    """The file has the units and up axis of its cloud.

    Attributes:
        centred: Its coordinates count from the mean of the cloud.
        clip_below_cloud: What lies below the cloud's lowest point is cut off.
        radii: False if the file's radii are no measurements. Radii and volume are then not scored.
    """

    key = "skeletons"
    task = "skeleton"

    file: str
    centred: bool = False
    clip_below_cloud: bool = False
    radii: bool = True

    @property
    def file_templates(self) -> tuple[str, ...]:
        return (self.file,)

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Skeleton]:
        cloud, path = scan.cloud, place.path_of(self.file)
        frame = replace(cloud.frame, origin_m=tuple(-cloud.xyz.mean(axis=0))) if self.centred else cloud.frame
        skeleton = read_skeleton(path, frame)
        low, high = cloud.xyz.min(axis=0), cloud.xyz.max(axis=0)
        margin = 0.1 * (high - low).max()
        if (skeleton.xyz.min(axis=0) > high + margin).any() or (
            skeleton.xyz.max(axis=0) < low - margin
        ).any():
            raise InputError(
                f"{path} lies outside its cloud. Give both the same frame and units, or check "
                "dataset.skeletons.centred."
            )
        if self.clip_below_cloud:
            skeleton = _above(skeleton, low[2])
        if not self.radii:
            skeleton = replace(skeleton, radius_m=np.full(len(skeleton.parent), np.nan))
        return cloud, skeleton


def _above(skeleton: Skeleton, floor_z: float) -> Skeleton:
    """An edge that crosses the floor ends there, in a new node."""
    xyz, parent = skeleton.xyz, skeleton.parent
    is_above = xyz[:, 2] >= floor_z
    crosses = (parent >= 0) & (is_above != is_above[parent])
    # Each node has two slots: one for the crossing on its edge, then its own.
    kept = np.column_stack([crosses, is_above]).ravel()
    row_of_slot = np.where(kept, np.cumsum(kept) - 1, -1).reshape(-1, 2)
    parent_row = np.where(parent >= 0, row_of_slot[parent, 1], -1)
    parents = np.column_stack([parent_row, np.where(crosses, row_of_slot[:, 0], parent_row)]).ravel()
    span = xyz[parent] - xyz
    share = (floor_z - xyz[:, 2]) / np.where(crosses, span[:, 2], 1)
    positions = np.hstack([xyz + share[:, None] * span, xyz]).reshape(-1, 3)
    node = np.flatnonzero(kept) // 2
    tree_id = None if skeleton.tree_id is None else skeleton.tree_id[node]
    return Skeleton(
        positions[kept], parents[kept], skeleton.radius_m[node], skeleton.order[node], tree_id=tree_id
    )
