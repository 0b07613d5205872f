"""The two routes of the paper. Masks run over all points, and comments give the paper's symbols."""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Bools, Floats
from ...geometry import cluster_by_distance, count_neighbours, local_shape, nearest_neighbours
from .connectivity import stalk_by_shared_points, stalk_by_touching_blades
from .two_means import in_upper_cluster


@dataclass(frozen=True, eq=False)
class Plant:
    """The points of one plant, with the settings that every step shares."""

    points: Floats
    radius_m: float
    normal_neighbours: int | None
    use_density: bool
    use_connectivity: bool
    device: str

    def stalk_among_drooping_leaves(self, body: Bools) -> Bools:
        """Section 2.1."""
        dense = self._denser(body)  # C2
        steep = self._steeper(body & ~dense)  # E3
        candidates = dense | steep  # E4
        stalk = candidates.copy()
        if self.use_connectivity:  # S1
            stalk[candidates] = stalk_by_shared_points(
                self.points[candidates], dense[candidates], self.radius_m
            )
        steep_edge = self._steeper(~body)  # E6
        return stalk | self._clusters_beside(stalk, steep_edge)  # S1 and S2

    def stalk_among_upright_leaves(self, body: Bools) -> Bools:
        """Section 2.2."""
        dense = self._denser(body)  # C2
        sparse = body & ~dense  # E2
        rims = sparse & ~self._denser(sparse)  # c3
        blades = dense | self._within_radius(dense, rims)  # c4
        candidates = body & ~blades  # e5
        stalk = candidates.copy()
        if self.use_connectivity:  # s1
            stalk[candidates] = stalk_by_touching_blades(
                self.points[candidates], self.points[blades], self.radius_m, self.device
            )
        nearest, _ = nearest_neighbours(self.points[body], 1, queries=self.points[~body], device=self.device)
        stalk[~body] = stalk[body][nearest.ravel()]  # s2
        return stalk

    def _denser(self, among: Bools) -> Bools:
        dense = np.zeros_like(among)
        if self.use_density:
            counts = count_neighbours(self.points[among], self.radius_m, device=self.device)
            dense[among] = in_upper_cluster(counts)
        return dense

    def _steeper(self, among: Bools) -> Bools:
        steep = np.zeros_like(among)
        if among.any():
            ball_m = None if self.normal_neighbours else self.radius_m
            shape = local_shape(
                self.points[among], k=self.normal_neighbours, radius_m=ball_m, device=self.device
            )
            steep[among] = in_upper_cluster(-shape.verticality)
        return steep

    def _within_radius(self, of: Bools, among: Bools) -> Bools:
        near = np.zeros_like(among)
        near[among] = self._distances_m(of, among) < self.radius_m
        return near

    def _clusters_beside(self, stalk: Bools, among: Bools) -> Bools:
        """The clusters (E7) whose points lie, on average, within r_a of the stalk."""
        clusters = cluster_by_distance(self.points[among], self.radius_m / 2)
        mean_m = np.bincount(clusters, self._distances_m(stalk, among)) / np.bincount(clusters)
        beside = np.zeros_like(among)
        beside[among] = mean_m[clusters] < self.radius_m
        return beside

    def _distances_m(self, to: Bools, among: Bools) -> Floats:
        if not to.any():
            return np.full(among.sum(), np.inf)
        _, distances_m = nearest_neighbours(
            self.points[to], 1, queries=self.points[among], device=self.device
        )
        return distances_m.ravel()
