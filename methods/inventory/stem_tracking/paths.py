"""Paths of small gaps through a cloud. A link costs its length squared, so many short links beat a long one."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours
from ...geometry.cpu.kernels import kernel, step


class Links(NamedTuple):
    """Those of point ``i`` are ``starts[i]:starts[i + 1]``. Every link runs both ways."""

    starts: Ints
    ends: Ints
    lengths_m: Floats


def link_neighbours(xyz: Floats, k: int, longest_m: float, device: str) -> Links:
    """Joins each point to its ``k`` nearest others."""
    nearest, distances_m = nearest_neighbours(xyz, k + 1, device=device)
    farthest_m = distances_m[:, -1].copy()
    cursors = np.zeros(len(xyz) + 1, np.int64)
    _list_links(nearest, distances_m, farthest_m, longest_m, cursors[1:], nearest[0, :0], farthest_m[:0])
    starts = np.cumsum(cursors)
    links = Links(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32))
    _list_links(nearest, distances_m, farthest_m, longest_m, starts.copy(), links.ends, links.lengths_m)
    return links


class CheapestPaths:
    """Gives each point to the source with the cheapest path to it. Sources can be added later."""

    def __init__(self, links: Links) -> None:
        self._links = links
        self._costs = np.full(len(links.starts) - 1, np.inf)
        self._owners = np.zeros(len(self._costs), np.int32)

    def grow(self, sources: Ints) -> Ints:
        """Every point's owner, or 0. ``sources`` holds a number at each source, and 0 elsewhere."""
        new = np.flatnonzero((sources > 0) & (self._costs > 0))
        self._costs[new], self._owners[new] = 0.0, sources[new]
        # A point enters the heap at most once for each of its links. Untouched pages cost no memory.
        room = len(new) + len(self._links.ends) + 1
        heap_costs, heap_points = np.zeros(room), np.empty(room, np.int32)
        heap_points[: len(new)] = new
        _spread(*self._links, self._costs, self._owners, heap_costs, heap_points, len(new))
        return self._owners.copy()


@kernel
def _list_links(
    nearest: Ints,
    distances_m: Floats,
    farthest_m: Floats,
    longest_m: float,
    cursors: Ints,
    ends: Ints,
    lengths_m: Floats,
) -> None:
    """Writes each point's links at its cursor. With no room to write in, it only counts them."""
    for point in range(len(nearest)):
        for rank in range(nearest.shape[1]):
            other, length_m = nearest[point, rank], distances_m[point, rank]
            if other == point or length_m > longest_m:
                continue
            if len(ends):
                ends[cursors[point]], lengths_m[cursors[point]] = other, length_m
            cursors[point] += 1
            if length_m >= farthest_m[other]:  # The other may not list this one.
                if len(ends):
                    ends[cursors[other]], lengths_m[cursors[other]] = point, length_m
                cursors[other] += 1


@kernel
def _spread(
    starts: Ints,
    ends: Ints,
    lengths_m: Floats,
    costs: Floats,
    owners: Ints,
    heap_costs: Floats,
    heap_points: Ints,
    size: int,
) -> None:
    """Dijkstra's search from the ``size`` points in the heap. Unlike scipy's, it can carry on from an earlier one."""
    while size:
        cost, point = heap_costs[0], heap_points[0]
        size -= 1
        _drop_first(heap_costs, heap_points, size)
        if cost > costs[point]:
            continue
        for link in range(starts[point], starts[point + 1]):
            other, length_m = ends[link], np.float64(lengths_m[link])
            further = cost + length_m * length_m
            if further < costs[other]:
                costs[other], owners[other] = further, owners[point]
                _rise(heap_costs, heap_points, size, further, other)
                size += 1


@step
def _drop_first(costs: Floats, points: Ints, size: int) -> None:
    """The hole sinks to the bottom, and the entry at ``size``, just beyond the heap, rises from there."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += costs[child + 1] < costs[child]
        costs[hole], points[hole] = costs[child], points[child]
        hole = child
    _rise(costs, points, hole, costs[size], points[size])


@step
def _rise(costs: Floats, points: Ints, hole: int, cost: float, point: int) -> None:
    while hole and costs[(hole - 1) >> 1] > cost:
        parent = (hole - 1) >> 1
        costs[hole], points[hole] = costs[parent], points[parent]
        hole = parent
    costs[hole], points[hole] = cost, point
