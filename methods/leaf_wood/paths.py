"""The skeleton that is left when the ends are cut off all shortest paths."""

import numpy as np
from scipy.sparse import csr_array

from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.compiling.kernel import compiled
from ..geometry import connected_components
from ..geometry.graphs import shortest_path_tree

# A piece of the graph with a smaller share of the points may be noise, and cannot hold the root.
_SOUND_PIECE_SHARE = 0.01


def lowest_sound_point(graph: csr_array, points: Floats) -> int:
    """The lowest point in any sizeable piece of the graph, or of all points if no piece is sizeable."""
    pieces = connected_components(graph)
    sound = np.bincount(pieces)[pieces] >= _SOUND_PIECE_SHARE * len(points)
    return int(np.where(sound | ~sound.any(), points[:, 2], np.inf).argmin())


def trimmed_paths(graph: csr_array, root: int, steps: int) -> Bools:
    """The nodes left on some path from the root after every path loses its last ``steps`` nodes.

    Those are the nodes with a descendant ``steps`` edges away, so no path needs to be listed.
    """
    _, parents, order = shortest_path_tree(graph, np.array([root]))
    heights: Ints = _subtree_heights(parents, order)
    return heights >= steps


@compiled()
def _subtree_heights(parents: Ints, parents_first: Ints) -> Ints:
    heights = np.zeros(len(parents), np.int32)
    for position in range(len(parents_first) - 1, -1, -1):
        node = parents_first[position]
        parent = parents[node]
        if parent >= 0 and heights[parent] <= heights[node]:
            heights[parent] = heights[node] + 1
    return heights
