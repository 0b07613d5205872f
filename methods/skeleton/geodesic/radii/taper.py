"""Gives each node the radius of its ring, or else the one that the tree's own rings imply."""

from dataclasses import replace

import numpy as np

from .....datasets import Skeleton
from .....datasets.arrays import Bools, Floats
from .....datasets.types.branches import Branches, branches_of, carried_lengths_m, edge_lengths_m
from .rings import Sections, measure_sections

# The pipe model: wood's section is in proportion to the length of branches that it carries.
_PIPE_EXPONENT = 0.5
# A branch seen from one side has its centreline off the axis, and its points two thirds of a radius from that.
_MOST_SPREADS = 1.5
# The bole, which carries all, thickens downward whatever the crown.
_CROWN_SHARE, _HIGHEST_SHARE = 0.9, 0.1
# A ring this much thicker than its load needs is a hollow tuft of twigs or leaves, unless its branch
# shows many, as a broken limb does.
_MOST_PIPES, _MANY_RINGS = 3.0, 8
# False rings on twigs may outnumber the true ones on the wood that carries most, whose scale sets a limit.
_MOST_MAIN_SCALES = 1.3


def with_measured_radii(skeleton: Skeleton, points: Floats, device: str) -> Skeleton:
    """``skeleton`` has rough radii, and lists its nodes branch by branch."""
    branches = branches_of(skeleton)
    carried_m = carried_lengths_m(skeleton.parent, edge_lengths_m(skeleton.xyz, skeleton.parent))
    if not carried_m[0] > 0:
        return replace(skeleton, measured=np.zeros(len(carried_m), bool))
    pipe = np.maximum(carried_m / carried_m[0], 1e-9) ** _PIPE_EXPONENT
    stem = branches.of_node == 0
    rough_scale_m = max(np.average(skeleton.radius_m[stem], weights=pipe[stem] ** 2), 1e-6)
    expected_m = np.maximum(skeleton.radius_m, rough_scale_m * pipe)

    sections = measure_sections(skeleton, branches, expected_m, points, device)
    ring_m = sections.radius_m[sections.of_node]
    ring_m[(ring_m > _MOST_PIPES * rough_scale_m * pipe) & ~_is_well_seen(sections, branches)] = np.nan
    scale_m = _pipe_scale_m(ring_m, pipe) if np.isfinite(ring_m).any() else rough_scale_m
    widest_m = _MOST_SPREADS * sections.spread_m[sections.of_node]
    radius_m = _filled_in(ring_m, pipe, scale_m, widest_m, branches)
    return replace(skeleton, radius_m=radius_m, measured=np.isfinite(ring_m))


def _is_well_seen(sections: Sections, branches: Branches) -> Bools:
    """Per node: whether its branch shows many rings, in most of the sections that have the points for one."""
    branch = branches.of_node[np.diff(sections.of_node, prepend=-1) != 0]
    rings, tried = (np.bincount(branch, np.isfinite(each)) for each in (sections.radius_m, sections.spread_m))
    is_well_seen: Bools = (rings >= _MANY_RINGS) & (2 * rings >= tried)
    return is_well_seen[branches.of_node]


def _pipe_scale_m(ring_m: Floats, pipe: Floats) -> float:
    """The median over the rings in the crown, or over the highest on the bole."""
    ring_m, pipe = ring_m[np.isfinite(ring_m)], pipe[np.isfinite(ring_m)]
    is_high = pipe <= max(_CROWN_SHARE**_PIPE_EXPONENT, np.quantile(pipe, _HIGHEST_SHARE))
    scales_m, weights = ring_m[is_high] / pipe[is_high], pipe[is_high]
    rising = np.argsort(scales_m)
    main_m = scales_m[rising[np.searchsorted(np.cumsum(weights[rising]), weights.sum() / 2)]]
    return float(min(np.median(scales_m), _MOST_MAIN_SCALES * main_m))


def _filled_in(ring_m: Floats, pipe: Floats, scale_m: float, widest_m: Floats, branches: Branches) -> Floats:
    """Between two rings the radius is interpolated, and beyond a branch's last it follows the pipe model.

    A branch without a ring has the tree's scale. It is no thicker than its parent, or than its points allow.
    """
    # A stem that is hidden in its crown shows only as a narrow strip.
    radius_m: Floats = np.fmin(scale_m * pipe, np.where(branches.of_node == 0, np.inf, widest_m))
    starts = np.searchsorted(branches.of_node, np.arange(len(branches) + 1))
    has_ring = np.bincount(branches.of_node, np.isfinite(ring_m)) > 0
    for branch in np.flatnonzero(has_ring):
        own = np.arange(starts[branch], starts[branch + 1])
        rings = own[np.isfinite(ring_m[own])]
        radius_m[own] = np.interp(branches.along_m[own], branches.along_m[rings], ring_m[rings])
        last, beyond = rings[-1], own[own > rings[-1]]
        radius_m[beyond] = ring_m[last] * pipe[beyond] / pipe[last]
    for branch in np.flatnonzero(~has_ring & (branches.parent >= 0)):
        rows = slice(starts[branch], starts[branch + 1])
        radius_m[rows] = np.minimum(radius_m[rows], radius_m[branches.insertion[branch]])
    return radius_m
