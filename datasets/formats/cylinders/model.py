"""Joins the cylinders of a model into a graph of centrelines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints

# Files round their numbers, so places that are nearer than this share of a cylinder's length are one.
_SAME_PLACE_SHARE = 0.01


class FileNodes(NamedTuple):
    """A graph in its file's coordinates and units. ``parent`` is a row, or -1."""

    coordinates: Floats
    parent: Ints
    radius: Floats
    order: Floats | None
    tree_id: Floats | None = None


@dataclass(frozen=True, eq=False)
class Cylinders:
    """In the file's coordinates and units. ``parent`` is a row, or -1; the stem has the ``order`` 0."""

    start: Floats
    end: Floats
    radius: Floats
    parent: Ints
    order: Floats | None
    tree_id: Floats | None = None

    def nodes(self) -> FileNodes:
        """A node at the end of each cylinder, with its radius and order.

        A branch that starts at the bark is led to the nearest point on its parent's axis, which gets a node. A
        cylinder that continues its parent starts at that one's end, unless a gap lies between them.
        """
        places: list[Floats] = []
        parents: list[int] = []
        owners: list[int] = []
        same_place = _SAME_PLACE_SHARE * np.linalg.norm(self.end - self.start, axis=1)

        def node_at(place: Floats, parent: int, cylinder: int) -> int:
            if parent >= 0 and np.linalg.norm(place - places[parent]) <= same_place[cylinder]:
                return parent
            places.append(place)
            parents.append(parent)
            owners.append(cylinder)
            return len(places) - 1

        along, keeps_start = self._joints()
        children: dict[int, list[int]] = {}
        for child in np.argsort(along, kind="stable").tolist():
            children.setdefault(int(self.parent[child]), []).append(child)
        queue = [(root, -1) for root in children.get(-1, ())]
        for cylinder, node in queue:  # grows as it is walked
            if keeps_start[cylinder]:
                node = node_at(self.start[cylinder], node, cylinder)
            base, end = places[node], self.end[cylinder]
            for child in children.get(cylinder, ()):
                node = node_at(base + along[child] * (end - base), node, cylinder)
                queue.append((child, node))
            node_at(end, node, cylinder)
        if len(queue) < len(self.parent):
            raise ValueError("some cylinders form a loop")
        order, tree_id = (None if each is None else each[owners] for each in (self.order, self.tree_id))
        coordinates = np.reshape(places, (-1, 3))
        return FileNodes(coordinates, np.array(parents, np.int64), self.radius[owners], order, tree_id)

    def _joints(self) -> tuple[Floats, Bools]:
        """At what share of its parent's length each cylinder joins it, and whether its own start is a node."""
        base, axis = self.start[self.parent], (self.end - self.start)[self.parent]
        length = np.maximum(np.linalg.norm(axis, axis=1), np.finfo(float).eps)
        along = ((self.start - base) * axis).sum(axis=1) / length**2
        is_root = self.parent < 0
        continues = ~is_root & (self.order is not None and self.order == self.order[self.parent])
        has_gap = (along - 1) * length > self.radius
        along = np.where(continues | (along > 1 - _SAME_PLACE_SHARE), 1, np.maximum(along, 0))
        return np.where(is_root, 0, along), ~continues | has_gap
