"""Cross-sections along the main path, and the branches that leave them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import connected_components, nearest_neighbours
from .paths import StalkPaths

SLICES = 100
# In links of the graph. A strip that a hole parts from a sparse blade stays closer to it than this.
BRANCH_CLEARANCE = 4.0
# Nor does a strip stray by this share of its length.
DIVERGENCE = 0.3
# In voxels. This is clear of any blade, however sparse the cloud or long the branch.
ALWAYS_CLEAR = 30.0


@dataclass(frozen=True)
class Sections:
    """From the base up: each section's points, its path length and the longest branch that leaves it."""

    members: list[Ints]
    distance: Floats
    branch_length: Floats


def cross_sections(points: Floats, paths: StalkPaths) -> Sections:
    """Slice by path length, and keep of each slice what does not belong to a branch off the main path."""
    edges = paths.graph.tocoo()
    link = float(np.median(edges.data))
    thickness = max(paths.distance[paths.main[-1]] / SLICES, 1.5 * link)
    level = (paths.distance / thickness).astype(np.int64)
    piece = _pieces(edges, level[edges.row] == level[edges.col])
    levels, entries = np.unique(level[paths.main], return_index=True)
    crossed = piece[paths.main[entries]]
    distance = (np.bincount(piece, paths.distance) / np.bincount(piece))[crossed]

    aside = ~np.isin(piece, crossed)
    branch = _pieces(edges, aside[edges.row] & aside[edges.col])
    start, (end, reach) = np.full(branch.max() + 1, np.inf), np.zeros((2, branch.max() + 1))
    np.minimum.at(start, branch, paths.distance)
    np.maximum.at(end, branch, paths.distance)
    clearance = nearest_neighbours(points[~aside], 1, queries=points, device="cpu")[1][:, 0]
    np.maximum.at(reach, branch, clearance)
    clear = np.minimum(np.maximum(DIVERGENCE * (end - start), BRANCH_CLEARANCE * link), ALWAYS_CLEAR)
    leaves_path = reach > clear
    on_path = np.flatnonzero(~leaves_path[branch])
    level = level[on_path]
    members = [on_path[level == number] for number in levels]
    start, end = start[leaves_path], end[leaves_path]
    branch_length = np.zeros(len(members))
    np.maximum.at(branch_length, np.maximum(np.searchsorted(distance, start) - 1, 0), end - start)
    return Sections(members, distance, branch_length)


def _pieces(edges: coo_array, kept: Bools) -> Ints:
    graph = coo_array((edges.data[kept], (edges.row[kept], edges.col[kept])), shape=edges.shape)
    return connected_components(graph.tocsr())
