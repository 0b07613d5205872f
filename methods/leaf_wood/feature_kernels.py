"""Compiled passes over each node's neighbours, which spare numpy a copy of every neighbour's values."""

import numpy as np

from ...datasets.arrays import Floats, Ints
from ..geometry.cpu.kernels import int64, kernel, step


@kernel
def mean_of_nearest(values: Floats, neighbours: Ints, count: int, means: Floats) -> None:
    for node in range(len(neighbours)):
        total = 0.0
        for rank in range(count):
            total += values[np.uint32(neighbours[node, rank])]
        means[node] = total / count


@kernel
def most_of_nearest(values: Floats, neighbours: Ints, count: int, most: Floats) -> None:
    for node in range(len(neighbours)):
        largest = values[np.uint32(neighbours[node, 0])]
        for rank in range(1, count):
            largest = max(largest, values[np.uint32(neighbours[node, rank])])
        most[node] = largest


@kernel
def mean_alignment(axes: Floats, others: Ints, means: Floats) -> None:
    """Of each node's unit axis with those of its ``others``, as the cosine without its sign."""
    for node in range(len(others)):
        total = 0.0
        for rank in range(others.shape[1]):
            other = np.uint32(others[node, rank])
            total += abs(
                axes[node, 0] * axes[other, 0]
                + axes[node, 1] * axes[other, 1]
                + axes[node, 2] * axes[other, 2]
            )
        means[node] = total / others.shape[1]


@step
def _first_of(link: Ints, node: int) -> int:
    while link[node] != node:
        link[node] = link[link[node]]
        node = link[node]
    return node


@kernel
def join_level_pieces(offsets: Ints, others: Ints, level: Ints, piece: Ints) -> None:
    """Numbers the connected pieces of a symmetric graph in which only edges within a ``level`` count."""
    for node in range(len(piece)):
        piece[node] = own = node
        for edge in range(offsets[node], offsets[node + 1]):
            if others[edge] < node and level[others[edge]] == level[node]:
                other = _first_of(piece, int64(others[edge]))
                piece[max(own, other)] = own = min(own, other)
    count = 0
    for node in range(len(piece)):  # each links to an earlier one, which has its number by now
        is_first = piece[node] == node
        piece[node] = count if is_first else piece[piece[node]]
        count += is_first
