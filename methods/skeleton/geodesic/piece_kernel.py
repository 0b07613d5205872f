"""The kernel that finds the connected pieces of each slice."""

import numpy as np

from ....datasets.arrays import Ints
from ....datasets.compiling.kernel import compiled, linked


@compiled()
def pieces_of_slices(level: Ints, start: Ints, end: Ints, ahead: Ints) -> Ints:
    """Labels that points of one level share if edges join them, at that level or up to ``ahead`` beyond it.

    Edges run from their lower level to their higher, and are sorted by the lower.
    """
    piece, leader, seen_at = np.arange(len(level)), np.arange(len(level)), np.full(len(level), -1)
    farthest = ahead.max() if len(ahead) else 0
    first = 0
    while first < len(start):
        here, edge = level[start[first]], first
        while edge < len(start) and level[start[edge]] <= here + farthest:
            if level[end[edge]] <= here + ahead[edge]:
                for point in (start[edge], end[edge]):
                    if seen_at[point] != here:
                        seen_at[point], leader[point] = here, point
                leader[_root(leader, end[edge])] = _root(leader, start[edge])
            edge += 1
        while first < len(start) and level[start[first]] == here:
            for point in (start[first], end[first]):
                if level[point] == here and seen_at[point] == here:
                    piece[point] = _root(leader, point)
            first += 1
    return piece


@linked()
def _root(leader: Ints, point: int) -> int:
    while leader[point] != point:
        leader[point] = leader[leader[point]]
        point = leader[point]
    return point
