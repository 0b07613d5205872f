"""Segments at many scales: votes gather round the strongest ones, within a reach that grows step by step."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .kernels import follow_leaders, totals_by_segment
from .votes import Votes

# In crown radii. The first gathering only makes the seeds; each of the others is a scale of proposals.
_SEED_REACH = 0.2
REACHES = (0.3, 0.42, 0.56, 0.72, 0.9, 1.12)

# What is summed over a segment's points. Names that start with `vote` are weighted by `weight`.
SUMS = (
    "weight", "vote_x", "vote_y", "vote_radius", "vote_log_height", "vote_square", "vote_log_height_square",
    "count", "x", "y", "xx", "yy", "xy", "height", "height_square", "certainty", "in_tree", "exposure", "density",
)  # fmt: skip
_COLUMNS = (*SUMS, "top")


class Scale(NamedTuple):
    """A partition of the points. ``segment_of_finer`` maps the segments of the scale before, or the seeds."""

    totals: Floats
    segment_of_finer: Ints

    def column(self, name: str) -> Floats:
        return self.totals[:, _COLUMNS.index(name)]


class Proposals(NamedTuple):
    """Nested scales, from fine to coarse."""

    seed_of_point: Ints
    seeds: Floats
    scales: list[Scale]

    def segment_of_seed(self) -> list[Ints]:
        segments = [self.scales[0].segment_of_finer]
        for scale in self.scales[1:]:
            segments.append(scale.segment_of_finer[segments[-1]])
        return segments


def propose(points: Floats, votes: Votes) -> Proposals:
    weights = (votes.certainty * votes.in_tree).astype(np.float64)
    places = np.column_stack([votes.centres, votes.radii_m, np.log(votes.tree_heights_m + 1)])
    seed, count = _gathered(places, weights, _SEED_REACH)
    seeds = _seed_totals(points, votes, places, weights, seed, count)
    scales, totals = [], seeds
    for reach in REACHES:
        segment, count = _gathered(places_of(totals), totals[:, 0], reach)
        totals = totals_by_segment(totals, segment, count, len(SUMS))
        scales.append(Scale(totals, segment))
    return Proposals(seed, seeds, scales)


def places_of(totals: Floats) -> Floats:
    """(n, 4) each segment's mean vote: x, y, crown radius and the logarithm of the tree's height."""
    return np.ascontiguousarray(totals[:, 1:5] / totals[:, :1])


def _gathered(places: Floats, weights: Floats, reach: float) -> tuple[Ints, int]:
    leader = follow_leaders(places, np.argsort(-weights.astype(np.float32), kind="stable"), -1, reach)
    number = np.cumsum(leader == np.arange(len(leader)))
    return number[leader] - 1, int(number[-1])


def _seed_totals(
    points: Floats, votes: Votes, places: Floats, weights: Floats, seed: Ints, count: int
) -> Floats:
    x, y, heights_m = points[:, 0], points[:, 1], points[:, 3]
    top_m = np.zeros(count)
    np.maximum.at(top_m, seed, heights_m)

    def total(values: Floats | None) -> Floats:
        return np.bincount(seed, values, count).astype(np.float64)

    return np.column_stack(
        [
            total(weights),
            *(total(weights * axis) for axis in places.T),
            total(weights * (places[:, 0] ** 2 + places[:, 1] ** 2)),
            total(weights * places[:, 3] ** 2),
            *map(total, (None, x, y, x * x, y * y, x * y, heights_m, heights_m**2)),
            *map(total, (votes.certainty, votes.in_tree, votes.exposure, votes.points_per_m2)),
            top_m,
        ]
    )
