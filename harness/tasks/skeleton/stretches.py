"""Centrelines cut into short, equal parts, and distances to them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.types.branches import Branches

_FEWEST_PER_BRANCH = 4
# A skeleton in the wrong unit must not exhaust the memory.
_MOST_STRETCHES = 2_000_000


@dataclass(frozen=True, eq=False)
class Stretches:
    """Short, equal parts of each branch, cut without regard to its nodes."""

    branch: Ints
    length_m: Floats
    middle: Floats
    start: Floats
    end: Floats

    def select(self, kept: Bools) -> Self:
        return type(self)(*(values[kept] for values in vars(self).values()))


def stretches_of(branches: Branches, step_m: float) -> Stretches:
    step_m = max(step_m, branches.length_m.sum() / _MOST_STRETCHES)
    counts = np.maximum(np.ceil((branches.length_m / step_m).round(6)), _FEWEST_PER_BRANCH).astype(np.int64)
    counts[branches.length_m == 0] = 0
    branch = np.repeat(np.arange(len(branches)), counts)
    rank = np.arange(len(branch)) - (np.cumsum(counts) - counts)[branch]
    length_m = branches.length_m[branch] / counts[branch]
    middle, start, end = (branches.points_at(branch, (rank + share) * length_m) for share in (0.5, 0, 1))
    return Stretches(branch, length_m, middle, start, end)


def distances_m(xyz: Floats, to: Stretches) -> Floats:
    from scipy.spatial import KDTree

    if not len(to.branch):
        return np.full(len(xyz), np.inf)
    nearest = KDTree(to.middle, balanced_tree=False, compact_nodes=False).query(xyz)[1]
    return distances_to_rows_m(xyz, to, np.asarray(nearest))


def distances_to_rows_m(xyz: Floats, to: Stretches, rows: Ints) -> Floats:
    offset, span = xyz - to.start[rows], (to.end - to.start)[rows]
    share = np.clip((offset * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-30), 0, 1)
    away_m: Floats = np.linalg.norm(offset - share[:, None] * span, axis=1)
    return away_m
