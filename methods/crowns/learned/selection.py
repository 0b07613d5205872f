"""Chooses the best set of segments that do not overlap, and hands out the points that are left."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .kernels import follow_leaders
from .plot import ProposedPlot
from .proposals import Proposals, Scale, places_of

# At a new site, several pieces of a crown may each seem half likely. A power keeps their sum under the whole's.
_SURENESS_POWER = 3
# A clump under the canopy is more often a branch or a bush than a tree, unless it is this tall.
_EXPOSED_SHARE, _TALL_M = 0.6, 14.0
# With fewer points, the hollow between crowns passes for a small tree.
_AMPLE_POINTS = 40
# Points that no chosen segment holds join a tree whose vote is within so many crown radii of theirs.
_LEFTOVER_REACH = 1.0
# The skirts of a low tree look like undergrowth, so a point leaves its crown only if it surely is that.
_LEAST_IN_TREE = 0.05
# A summit is the point that is highest after sinking by this much for each square metre from the crown's centre.
_SUMMIT_SINKING_PER_M = 1.0


class ChosenCrowns(NamedTuple):
    """The crown of each point or -1, and for each crown its (x, y) centre and the probability that it is a tree."""

    of_point: Ints
    centres: Floats
    probabilities: Floats


def chosen_crowns(
    proposed: ProposedPlot,
    probabilities: list[Floats],
    min_probability: float,
    min_height_m: float,
    doubt_hidden: bool,
) -> ChosenCrowns:
    """The surest set of trees among the segments that reach ``min_probability``."""
    proposals = proposed.proposals
    gains = [np.full(len(likely), -1.0) for likely in probabilities]
    for scale, likely, gain in zip(proposals.scales, probabilities, gains, strict=True):
        rows = np.flatnonzero(likely >= min_probability)  # no other can gain
        hopeful = scale._replace(totals=scale.totals.take(rows, axis=0))
        sureness = (likely[rows] * _prominence(hopeful, doubt_hidden)) ** _SURENESS_POWER
        gain[rows] = np.where(
            hopeful.column("top") >= min_height_m, sureness - min_probability**_SURENESS_POWER, -1
        )
    levels, segments = choose(proposals, gains)
    of_seed, places = trees_of_seeds(proposals, levels, segments, _LEFTOVER_REACH)
    of_point = np.where(proposed.in_tree >= _LEAST_IN_TREE, of_seed[proposals.seed_of_point], -1)
    starts = np.cumsum([0, *map(len, probabilities)])
    return ChosenCrowns(of_point, places[:, :2], np.concatenate(probabilities)[starts[levels] + segments])


def _prominence(scale: Scale, doubt_hidden: bool) -> Floats:
    """1 for a plain tree. Less for a low one under the canopy, and for a few points that fill little of a crown."""
    count = scale.column("count")
    visible = np.maximum(scale.column("exposure") / count / _EXPOSED_SHARE, scale.column("top") / _TALL_M)
    expected_count = scale.column("density") / count * np.pi * places_of(scale.totals)[:, 2] ** 2
    evident = count / np.minimum(expected_count, _AMPLE_POINTS)
    return np.asarray(((visible.clip(max=1) if doubt_hidden else 1) * evident.clip(max=1)) ** 2)


def summits_of(points: Floats, crowns: ChosenCrowns) -> tuple[Ints, Ints]:
    """The crowns that have points, and the summit of each."""
    rows = np.flatnonzero(crowns.of_point >= 0)
    crown = crowns.of_point[rows]
    aside_m2 = sum((points[rows, axis] - crowns.centres[crown, axis]) ** 2 for axis in (0, 1))
    levels_m = points[rows, 3] - _SUMMIT_SINKING_PER_M * aside_m2
    highest_m = np.full(len(crowns.centres), -np.inf)
    np.maximum.at(highest_m, crown, levels_m)
    highest = np.flatnonzero(levels_m == highest_m[crown])
    numbers, first = np.unique(crown[highest], return_index=True)
    return numbers, rows[highest[first]]


def choose(proposals: Proposals, gains: list[Floats]) -> tuple[Ints, Ints]:
    """The scale and segment of each tree, such that their ``gains`` add up to the most.

    Scales are nested, so this is exact: a segment is taken if it gains as much as the best choice of its parts.
    """
    best, worth_taking = np.zeros(len(proposals.seeds)), []
    for scale, gain in zip(proposals.scales, gains, strict=True):
        of_parts = np.bincount(scale.segment_of_finer, best, len(gain))
        worth_taking.append((gain >= of_parts) & (gain > 0))
        best = np.maximum(gain, of_parts)
    levels, segments, is_free = [], [], np.ones(len(best), bool)
    for level in reversed(range(len(gains))):
        segments.append(np.flatnonzero(is_free & worth_taking[level]))
        levels.append(np.full(len(segments[-1]), level))
        is_free = (is_free & ~worth_taking[level])[proposals.scales[level].segment_of_finer]
    return np.concatenate(levels), np.concatenate(segments)


def trees_of_seeds(proposals: Proposals, levels: Ints, segments: Ints, reach: float) -> tuple[Ints, Floats]:
    """The tree of each seed or -1, and the mean vote of each tree. A free seed joins a tree within ``reach``."""
    tree, places = np.full(len(proposals.seeds), -1), np.empty((len(levels), 4))
    for level, (scale, segment) in enumerate(zip(proposals.scales, proposals.segment_of_seed(), strict=True)):
        numbers = np.flatnonzero(levels == level)
        places[numbers] = places_of(scale.totals[segments[numbers]])
        number_of = np.full(len(scale.totals), -1)
        number_of[segments[numbers]] = numbers
        tree = np.maximum(tree, number_of[segment])
    free = np.flatnonzero(tree < 0)
    everybody = np.concatenate([places, places_of(proposals.seeds[free])])
    tree[free] = follow_leaders(everybody, np.arange(len(everybody)), len(places), reach)[len(places) :]
    return tree, places
