"""Loops over the links between clumps. Those of clump ``i`` are ``starts[i]:starts[i + 1]``."""

import heapq

import numpy as np

from .....datasets.arrays import Floats, Ints
from ....geometry.cpu.kernels import kernel

LENGTH, WORST_LINK, DESCENT, RISE = range(4)


@kernel
def spread_routes(
    starts: Ints,
    ends: Ints,
    link_costs: Floats,
    xyz: Floats,
    trees: Ints,
    costs: Floats,
    previous: Ints,
    trails: Floats,
) -> None:
    """Dijkstra's search, in which each clump keeps its cheapest route from each of several trees.

    ``trees`` and ``costs`` are (clumps, slots), and come with the sources in slot 0. ``previous`` gets the clump
    before on each route, and ``trails`` its four measures.
    """
    slots = trees.shape[1]
    heap = [(costs[clump, 0], clump * slots) for clump in range(len(trees)) if trees[clump, 0] >= 0]
    heapq.heapify(heap)
    while heap:
        cost, place = heapq.heappop(heap)
        clump, slot = place // slots, place % slots
        if cost != costs[clump, slot]:
            continue
        tree = trees[clump, slot]
        for link in range(starts[clump], starts[clump + 1]):
            other, further, into = ends[link], cost + link_costs[link], 0
            for rival in range(slots):
                if trees[other, rival] == tree:
                    into = rival
                    break
                if costs[other, rival] > costs[other, into]:
                    into = rival
            if further >= costs[other, into]:
                continue
            trees[other, into], costs[other, into], previous[other, into] = tree, further, clump
            dx, dy = xyz[other, 0] - xyz[clump, 0], xyz[other, 1] - xyz[clump, 1]
            dz = xyz[other, 2] - xyz[clump, 2]
            trails[other, into, LENGTH] = trails[clump, slot, LENGTH] + np.sqrt(dx * dx + dy * dy + dz * dz)
            trails[other, into, WORST_LINK] = max(trails[clump, slot, WORST_LINK], link_costs[link])
            trails[other, into, DESCENT] = trails[clump, slot, DESCENT] + max(-dz, 0.0)
            trails[other, into, RISE] = trails[clump, slot, RISE] + dz
            heapq.heappush(heap, (further, other * slots + into))


@kernel
def mean_of_neighbours(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    trees: Ints,
    shares: Floats,
    means: Floats,
    first: int,
    stop: int,
) -> None:
    """For each clump and slot, the weighted mean share that the clump's neighbours give to the same tree."""
    sums = np.zeros(trees.max() + 2)
    for clump in range(first, stop):
        total = 1e-9
        for slot in range(trees.shape[1]):
            sums[trees[clump, slot]] = 0.0
        for link in range(starts[clump], starts[clump + 1]):
            other, weight = ends[link], weights[link]
            total += weight
            for slot in range(trees.shape[1]):
                sums[trees[other, slot]] += weight * shares[other, slot]
        for slot in range(trees.shape[1]):
            means[clump, slot] = sums[trees[clump, slot]] / total


@kernel
def add_towards_roots(order: Ints, previous: Ints, loads: Floats) -> None:
    """Each clump's load comes to hold those of all beyond it. ``order`` starts with the farthest."""
    for clump in order:
        if previous[clump] >= 0:
            loads[previous[clump]] += loads[clump]
