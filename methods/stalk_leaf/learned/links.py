"""Who hears whom in the network. A link is a chain of sparse matrices, each of which takes means."""

import numpy as np
from scipy.sparse import csr_array

from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours, voxel_thin
from .nodes import Nodes, nearest
from .routes import Routes

Link = tuple[csr_array, ...]

_NEAR = 7
# Shares of the plant's height.
_BLOCK, _BAND = 0.07, 0.08
# In doublings of one step back along the paths.
_SHORT_WAY, _LONG_WAY = 2, 4


def anchor_links(
    nodes: Nodes, routes: Routes, slices: list[Ints], probed: dict[str, Ints]
) -> dict[str, Link]:
    """``probed`` gives, by name, the anchors that each anchor found along a line."""
    at = nodes.xyz[nodes.anchors]
    count = len(at)
    thin, thick = (_numbered(piece[nodes.anchors]) for piece in slices)
    links: dict[str, Link] = {
        "near": (mean_of(nearest_neighbours(at, _NEAR, device="cpu")[0], count),),
        "thin_slice": _within(thin),
        "thick_slice": _within(thick),
        "block": _within(voxel_thin(at, _BLOCK)[1]),
        "band": _within(_numbered(np.floor(at[:, 2] / _BAND).astype(np.int64))),
        "plant": _within(np.zeros(count, dtype=np.int64)),
        **{name: (mean_of(found, count),) for name, found in probed.items()},
    }
    for name, doublings, piece in (("short", _SHORT_WAY, thin), ("long", _LONG_WAY, thick)):
        behind = piece[nearest(at, nodes.xyz[routes.ancestors(doublings)[nodes.anchors]])[0]]
        pieces = int(piece.max()) + 1
        links[f"behind_{name}"] = (_pooling(piece, pieces), mean_of(behind[:, None], pieces))
        links[f"beyond_{name}"] = (_pooling(behind, pieces), mean_of(piece[:, None], pieces))
    return links


def mean_of(rows: Ints, count: int, weights: Floats | None = None) -> csr_array:
    """For each of the (n, k) lists of ``rows``, the mean of those among ``count``."""
    weights = np.ones(rows.shape) if weights is None else weights
    shares = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
    offsets = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return csr_array((shares.ravel(), rows.ravel().astype(np.int32), offsets), shape=(len(rows), count))


def _within(group: Ints) -> Link:
    groups = int(group.max()) + 1
    return _pooling(group, groups), mean_of(group[:, None], groups)


def _pooling(group: Ints, groups: int) -> csr_array:
    shares = (1 / np.bincount(group)[group]).astype(np.float32)
    return csr_array((shares, (group, np.arange(len(group)))), shape=(groups, len(group)))


def _numbered(labels: Ints) -> Ints:
    return np.asarray(np.unique(labels, return_inverse=True)[1])
