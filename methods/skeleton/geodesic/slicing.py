"""From points to a first tree of nodes, one for each connected piece of each slice."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import connected_components, local_shape, nearest_neighbours, point_spacing_m, voxel_thin
from ...geometry.cpu.linkage import shortest_links
from ...geometry.graphs import bridge_components, graph_from_neighbours, shortest_path_tree
from .piece_kernel import pieces_of_slices

_NEIGHBOURS = 10
_MOST_VOXELS_ACROSS = 1000
_REACH_SPACINGS = 2.0
_SPARSE_SPACINGS_ACROSS = 250
_SPARSE_REACH_SPACINGS = 1.5
_LOCAL_REACH = 1.1
_BARK_NEIGHBOURS = 24
_BARK_LEAST_WIDTH = 0.3  # second variance over first
_BARK_MOST_DEPTH = 0.15  # third over second
_BARK_LEAST_SHARE = 0.7
_BARK_REACH_SPACINGS = 4.0
_BARK_SLICES_AHEAD = 6
_ROUGH_VOXEL_SPACINGS = 4.0
_ROUGH_LEAST_FILL = 8.0  # points in a voxel; a flat spray of twigs has fewer
_DIFFUSE_LEAST_DEPTH = 0.2  # third variance over first
_DIFFUSE_LEAST_SHARE = 0.45
_GAP_COST = 3.0
_STRAY_SHARE = 0.002
_STRAY_SPACINGS = 10.0
_FEWEST_IN_LARGE_PIECE = 30


class BarkGraph(NamedTuple):
    """Evenly thinned points, the connected graph over them, and its (2, e) short edges.

    ``is_bark`` marks the points on wood so thick that they form a sheet. In a diffuse cloud many points
    have surroundings that are neither a line nor a sheet. In a sparse cloud a twig is a few points in a row.
    """

    xyz: Floats
    graph: csr_array
    short_edges: Ints
    is_bark: Ints
    spacing_m: float
    is_diffuse: bool
    is_sparse: bool


class Nodes(NamedTuple):
    """The node of each point (-1 for none), and the parent of each node, which comes before it."""

    of_point: Ints
    parent: Ints


def link_surface(xyz: Floats, device: str) -> BarkGraph:
    """Joins near points, then bridges the gaps that remain by the shortest links."""
    size_m = np.linalg.norm(np.ptp(np.quantile(xyz, [_STRAY_SHARE, 1 - _STRAY_SHARE], axis=0), axis=0))
    voxel_m = max(point_spacing_m(xyz, device=device), float(size_m) / _MOST_VOXELS_ACROSS)
    xyz = voxel_thin(xyz - (corner := xyz.min(axis=0)), voxel_m)[0] + corner
    indices, distances_m, local_m = _neighbours(xyz, device)
    spacing_m = max(float(np.median(local_m)), voxel_m)
    # Lone points in the air would be strung together into branches.
    if (is_stray := local_m > _STRAY_SPACINGS * spacing_m).any():
        xyz = xyz[~is_stray]
        indices, distances_m, local_m = _neighbours(xyz, device)
    is_sparse = bool(size_m < _SPARSE_SPACINGS_ACROSS * spacing_m)
    reach_m = np.maximum(
        (_SPARSE_REACH_SPACINGS if is_sparse else _REACH_SPACINGS) * spacing_m,
        _LOCAL_REACH * np.minimum(local_m[:, None], local_m[indices]),
    )
    variances = local_shape(xyz, k=_BARK_NEIGHBOURS, device=device).eigenvalues
    is_bark = _on_a_sheet(variances, indices) | _on_a_rough_sheet(xyz, spacing_m, device)
    reach_m[is_bark] = np.maximum(reach_m[is_bark], _BARK_REACH_SPACINGS * spacing_m)
    # A sparse twig's neighbours lie on other twigs, so a long edge is taken only to avoid a long detour.
    is_short = distances_m <= reach_m
    costs_m = np.where(is_short, distances_m, _GAP_COST * distances_m**2 / reach_m)
    graph = bridge_components(graph_from_neighbours(indices, costs_m), xyz)
    short_edges = np.stack([np.nonzero(is_short)[0], indices[is_short]])
    graph = graph.maximum(_links_between_large_pieces(xyz, short_edges, spacing_m))
    is_diffuse = bool(
        np.mean(variances[:, 2] > _DIFFUSE_LEAST_DEPTH * variances[:, 0]) > _DIFFUSE_LEAST_SHARE
    )
    return BarkGraph(xyz, graph, short_edges, is_bark, spacing_m, is_diffuse, is_sparse)


def slice_surface(surface: BarkGraph, slice_m: float) -> Nodes:
    """Cuts at equal distances from the base. A node hangs from the one through which it is first reached."""
    ends = surface.short_edges
    base = _base_of(surface, ends, slice_m)
    distance_m, previous, visited = shortest_path_tree(surface.graph, base)
    level = (distance_m / slice_m).astype(np.int64)
    # Pieces that meet a little farther on are one: holes in the bark do not split a stem.
    start, end = np.where(level[ends[0]] <= level[ends[1]], ends, ends[::-1])
    by_level = np.argsort(level[start], kind="stable")
    ahead = np.where(surface.is_bark[start] & surface.is_bark[end], _BARK_SLICES_AHEAD, 1)
    piece = pieces_of_slices(level, start[by_level], end[by_level], ahead[by_level])
    piece[level == 0] = 0
    _, first, of_visited = np.unique(
        (level * len(level) + piece)[visited], return_index=True, return_inverse=True
    )
    of_point = np.empty(len(level), np.int64)
    of_point[visited] = of_visited
    entry = previous[visited[first]]
    return Nodes(of_point, np.where(entry < 0, -1, of_point[entry]))


def _neighbours(xyz: Floats, device: str) -> tuple[Ints, Floats, Floats]:
    """Indices and distances, and each point's distance to its second neighbour."""
    indices, distances_m = nearest_neighbours(xyz, _NEIGHBOURS + 1, device=device)
    return indices, distances_m, distances_m[:, min(2, len(xyz) - 1)]


def _links_between_large_pieces(xyz: Floats, short_edges: Ints, spacing_m: float) -> csr_array:
    """No point beside a gap in a dense stem has a neighbour across it, so paths would go round by a twig."""
    piece = _pieces(short_edges, np.zeros(len(xyz), bool))
    large = np.flatnonzero(np.bincount(piece)[piece] >= _FEWEST_IN_LARGE_PIECE)
    if not len(large):
        return csr_array((len(xyz), len(xyz)))
    a, b = large[shortest_links(xyz[large], np.unique(piece[large], return_inverse=True)[1])].T
    costs_m = _GAP_COST * ((xyz[a] - xyz[b]) ** 2).sum(axis=1) / (_REACH_SPACINGS * spacing_m)
    return csr_array((np.tile(costs_m, 2), (np.r_[a, b], np.r_[b, a])), shape=(len(xyz), len(xyz)))


def _on_a_sheet(variances: Floats, neighbours: Ints) -> Ints:
    """Whether most of a point's neighbours have flat, wide surroundings. Two twigs that cross have few such."""
    first, second, third = variances.T
    is_flat = (second > _BARK_LEAST_WIDTH * first) & (third < _BARK_MOST_DEPTH * second)
    is_sheet: Ints = is_flat[neighbours].mean(axis=1) > _BARK_LEAST_SHARE
    return is_sheet


def _on_a_rough_sheet(xyz: Floats, spacing_m: float, device: str) -> Ints:
    """Bark whose furrows or noise are as deep as the spacing is a sheet only at a coarser scale."""
    coarse, voxel = voxel_thin(xyz - xyz.min(axis=0), _ROUGH_VOXEL_SPACINGS * spacing_m)
    neighbours, _ = nearest_neighbours(coarse, _NEIGHBOURS + 1, device=device)
    is_sheet = _on_a_sheet(local_shape(coarse, k=_BARK_NEIGHBOURS, device=device).eigenvalues, neighbours)
    is_sheet &= np.bincount(voxel)[neighbours].mean(axis=1) >= _ROUGH_LEAST_FILL
    return is_sheet[voxel]


def _base_of(surface: BarkGraph, ends: Ints, slice_m: float) -> Ints:
    """The lowest ring of points. Distances from a single point would slice the foot of the stem aslant."""
    height_m = surface.xyz[:, 2]
    low = height_m <= np.quantile(height_m, _STRAY_SHARE) + slice_m
    piece = _pieces(ends, low)
    return np.flatnonzero(piece == np.bincount(piece[low]).argmax())


def _pieces(ends: Ints, band: Ints | Bools) -> Ints:
    start, end = ends[:, band[ends[0]] == band[ends[1]]]
    return connected_components(csr_array((np.ones(len(start)), (start, end)), shape=(len(band),) * 2))
