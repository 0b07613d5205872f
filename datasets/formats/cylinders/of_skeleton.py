"""Merges the short edges of a skeleton into cylinders of the same volume."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...types.branches import branches_of
from ...types.skeleton import Skeleton
from ...types.volumes import buried_lengths_m, exposed_lengths_m

# About the proportions that TreeQSM fits. Twigs get longer cylinders, or a plot would have millions.
_LENGTH_RADII = 3.0
_SHORTEST_TWIG_RADII = 20.0
_TWIG_LENGTH_M = 0.1


class BranchCylinders(NamedTuple):
    """Branch by branch, from the bark to the tip, in local metres.

    ``parent`` is a row or -1, ``position`` counts from 0 within the branch, and ``node`` is the last one of each.
    """

    start: Floats
    end: Floats
    radius_m: Floats
    parent: Ints
    branch: Ints
    position: Ints
    node: Ints
    is_assumed: Bools

    @property
    def is_last(self) -> Bools:
        return np.asarray(np.diff(self.branch, append=-1) != 0)


def cylinders_of_skeleton(skeleton: Skeleton) -> BranchCylinders:
    """Edges without a radius are left out, and so is what lies within a branch's parent."""
    branches = branches_of(skeleton)
    exposed_m = exposed_lengths_m(skeleton, branches)
    nodes = np.flatnonzero((exposed_m > 0) & (skeleton.radius_m > 0))
    nodes = nodes[np.argsort(branches.of_node[nodes], kind="stable")]
    branch, radius_m, length_m = branches.of_node[nodes], skeleton.radius_m[nodes], exposed_m[nodes]

    wanted_m = np.clip(_TWIG_LENGTH_M, _LENGTH_RADII * radius_m, _SHORTEST_TWIG_RADII * radius_m)
    steps = np.cumsum(length_m / wanted_m) - length_m / wanted_m / 2
    steps = (steps - steps[np.searchsorted(branch, branch)] + 0.5).astype(np.int64)
    is_first = (np.diff(branch, prepend=-1) != 0) | (np.diff(steps, prepend=-1) != 0)
    row, first = np.cumsum(is_first) - 1, np.flatnonzero(is_first)
    last = nodes[np.searchsorted(row, np.arange(len(first)), side="right") - 1]
    owner = branch[first]

    from_m = np.maximum(
        branches.along_m[nodes[first]] - length_m[first], buried_lengths_m(skeleton, branches)[owner]
    )
    start, end = branches.points_at(owner, from_m), skeleton.xyz[last]
    sizes = radius_m**2 * length_m
    size = np.bincount(row, sizes)
    assumed = np.zeros(len(nodes)) if skeleton.measured is None else ~skeleton.measured[nodes]
    position = np.arange(len(first)) - np.searchsorted(owner, owner)

    # A node without a cylinder of its own, such as a root, is stood for by the first one of its branch.
    first_of_branch = np.full(len(branches), -1)
    first_of_branch[owner[position == 0]] = np.flatnonzero(position == 0)
    row_of_node = first_of_branch[branches.of_node]
    row_of_node[nodes] = row
    carrier = np.where(branches.parent[owner] < 0, -1, row_of_node[branches.insertion[owner]])
    return BranchCylinders(
        start=start,
        end=end,
        radius_m=np.sqrt(
            size / np.maximum(np.linalg.norm(end - start, axis=1), np.bincount(row, length_m) / 2)
        ),
        parent=np.where(position == 0, carrier, np.arange(len(first)) - 1),
        branch=owner,
        position=position,
        node=last,
        is_assumed=np.bincount(row, sizes * assumed) > size / 2,
    )
