"""The routes by which a tree can reach a clump."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .....datasets.arrays import Floats, Ints
from ....geometry.cpu.kernels import in_threads
from .clumps import Clumps
from .kernels import mean_of_neighbours, spread_routes

NOBODY = -1
FLOOR_M = 0.6  # what reaches down to this height may stand on the ground by itself
_COST_PER_M = 0.005  # of two sure routes, the shorter wins
_CLUMPS_PER_BATCH = 50_000


class Routes(NamedTuple):
    """(clumps, slots) each, in no order. An empty slot has NOBODY, at an infinite cost."""

    trees: Ints
    costs: Floats
    previous: Ints
    trails: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """The links both ways. A link costs minus the logarithm of the chance that it stays within one tree."""

    xyz: Floats
    starts: Ints
    origins: Ints
    ends: Ints
    costs: Floats

    def routes(self, sources: Ints, slots: int, entry_costs: Floats | float = 0.0) -> Routes:
        """From the trees that reach each clump most cheaply. ``sources`` is a tree or NOBODY for each."""
        shape = len(sources), slots
        routes = Routes(
            np.full(shape, NOBODY, np.int32),
            np.full(shape, np.inf),
            np.full(shape, NOBODY, np.int32),
            np.zeros((*shape, 4), np.float32),
        )
        routes.trees[:, 0], routes.costs[:, 0] = sources, np.where(sources == NOBODY, np.inf, entry_costs)
        spread_routes(self.starts, self.ends, self.costs, self.xyz, *routes)
        return routes

    def spread(self, trees: Ints, shares: Floats, weights: Floats, steps: int) -> Floats:
        """The mean share of each slot's tree where walks of so many weighted links end."""
        for _ in range(steps):
            shares = self._step(trees, shares, weights)
        return shares

    def _step(self, trees: Ints, shares: Floats, weights: Floats) -> Floats:
        means = np.empty_like(shares)
        arrays = self.starts, self.ends, weights, trees, shares, means
        in_threads(
            lambda first, stop: mean_of_neighbours(*arrays, first, stop), len(trees), _CLUMPS_PER_BATCH
        )
        return means


def network_of(clumps: Clumps, log_odds: Floats) -> Network:
    """``log_odds`` are those that the two clumps of each pair belong to one tree."""
    origins, ends = clumps.pairs.T.ravel(), clumps.pairs.T[::-1].ravel()
    order = np.argsort(origins, kind="stable")
    lengths_m = np.linalg.norm(clumps.xyz[clumps.pairs[:, 0]] - clumps.xyz[clumps.pairs[:, 1]], axis=1)
    costs = np.logaddexp(0, -log_odds) + _COST_PER_M * lengths_m
    starts = np.append(0, np.cumsum(np.bincount(origins, minlength=len(clumps))))
    return Network(clumps.xyz, starts, origins[order], ends[order], np.tile(costs, 2)[order])
