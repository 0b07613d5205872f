"""The branches of a skeleton. Nothing here depends on how closely its nodes are spaced."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Bools, Floats, Ints
from .skeleton import Skeleton

# Long enough to leave a thick stem and outweigh centimetres of noise, short against the bend of a limb.
ANGLE_REACH_M = 0.3


@dataclass(frozen=True, eq=False)
class Branches:
    """Chains of nodes of equal order, the stem included. Each starts at the node that carries it.

    Attributes:
        of_node: (m,) the branch of each node of the skeleton.
        along_m: (m,) how far along its branch each node lies.
        order: (b,)
        parent: (b,) the branch that carries each; -1 for one that starts at a root.
        insertion: (b,) the node that each starts at.
        length_m: (b,) along the centreline, from the insertion.
        inserted_at_m: (b,) how far along its parent each starts.
        start: (b,) where each begins in ``path_xyz`` and ``path_m``.
        path_xyz: The polylines, one after another.
        path_m: A distance that grows along them, with a gap between two branches.
    """

    of_node: Ints
    along_m: Floats
    order: Ints
    parent: Ints
    insertion: Ints
    length_m: Floats
    inserted_at_m: Floats
    start: Ints
    path_xyz: Floats
    path_m: Floats

    def __len__(self) -> int:
        return len(self.order)

    def points_at(self, branch: Ints, along_m: Floats) -> Floats:
        """Positions this far along these branches, or at their ends."""
        if not len(branch):
            return np.empty((0, 3))
        at_m = self.path_m[self.start[branch]] + np.clip(along_m, 0, self.length_m[branch])
        return np.column_stack([np.interp(at_m, self.path_m, values) for values in self.path_xyz.T])

    def angles_deg(self, reach_m: float = ANGLE_REACH_M) -> Floats:
        """Between two chords: a branch's first ``reach_m``, and its parent from as far before it to as far after.

        A chord stops where its branch does. The angle runs from 0 to 180, and is NaN without a parent.
        """
        own, parent, at_m = np.arange(len(self)), self.parent, self.inserted_at_m
        chord = self.points_at(own, np.full(len(self), reach_m)) - self.path_xyz[self.start]
        axis = self.points_at(parent, at_m + reach_m) - self.points_at(parent, at_m - reach_m)
        angle = np.arctan2(np.linalg.norm(np.cross(chord, axis), axis=1), (chord * axis).sum(axis=1))
        return np.where((parent >= 0) & chord.any(axis=1) & axis.any(axis=1), np.degrees(angle), np.nan)


def branches_of(skeleton: Skeleton) -> Branches:
    """Of several children of a node's own order, the one that carries the most length continues its branch."""
    parent, order = skeleton.parent, skeleton.order
    lengths_m = edge_lengths_m(skeleton.xyz, parent)
    continues = _heirs(parent, lengths_m, eligible=order == order[parent])
    first = np.flatnonzero(~continues)
    owners, places_m = (np.cumsum(~continues) - 1).tolist(), lengths_m.tolist()  # lists loop faster
    for node, above in zip(np.flatnonzero(continues).tolist(), parent[continues].tolist(), strict=True):
        owners[node] = owners[above]
        places_m[node] += places_m[above]
    of_node, along_m = np.array(owners, np.int64), np.array(places_m, float)
    length_m = np.zeros(len(first))
    np.maximum.at(length_m, of_node, along_m)

    is_carried = parent[first] >= 0
    insertion = np.where(is_carried, parent[first], first)
    branch = np.concatenate([np.arange(len(first)), of_node])
    rows = np.argsort(branch, kind="stable")
    offset_m = np.cumsum(length_m + 1) - (length_m + 1)
    return Branches(
        of_node=of_node,
        along_m=along_m,
        order=order[first],
        insertion=insertion,
        parent=np.where(is_carried, of_node[insertion], -1),
        length_m=length_m,
        inserted_at_m=along_m[insertion],
        start=np.searchsorted(branch[rows], np.arange(len(first))),
        path_xyz=np.concatenate([skeleton.xyz[insertion], skeleton.xyz])[rows],
        path_m=(offset_m[branch] + np.concatenate([np.zeros(len(first)), along_m]))[rows],
    )


def branch_columns(skeleton: Skeleton) -> dict[str, Array]:
    """One row per branch. ``x``, ``y`` and ``z`` are its insertion; ``height_m`` counts from its tree's lowest root."""
    branches = branches_of(skeleton)
    insertion = branches.path_xyz[branches.start]
    tree_id = np.ones(len(skeleton.parent)) if skeleton.tree_id is None else skeleton.tree_id
    ids, tree = np.unique(tree_id, return_inverse=True)
    foot_z, is_root = np.full(len(ids), np.inf), skeleton.parent < 0
    np.minimum.at(foot_z, tree[is_root], skeleton.xyz[is_root, 2])
    columns: dict[str, Array] = {
        "branch_id": np.arange(len(branches)),
        "parent_id": branches.parent,
        "order": branches.order,
        "length_m": branches.length_m,
        "angle_deg": branches.angles_deg(),
        "height_m": insertion[:, 2] - foot_z[tree[branches.insertion]],
        **dict(zip("xyz", insertion.T, strict=True)),
    }
    return columns if skeleton.tree_id is None else columns | {"tree_id": tree_id[branches.insertion]}


def edge_lengths_m(xyz: Floats, parent: Ints) -> Floats:
    """From each node to its parent; 0 for a root."""
    return np.where(parent < 0, 0.0, np.linalg.norm(xyz - xyz[parent], axis=1))


def carried_lengths_m(parent: Ints, lengths_m: Floats) -> Floats:
    """The length of each node's edge and of all that grows from it."""
    carried_m = [*lengths_m.tolist(), 0.0]  # the last entry serves the roots' -1
    for node, above in reversed(list(enumerate(parent.tolist()))):
        carried_m[above] += carried_m[node]
    return np.array(carried_m[:-1])


def orders_by_length(xyz: Floats, parent: Ints) -> Ints:
    """At a fork, the child that carries the most length keeps the order. Parents must come first."""
    continues = _heirs(parent, edge_lengths_m(xyz, parent), eligible=parent >= 0)
    return orders_from_steps(parent, ~continues)


def orders_from_steps(parent: Ints, starts_branch: Bools) -> Ints:
    order = np.zeros(len(parent), dtype=np.int64)
    for node in np.flatnonzero(parent >= 0).tolist():
        order[node] = order[parent[node]] + starts_branch[node]
    return order


def _heirs(parent: Ints, lengths_m: Floats, eligible: Bools) -> Bools:
    """Marks, among the eligible children of each node, the one that carries the most length."""
    carried_m = carried_lengths_m(parent, lengths_m)
    children = np.flatnonzero(eligible & (parent >= 0))
    children = children[np.argsort(-carried_m[children].round(9), kind="stable")]
    is_heir = np.zeros(len(parent), dtype=bool)
    is_heir[children[np.unique(parent[children], return_index=True)[1]]] = True
    return is_heir
