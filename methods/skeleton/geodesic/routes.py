"""The routes from the stem that much of the crown shares. Limbs lie along them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours, voxel_thin
from ...geometry.graphs import bridge_components, graph_from_neighbours, shortest_path_tree
from .flow_kernel import carry_to_root
from .slicing import BarkGraph
from .stem import StemAxis

# Lengths are in point spacings.
_VOXEL = 1.5
_VOLUME_VOXEL = 6.0
_BARK_DEPTH = 1.6
_LONGEST_LEAP = 12.0
_NEIGHBOURS = 16
_LEAP_COST = 1.5
_LEAST_SHARE = 0.008


class Route(NamedTuple):
    """Points from base to tip, and the share of the crown's volume that is reached through each."""

    xyz: Floats
    share: Floats


def crown_of(surface: BarkGraph, stem: StemAxis) -> Floats:
    """The points that are not the stem's bark."""
    depth_m = _BARK_DEPTH * surface.spacing_m
    distance_m, node = KDTree(stem.xyz).query(surface.xyz, distance_upper_bound=stem.radius_m.max() + depth_m)
    crown: Floats = surface.xyz[distance_m > np.append(stem.radius_m, 0)[node] + depth_m]
    return crown


def busiest_routes(crown: Floats, stem: StemAxis, spacing_m: float, device: str) -> list[Route]:
    """The busiest first, so that each comes after the one that it parts from."""
    if len(crown) <= _NEIGHBOURS:
        return []
    corner = crown.min(axis=0)
    xyz = voxel_thin(crown - corner, _VOXEL * spacing_m)[0] + corner
    out_m, node = KDTree(stem.xyz, leafsize=32).query(xyz)
    leaps = (out_m - stem.radius_m[node]) / spacing_m - _BARK_DEPTH
    _, previous, visited = shortest_path_tree(_steps(xyz, out_m, leaps, spacing_m, device), len(xyz))
    parent = np.argsort(visited)[previous[visited]]
    # Volume, not points: the near side of a crown is scanned far more densely than its top.
    cell = voxel_thin(xyz - corner, _VOLUME_VOXEL * spacing_m)[1]
    volume = 1 / (np.bincount(cell)[cell] * (cell.max() + 1))
    reach_m = np.linalg.norm(xyz - xyz[_feet(previous[:-1])], axis=1)
    share, heir = carry_to_root(parent, np.append(volume, 0)[visited], np.append(reach_m, 0)[visited])
    is_first = (parent == 0) | (heir[parent] != np.arange(len(parent)))
    firsts = 1 + np.flatnonzero((is_first & (share > _LEAST_SHARE))[1:])
    chains = (_chain_from(first, heir) for first in firsts[np.argsort(-share[firsts], kind="stable")])
    return [Route(xyz[visited[rows]], share[rows]) for rows in chains]


def _steps(xyz: Floats, out_m: Floats, leaps: Floats, spacing_m: float, device: str) -> csr_array:
    """Costs of going from point to point, and from the stem, which is one node more and the last.

    A step costs its length squared, so paths keep to unbroken rows of points; and more unless it leads outward.
    """
    near = nearest_neighbours(xyz, _NEIGHBOURS, device=device)
    graph = bridge_components(graph_from_neighbours(*near), xyz)
    outward = (out_m[graph.indices] - np.repeat(out_m, np.diff(graph.indptr))) / (graph.data + 1e-12)
    costs = (graph.data / spacing_m) ** 2 * (2 - outward)
    feet = np.flatnonzero(leaps <= leaps.min() + _LONGEST_LEAP)
    return csr_array(
        (
            np.append(costs, _LEAP_COST * (leaps[feet] + 1) ** 2),
            np.append(graph.indices, feet),
            np.append(graph.indptr, graph.nnz + len(feet)),
        ),
        shape=(len(xyz) + 1,) * 2,
    )


def _feet(previous: Ints) -> Ints:
    """The first point on the path from the stem to each point."""
    foot = np.where(previous == len(previous), np.arange(len(previous)), previous)
    while (foot != foot[foot]).any():
        foot = foot[foot]
    return foot


def _chain_from(first: int, heir: Ints) -> list[int]:
    rows = [first]
    while heir[rows[-1]] >= 0:
        rows.append(heir[rows[-1]])
    return rows
