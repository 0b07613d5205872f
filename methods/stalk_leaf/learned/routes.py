"""Shortest paths from the feet of all stalks, and the slices at equal distance along them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ....datasets.arrays import Floats, Ints
from ...geometry import connected_components
from ...geometry.cpu.paths import along_paths, path_starts, subtree_depths, subtree_sums
from ...geometry.graphs import shortest_path_tree
from ..stalk_tracing.base import HEIGHT_WEIGHT
from .nodes import Nodes

# A path may start anywhere, at this cost for each unit of height: so a stalk that was cut high has its own foot.
_START_COST = 2.5
# A foot leads up at least this well, as a share of the best. The tip of a hanging leaf does not.
_SOUND_GAIN = 0.45


@dataclass(frozen=True, eq=False)
class Routes:
    """``parents`` is -1 at a foot, and ``order`` lists parents first."""

    parents: Ints
    order: Ints
    steps: Floats
    distance: Floats

    @classmethod
    def of(cls, nodes: Nodes) -> Self:
        """Starts everywhere first, and then only where that led far up."""
        z = nodes.xyz[:, 2]
        first = cls._from(nodes, np.arange(len(nodes)), _START_COST)
        foot = first.feet
        gain = np.zeros(len(nodes))
        np.maximum.at(gain, foot, HEIGHT_WEIGHT * (z - z[foot]) - (first.distance - first.distance[foot]))
        sound = np.flatnonzero((gain >= _SOUND_GAIN * gain.max()) & (first.parents < 0))
        return cls._from(nodes, sound, 1.0)

    @classmethod
    def _from(cls, nodes: Nodes, starts: Ints, start_cost: float) -> Self:
        graph, count, z = nodes.graph, len(nodes), nodes.xyz[:, 2]
        with_source = csr_array(
            (
                np.r_[graph.data, start_cost * z[starts].clip(0) + 1e-6],
                np.r_[graph.indices, starts].astype(np.int32),
                np.r_[graph.indptr, graph.nnz + len(starts)].astype(np.int32),
            ),
            shape=(count + 1, count + 1),
        )
        distance, parents, order = shortest_path_tree(with_source, count)
        parents = np.where(parents == count, -1, parents)[:count]
        steps = np.where(parents < 0, 0, distance[:count] - distance[parents])
        return cls(parents, order[1:], steps, distance[:count])

    @property
    def feet(self) -> Ints:
        return path_starts(self.parents, self.order)

    @property
    def loads(self) -> Floats:
        """How many nodes each one carries."""
        return subtree_sums(self.parents, self.order, np.ones(len(self.parents)))

    def ancestors(self, doublings: int) -> Ints:
        """The node two to the ``doublings`` steps back, or the foot."""
        back = np.where(self.parents < 0, np.arange(len(self.parents)), self.parents)
        for _ in range(doublings):
            back = back[back]
        return back

    def most_ahead(self, values: Floats) -> Floats:
        """By how much a value, anywhere beyond each node, exceeds the node's own."""
        rises = np.where(self.parents < 0, 0, values - values[self.parents]).astype(float)
        return subtree_depths(self.parents, self.order, rises)

    def mean_behind(self, values: Floats, carried: float) -> Floats:
        """A mean over the way from the foot, in which each step back counts ``carried`` times as much."""
        total, weight = (
            along_paths(self.parents, self.order, each, carried)
            for each in (values.astype(float), np.ones(len(values)))
        )
        mean: Floats = total / weight
        return mean

    def slices(self, graph: csr_array, width: float) -> Ints:
        """Connected pieces at equal distance from the feet: rings of a stalk, or strips across a blade."""
        level = (self.distance / width).astype(np.int32)
        within = np.repeat(level, np.diff(graph.indptr)) == level[graph.indices]
        offsets = np.r_[0, np.cumsum(within)][graph.indptr]
        return connected_components(
            csr_array((np.ones(offsets[-1]), graph.indices[within], offsets), shape=graph.shape)
        )
