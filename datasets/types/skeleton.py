"""The skeleton of a tree, or of each tree of a plot."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from .results import Result


@dataclass(frozen=True, eq=False)
class Skeleton(Result):
    """A rooted graph of branch centrelines. Each node but a root has an edge to its parent.

    Attributes:
        xyz: (m, 3) node positions, local metres.
        parent: (m,) row of each node's parent, which comes before it; -1 for a root.
        radius_m: (m,) of the edge that ends at each node. NaN where it is unknown.
        order: (m,) branch order; the stem has 0.
        unscored: Real twigs that a reference leaves out. Tracing them is neither right nor wrong.
        tree_id: (m,) the tree of each node, if there are several. No edge joins two trees.
        measured: (m,) whether each radius was fitted to points, and not assumed. None if that is unknown.
    """

    xyz: Floats
    parent: Ints
    radius_m: Floats
    order: Ints
    unscored: "Skeleton | None" = field(default=None, kw_only=True)
    tree_id: Ints | None = field(default=None, kw_only=True)
    measured: Bools | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name, dtype in (("xyz", float), ("parent", np.int64), ("radius_m", float), ("order", np.int64)):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=dtype))
        count = len(self.parent)
        if self.xyz.shape != (count, 3) or {self.parent.shape, self.radius_m.shape, self.order.shape} != {
            (count,)
        }:
            raise InputError(
                "A skeleton needs xyz of shape (m, 3), and parent, radius_m and order of shape (m,)."
            )
        if ((self.parent < -1) | (self.parent >= np.arange(count))).any():
            raise InputError("List each skeleton node after its parent, and give a root the parent -1.")
        if not isinstance(self.unscored, Skeleton | None):
            raise InputError("Give the unscored twigs as a Skeleton, with a root where each one starts.")
        for name, kind in (("tree_id", np.int64), ("measured", bool)):
            if (values := getattr(self, name)) is not None:
                if np.shape(values) != (count,):
                    raise InputError(f"Give a skeleton's {name} for each node, or leave it out.")
                object.__setattr__(self, name, np.asarray(values, dtype=kind))
        if self.tree_id is not None and (self.tree_id != self.tree_id[self.parent])[self.parent >= 0].any():
            raise InputError(
                "A skeleton node has another tree_id than its parent. Give each tree its own root."
            )

    @classmethod
    def joined(cls, trees: Mapping[int, "Skeleton"]) -> Self:
        """One skeleton of several trees, given by their ids."""
        parts = list(trees.values())
        counts = np.array([len(part.parent) for part in parts], dtype=np.int64)
        parent, radius_m, order = (
            np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])
            for name in ("parent", "radius_m", "order")
        )
        marks = [
            np.zeros(len(part.parent), bool) if part.measured is None else part.measured for part in parts
        ]
        return cls(
            np.concatenate([np.empty((0, 3)), *(part.xyz for part in parts)]),
            np.where(parent < 0, -1, parent + np.repeat(np.cumsum(counts) - counts, counts)),
            radius_m,
            order.astype(np.int64),
            tree_id=np.repeat(list(trees), counts),
            measured=np.concatenate(marks) if any(part.measured is not None for part in parts) else None,
        )

    def trees(self) -> dict[int, "Skeleton"]:
        """The skeleton of each tree, by its id. Without ids, this is tree 1."""
        if self.tree_id is None:
            return {1: self}
        rows = np.argsort(self.tree_id, kind="stable")
        ids, firsts = np.unique(self.tree_id[rows], return_index=True)
        return {
            tree_id: Skeleton(
                self.xyz[own],
                np.where(self.parent[own] < 0, -1, np.searchsorted(own, self.parent[own])),
                self.radius_m[own],
                self.order[own],
                measured=None if self.measured is None else self.measured[own],
            )
            for tree_id, own in zip(ids.tolist(), np.split(rows, firsts)[1:], strict=True)
        }

    def rotated(self, rotation: Floats) -> Self:
        return replace(
            self, xyz=self.xyz @ rotation.T, unscored=self.unscored and self.unscored.rotated(rotation)
        )
