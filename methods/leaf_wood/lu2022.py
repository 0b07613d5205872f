"""Lu, Wu and Zhang 2022: shortest paths find the thin branches, graph segments the thick ones."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt
from scipy.sparse import csr_array

from ...datasets import PointCloud, PointLabels, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.parameters import Fraction
from ..geometry import local_shape, nearest_neighbours
from ..geometry.graphs import bridge_components, graph_from_neighbours
from ..geometry.ordering import spatial_order, starts_of_runs
from ..method import Method
from ..reuse import reusable
from .paths import lowest_sound_point, trimmed_paths
from .segments import similar_segments, vote_for_wood

# Without `max_edge_m`, this share of the edges is kept: a rule that holds at any point spacing.
_KEPT_EDGE_SHARE = 0.99


@dataclass(frozen=True, kw_only=True)
class Lu2022(Method):
    """Lu, Wu and Zhang 2022, Chinese Journal of Lasers 49(23), doi:10.3788/CJL202249.2310001.

    R, k and H default to the middle of the paper's ranges. The paper gives neither the graph's degree nor its
    edge threshold. It also assumes a connected graph and a sound lowest point: here pieces are bridged by
    their shortest links, the root is the lowest point of a piece that holds at least 1 % of the points, and
    duplicate points count once.

    Attributes:
        trim_steps: R, the nodes cut off the end of every shortest path.
        wood_neighbours: k, the points that each skeleton node makes wood, itself included.
        verticality_tolerance: H, the difference in |normal z| at which an edge is cut.
        graph_neighbours: n', the other points that each point is joined to, which also give its normal.
        max_edge_m: Longer edges are dropped (the root of the paper's delta). None drops the longest 1 %.
        parts: Both halves of the method, or one alone for ablation.
    """

    trim_steps: PositiveInt = 45
    wood_neighbours: PositiveInt = 15
    verticality_tolerance: Fraction = 0.095
    graph_neighbours: Annotated[int, Field(ge=2)] = 10
    max_edge_m: PositiveFloat | None = None
    parts: Literal["both", "paths", "segments"] = "both"
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> PointLabels:
        points, row_of_point = _distinct_in_spatial_order(cloud.xyz)
        neighbours, distances_m = self._graph_neighbours(points)
        max_edge_m = self.max_edge_m or _longest_kept_edge_m(distances_m)
        wood = np.zeros(len(points), dtype=bool)
        if self.parts != "segments":
            wood |= self._wood_along_paths(points, neighbours, distances_m, max_edge_m)
        if self.parts != "paths":
            wood |= self._wood_in_segments(points, neighbours, distances_m, max_edge_m)
        return PointLabels(wood[row_of_point], notes={"max_edge_m": max_edge_m})

    def _graph_neighbours(self, points: Floats) -> tuple[Ints, Floats]:
        if len(points) <= self.graph_neighbours:
            raise UnsuitableCloudError(
                f"Lu2022 joins each point to {self.graph_neighbours} others, but the cloud has only "
                f"{len(points)} distinct points. Give it a scan of a whole tree."
            )
        return _nearest_others(points, self.graph_neighbours, self.device)

    def _wood_along_paths(
        self, points: Floats, neighbours: Ints, distances_m: Floats, max_edge_m: float
    ) -> Bools:
        """Section 2.1."""
        graph, root = _rooted_graph(points, neighbours, distances_m, max_edge_m)
        skeleton = points[trimmed_paths(graph, root, self.trim_steps)]
        near_skeleton, _ = nearest_neighbours(
            points, self.wood_neighbours, queries=skeleton, device=self.device
        )
        wood = np.zeros(len(points), dtype=bool)
        wood[near_skeleton] = True
        return wood

    def _wood_in_segments(
        self, points: Floats, neighbours: Ints, distances_m: Floats, max_edge_m: float
    ) -> Bools:
        """Section 2.2."""
        verticality = local_shape(points, k=self.graph_neighbours + 1, device=self.device).verticality
        segments = similar_segments(
            neighbours, distances_m, max_edge_m, verticality, self.verticality_tolerance
        )
        return vote_for_wood(points, segments)


@reusable
def _nearest_others(points: Floats, count: int, device: str) -> tuple[Ints, Floats]:
    neighbours, distances_m = nearest_neighbours(points, count + 1, device=device)
    return neighbours[:, 1:].copy(), distances_m[:, 1:].copy()


@reusable
def _longest_kept_edge_m(distances_m: Floats) -> float:
    return float(np.quantile(distances_m, _KEPT_EDGE_SHARE))


@reusable
def _rooted_graph(
    points: Floats, neighbours: Ints, distances_m: Floats, max_edge_m: float
) -> tuple[csr_array, int]:
    """The connected graph of squared edge lengths, and the node at which its paths start."""
    graph = graph_from_neighbours(neighbours, distances_m, max_edge_m)
    root = lowest_sound_point(graph, points)
    graph = bridge_components(graph, points)
    graph.data **= 2
    return graph, root


@reusable
def _distinct_in_spatial_order(xyz: Floats) -> tuple[Floats, Ints]:
    """Each position once, and the row of each input point among them.

    The order depends on the positions alone, so ties break alike however the input is shuffled. Keeping
    neighbours close in memory also speeds up the graph steps.
    """
    order = spatial_order(xyz)
    points = xyz[order]
    is_new = starts_of_runs(points)
    row_of_point = np.empty_like(order)
    row_of_point[order] = is_new.cumsum() - 1
    return points[is_new], row_of_point
