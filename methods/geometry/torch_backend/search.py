"""Exact searches of a ``LeafTree``, as dense blocks of bounded size."""

import math
from collections.abc import Iterator

import torch
from torch import Tensor

from .tree import LeafTree, squared_length

# The first bound on the k-th distance comes from nearby leaves with at least this many times k slots.
_HOME_SURPLUS = 3
# Queries per chunk are the budget over this: about the boxes that one query tests in a step.
_BOXES_PER_QUERY = 16


def nearest_blocks(
    points: Tensor, queries: Tensor, k: int, budget: int
) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """Yields query rows with the (rows, k) indices and squared distances of their nearest points."""
    tree, kept = LeafTree(points), None
    if tree.has_pile:
        # Every copy of a point ties with every other, which would make the search quadratic.
        kept = _first_copies(points, k)
        tree = LeafTree(points[:, kept])
    homes, order = tree.sorted_by_home(queries)
    occupied, home_rows = torch.unique_consecutive(homes, return_inverse=True)
    around = _leaves_around(tree, occupied, k, budget)
    for chunk, chunk_homes in zip(_chunks(order, budget), _chunks(home_rows, budget), strict=True):
        chunk_queries = queries[:, chunk]
        reach = _kth_distance_near_home(tree, chunk_queries, chunk_homes, around, k, budget)
        for rows, leaves in _dense_blocks(tree, chunk_queries, reach, budget):
            squared = squared_length(tree.offsets(chunk_queries[:, rows], leaves))
            indices, squared = _smallest(tree, leaves, squared, k)
            yield chunk[rows], indices if kept is None else kept[indices], squared


def ball_blocks(
    tree: LeafTree, queries: Tensor, radius_m: float, budget: int
) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """Yields query rows, their leaves, and which slots of those lie in the ball. May skip empty balls."""
    # Finite, so that the spare slots at infinity stay outside.
    squared_radius = min(radius_m * radius_m, torch.finfo(torch.float64).max)
    _, order = tree.sorted_by_home(queries)
    for chunk in _chunks(order, budget):
        chunk_queries = queries[:, chunk]
        reach = torch.full_like(chunk_queries[0], squared_radius)
        for rows, leaves in _dense_blocks(tree, chunk_queries, reach, budget):
            squared = squared_length(tree.offsets(chunk_queries[:, rows], leaves))
            yield chunk[rows], leaves, squared <= squared_radius


def _chunks(per_query: Tensor, budget: int) -> tuple[Tensor, ...]:
    """Give the queries in tree order, so that a chunk reads memory that lies together."""
    return torch.split(per_query, max(1, budget // _BOXES_PER_QUERY))


def _leaves_around(tree: LeafTree, homes: Tensor, k: int, budget: int) -> Tensor:
    """Per home leaf, the nearest leaves. They bound more tightly than its siblings, which lie to one side."""
    count = min(math.ceil(_HOME_SURPLUS * k / tree.leaf_size), tree.leaf_count)
    around = homes[:, None].repeat(1, count)
    if count > 1:
        for rows, leaves, _ in nearest_blocks(tree.centres, tree.centres[:, homes], count, budget):
            around[rows] = leaves
    return around


def _kth_distance_near_home(
    tree: LeafTree, queries: Tensor, homes: Tensor, around: Tensor, k: int, budget: int
) -> Tensor:
    """An upper bound on each query's squared distance to its k-th neighbour. ``homes`` index ``around``."""
    size = max(1, budget // (around.shape[1] * tree.leaf_size))
    bounds = []
    for part, home in zip(torch.split(queries, size, dim=1), torch.split(homes, size), strict=True):
        squared = squared_length(tree.offsets(part, around[home]))
        bounds.append(squared.topk(k, dim=1, largest=False, sorted=False).values.amax(1))
    return torch.cat(bounds)


def _dense_blocks(
    tree: LeafTree, queries: Tensor, squared_reach: Tensor, budget: int
) -> Iterator[tuple[Tensor, Tensor]]:
    """Yields queries that reach about as many leaves, with those leaves, padded with the empty one."""
    for pair_rows, pair_leaves in tree.leaves_in_reach(queries, squared_reach, budget):
        rows, counts = torch.unique_consecutive(pair_rows, return_counts=True)
        starts = counts.cumsum(0) - counts
        # Rounding up to three binary digits wastes under a quarter and leaves few distinct widths.
        step = 1 << (torch.frexp(counts.double()).exponent.long() - 3).clamp_(min=0)
        widths, order = ((counts + step - 1) // step * step).sort(stable=True)
        widths, sizes = widths.unique_consecutive(return_counts=True)
        for width, alike in zip(widths.tolist(), order.split(sizes.tolist()), strict=True):
            columns = torch.arange(width, device=tree.device)
            for block in alike.split(max(1, budget // (width * tree.leaf_size))):
                leaves = pair_leaves.take((starts[block, None] + columns).clamp_(max=len(pair_leaves) - 1))
                yield rows[block], leaves.masked_fill_(columns >= counts[block, None], tree.leaf_count)


def _smallest(tree: LeafTree, leaves: Tensor, squared: Tensor, k: int) -> tuple[Tensor, Tensor]:
    """The first k of each row by distance, then index. Only rows with ties pay for the second key."""
    best, columns = squared.topk(min(k + 1, squared.shape[1]), dim=1, largest=False)
    indices = tree.indices_at(leaves, columns)
    ties = best[:, 1:] == best[:, :-1]
    tied = ties.any(1).nonzero()[:, 0]
    if len(tied):
        indices[tied] = _by_distance_then_index(indices[tied], best[tied])
        # A tie for the last place may involve points that topk left out.
        last = ties[:, k - 1 :].any(1).nonzero()[:, 0]
        if len(last):
            everyone = tree.indices[leaves[last]].flatten(1)
            indices[last, :k] = _by_distance_then_index(everyone, squared[last])[:, :k]
    return indices[:, :k], best[:, :k]


def _by_distance_then_index(indices: Tensor, squared: Tensor) -> Tensor:
    indices, order = indices.sort(dim=1)
    return indices.gather(1, squared.gather(1, order).argsort(dim=1, stable=True))


def _first_copies(points: Tensor, k: int) -> Tensor:
    """Ascending rows of the points, without those that repeat k earlier ones."""
    order = torch.arange(points.shape[1], device=points.device)
    for along in points:
        order = order[along[order].argsort(stable=True)]
    in_order = points[:, order]
    keep = torch.ones_like(order, dtype=torch.bool)
    keep[k:] = (in_order[:, k:] != in_order[:, :-k]).any(0)
    return order[keep].sort().values
