"""Which branches are real, and where they leave their hosts."""

import numpy as np

from ....datasets.arrays import Bools, Ints
from ...geometry import nearest_neighbours
from .fork_kernels import absorb_into_hosts, aim_at_hosts
from .slicing import BarkGraph, Nodes
from .tubes import Tubes

_FEWEST_POINTS = 5
_FEWEST_SPARSE_POINTS = 3
_CLEAR_ENVELOPES = 1.5
_SHORTEST_NOISES = 25.0
_SHORTEST_DIFFUSE_NOISES = 40.0
_FEWEST_FULL_POINTS = 12
_FULL_ROWS = 2.0
_FULL_LENGTH_SHARE = 0.6
_HEADING_NODES = 8
_NEAR_NODES = 8
_MOST_SHARED = 0.8


def prune_spurs(
    tubes: Tubes, surface: BarkGraph, clearance: float, shortest_m: float, *, spare_full: bool
) -> Nodes:
    """Gives back to each branch the side shoots, and the feet of side shoots, that are only its own surface.

    Noise makes spurs of single points in a row. With ``spare_full``, a twig that is fuller than that may be shorter.
    """
    parent, spacing_m = tubes.nodes.parent, surface.spacing_m
    target, is_inside = absorb_into_hosts(
        tubes.xyz,
        parent,
        tubes.starts,
        _branch_of(tubes),
        tubes.envelope_m + spacing_m,
        _CLEAR_ENVELOPES * tubes.envelope_m + clearance * spacing_m,
        _is_slight(tubes, surface, shortest_m, spare_full) | _is_double(tubes, spacing_m),
    )
    is_kept = target == np.arange(len(target))
    row_of = np.append((np.cumsum(is_kept) - 1)[target], -1)
    owner = np.where(np.append(is_kept | is_inside, False), row_of, -1)
    return Nodes(owner[tubes.nodes.of_point], row_of[parent[is_kept]])


def place_forks(tubes: Tubes) -> Ints:
    """Parents. Slices part only where the bark does, so each branch is traced back to its host's axis."""
    first = tubes.starts[:-1]
    heading = tubes.xyz[np.minimum(first + _HEADING_NODES, tubes.starts[1:] - 1)] - tubes.xyz[first]
    heading /= np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-12)
    parent: Ints = aim_at_hosts(tubes.xyz, tubes.nodes.parent, tubes.starts, _branch_of(tubes), heading)
    return parent


def branch_orders(tubes: Tubes) -> Ints:
    branch_of = _branch_of(tubes)
    orders = [0]
    for host in branch_of[tubes.nodes.parent[tubes.starts[1:-1]]]:
        orders.append(orders[host] + 1)
    return np.repeat(orders, np.diff(tubes.starts))


def _is_slight(tubes: Tubes, surface: BarkGraph, shortest_m: float, spare_full: bool) -> Bools:
    """Per branch: whether it has too few points, or is too short to tell from noise."""
    edges_m = np.linalg.norm(tubes.xyz - tubes.xyz[tubes.nodes.parent], axis=1)
    counts, lengths_m = (np.add.reduceat(each, tubes.starts[:-1]) for each in (tubes.counts, edges_m))
    fewest = _FEWEST_SPARSE_POINTS if surface.is_sparse else _FEWEST_POINTS
    noises = _SHORTEST_DIFFUSE_NOISES if surface.is_diffuse else _SHORTEST_NOISES
    is_full = (counts >= _FEWEST_FULL_POINTS) & (counts * surface.spacing_m >= _FULL_ROWS * lengths_m)
    least_m = np.where(is_full & spare_full, _FULL_LENGTH_SHARE, 1) * noises * tubes.noise_m
    is_slight: Bools = (counts < fewest) | (lengths_m < np.maximum(shortest_m, least_m))
    return is_slight


def _is_double(tubes: Tubes, spacing_m: float) -> Bools:
    """Per branch: whether it is a strip of the bark of a longer one, which need not be its host."""
    near, distances_m = nearest_neighbours(tubes.xyz, _NEAR_NODES, device="cpu")
    sizes = np.diff(tubes.starts)
    size = np.repeat(sizes, sizes)
    is_shared = ((size[near] > size[:, None]) & (distances_m <= tubes.envelope_m[near] + spacing_m)).any(
        axis=1
    )
    is_double: Bools = np.add.reduceat(is_shared, tubes.starts[:-1]) > _MOST_SHARED * sizes
    return is_double


def _branch_of(tubes: Tubes) -> Ints:
    return np.repeat(np.arange(len(tubes.starts) - 1), np.diff(tubes.starts))
