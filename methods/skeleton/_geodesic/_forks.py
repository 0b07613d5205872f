"""Which branches are real, and where they leave their hosts."""

import numpy as np

from ....datasets._arrays import Ints
from ._fork_kernels import absorb_into_hosts, aim_at_hosts
from ._slicing import Nodes
from ._tubes import Tubes

_FEWEST_POINTS = 5
_CLEAR_ENVELOPES = 1.5
_SHORTEST_NOISES = 40.0
_HEADING_NODES = 8


def prune_spurs(tubes: Tubes, spacing_m: float, clearance: float, shortest_m: float) -> Nodes:
    """Gives back to each branch the side shoots, and the feet of side shoots, that are only its own surface."""
    parent = tubes.nodes.parent
    lengths_m = np.add.reduceat(np.linalg.norm(tubes.xyz - tubes.xyz[parent], axis=1), tubes.starts[:-1])
    target, is_inside = absorb_into_hosts(
        tubes.xyz,
        parent,
        tubes.starts,
        _branch_of(tubes),
        tubes.envelope_m + spacing_m,
        _CLEAR_ENVELOPES * tubes.envelope_m + clearance * spacing_m,
        (np.add.reduceat(tubes.counts, tubes.starts[:-1]) < _FEWEST_POINTS)
        | (lengths_m < max(shortest_m, _SHORTEST_NOISES * tubes.noise_m)),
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
    return aim_at_hosts(tubes.xyz, tubes.nodes.parent, tubes.starts, _branch_of(tubes), heading)


def branch_orders(tubes: Tubes) -> Ints:
    branch_of = _branch_of(tubes)
    orders = [0]
    for host in branch_of[tubes.nodes.parent[tubes.starts[1:-1]]]:
        orders.append(orders[host] + 1)
    return np.array(orders)[branch_of]


def _branch_of(tubes: Tubes) -> Ints:
    return np.repeat(np.arange(len(tubes.starts) - 1), np.diff(tubes.starts))
