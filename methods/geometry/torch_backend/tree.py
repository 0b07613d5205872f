"""A k-d tree whose leaves all have the same size, so that they stack into dense batches."""

import math
from collections.abc import Iterator

import torch
from torch import Tensor

_LARGEST_LEAF = 24
# A search goes down this many binary levels at a step: fewer, wider tensor operations.
_LEVELS_PER_STEP = 3


class LeafTree:
    """Median splits along the longest side, which adapt to any density.

    Attributes:
        coordinates: (3, leaves + 1, leaf_size). Spare slots, and the whole last leaf, lie at infinity.
        indices: (leaves + 1, leaf_size) row of each slot in the input; n in spare slots.
        centres: (3, leaves) centroids.
    """

    def __init__(self, points: Tensor) -> None:
        """``points`` is (3, n) float64."""
        self._points, count, self.device = points, points.shape[1], points.device
        self.depth = max(0, math.ceil(math.log2(count / _LARGEST_LEAF)))
        self.leaf_count = 1 << self.depth
        self.leaf_size = -(-count // self.leaf_count)

        # Copies of real points fill the spare slots while splitting, so that they widen no box.
        spare = self.leaf_count * self.leaf_size - count
        copied = torch.arange(spare, device=self.device) * count // max(spare, 1)
        slots, order = self._split(torch.cat([points, points[:, copied]], dim=1))
        self._boxes = _nested_boxes(slots.amin(2), slots.amax(2))
        self.centres = slots.mean(2)
        self.has_pile = bool((slots == slots[:, :, :1]).all(2).all(0).any())

        slots.masked_fill_(order >= count, math.inf)
        self.coordinates = torch.cat([slots, torch.full_like(slots[:, :1], math.inf)], dim=1)
        self.indices = torch.cat([order.clamp_(max=count), torch.full_like(order[:1], count)])

    def _split(self, slots: Tensor) -> tuple[Tensor, Tensor]:
        order = torch.arange(slots.shape[1], device=self.device)
        self._planes: list[tuple[Tensor, Tensor]] = []
        for level in range(self.depth):
            nodes = slots.view(3, 1 << level, -1)
            axes = (nodes.amax(2) - nodes.amin(2)).argmax(0)
            along = nodes[axes, torch.arange(1 << level, device=self.device)]
            middle = along.shape[1] // 2
            plane = along.kthvalue(middle, dim=1, keepdim=True).values
            moves = _halving_moves(along, plane)
            self._planes.append((axes, plane[:, 0]))
            slots = torch.empty_like(slots).scatter_(1, moves.expand(3, -1), slots)
            order = torch.empty_like(order).scatter_(0, moves, order)
        return slots.view(3, self.leaf_count, -1), order.view(self.leaf_count, -1)

    def sorted_by_home(self, queries: Tensor) -> tuple[Tensor, Tensor]:
        """The leaves whose cells hold the (3, m) queries, ascending, and the queries' rows in that order."""
        if queries is self._points:
            homes, slots = (self.indices < queries.shape[1]).nonzero(as_tuple=True)
            return homes, self.indices[homes, slots]
        nodes = torch.zeros(queries.shape[1], dtype=torch.int64, device=self.device)
        for axes, planes in self._planes:
            along = queries.gather(0, axes.index_select(0, nodes)[None])[0]
            nodes = 2 * nodes + (along > planes.index_select(0, nodes))
        homes, rows = nodes.sort(stable=True)
        return homes, rows

    def leaves_in_reach(
        self, queries: Tensor, squared_reach: Tensor, budget: int
    ) -> Iterator[tuple[Tensor, Tensor]]:
        """Yields (query, leaf) pairs, sorted by query; all pairs of one query come in the same batch.

        A step tests at most ``budget`` boxes, unless a single query needs more.
        """
        rows = torch.arange(queries.shape[1], device=self.device)
        pending = [(0, rows, torch.zeros_like(rows))]
        while pending:
            step, rows, nodes = pending.pop()
            if not len(rows):
                continue
            if step == len(self._boxes):
                yield rows, nodes
                continue
            low, high = self._boxes[step]
            fan = low.shape[2]
            if len(rows) * fan > budget and bool(rows[0] != rows[-1]):
                cut = int((rows <= (rows[0] + rows[-1]) // 2).sum())
                pending += [(step, rows[cut:], nodes[cut:]), (step, rows[:cut], nodes[:cut])]
                continue
            gaps = []
            for axis in range(3):
                along = queries[axis].index_select(0, rows)[:, None]
                below = low[axis].index_select(0, nodes).sub_(along)
                above = high[axis].index_select(0, nodes).sub_(along)
                gaps.append(torch.minimum(below.clamp_(min=0), above))
            reached = squared_length(gaps) <= squared_reach.index_select(0, rows)[:, None]
            pairs, children = reached.nonzero(as_tuple=True)
            nodes = nodes.index_select(0, pairs) * fan + children
            pending.append((step + 1, rows.index_select(0, pairs), nodes))

    def offsets(self, queries: Tensor, leaves: Tensor) -> list[Tensor]:
        """x, y and z from (3, m) queries to the slots of their (m, c) leaves, each (m, c * leaf_size)."""
        flat = leaves.flatten()
        return [
            self.coordinates[axis].index_select(0, flat).view(len(leaves), -1).sub_(queries[axis, :, None])
            for axis in range(3)
        ]

    def indices_at(self, leaves: Tensor, columns: Tensor) -> Tensor:
        """The input rows behind some columns of ``offsets``."""
        return self.indices.index_select(0, leaves.flatten()).view(len(leaves), -1).gather(1, columns)


def squared_length(offsets: list[Tensor]) -> Tensor:
    """Overwrites its input. Boxes and points round alike here, so that pruning never loses a point."""
    x, y, z = offsets
    return x.mul_(x).add_(y.mul_(y)).add_(z.mul_(z))


def _halving_moves(along: Tensor, plane: Tensor) -> Tensor:
    """The flat position that each value moves to, so that each row's lower half comes first."""
    rows, width = along.shape
    lower, level = along < plane, along == plane
    lower |= level & (level.cumsum(1) <= width // 2 - lower.sum(1, keepdim=True))
    rank = lower.cumsum(1)
    columns = torch.arange(width, device=along.device)
    moves = torch.where(lower, rank - 1, (width // 2 + columns) - rank)
    return moves.add_(torch.arange(rows, device=along.device)[:, None] * width).flatten()


def _nested_boxes(low: Tensor, high: Tensor) -> list[tuple[Tensor, Tensor]]:
    """From the root down, the (3, parents, children) corners of the boxes that each search step tests."""
    boxes = []
    while low.shape[1] > 1:
        fan = min(1 << _LEVELS_PER_STEP, low.shape[1])
        low, high = low.view(3, -1, fan), high.view(3, -1, fan)
        boxes.append((low, high))
        low, high = low.amin(2), high.amax(2)
    return boxes[::-1]
