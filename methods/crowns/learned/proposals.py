"""Segments at many scales: votes gather round the strongest ones, within a reach that grows step by step."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .kernels import follow_leaders, seed_totals, totals_by_segment
from .votes import Votes

# In crown radii. The first gathering only makes the seeds; each of the others is a scale of proposals.
_SEED_REACH = 0.2
REACHES = (0.3, 0.42, 0.56, 0.72, 0.9, 1.12)

# What is summed over a segment's points, in the order of `seed_totals`.
# Names that start with `vote` are weighted by `weight`.
SUMS = (
    "weight", "vote_x", "vote_y", "vote_radius", "vote_log_height", "vote_square", "vote_log_height_square",
    "count", "x", "y", "xx", "yy", "xy", "height", "height_square", "certainty", "in_tree", "exposure", "density",
)  # fmt: skip
_COLUMNS = (*SUMS, "top")
_VOTE_COLUMNS = 5


class Scale(NamedTuple):
    """A partition of the points. ``segment_of_finer`` maps the segments of the scale before, or the seeds."""

    totals: Floats
    segment_of_finer: Ints

    def column(self, name: str) -> Floats:
        return self.totals[:, _COLUMNS.index(name)]


class Proposals(NamedTuple):
    """Nested scales, from fine to coarse. Of the totals of the ``seeds``, only what ``places_of`` reads is kept."""

    seed_of_point: Ints
    seeds: Floats
    scales: list[Scale]

    def segment_of_seed(self) -> list[Ints]:
        segments = [self.scales[0].segment_of_finer]
        for scale in self.scales[1:]:
            segments.append(scale.segment_of_finer[segments[-1]])
        return segments


def seeds_of(points: Floats, votes: Votes) -> tuple[Ints, Floats]:
    """The seed of each point, and the totals of each seed."""
    weights = (votes.certainty * votes.in_tree).astype(np.float64)
    seed, count = _gathered(votes.places, weights, _SEED_REACH)
    return seed, seed_totals(points, *votes, weights, seed, count, len(_COLUMNS))


def propose(seed_of_point: Ints, totals: Floats) -> Proposals:
    scales, seeds = [], totals[:, :_VOTE_COLUMNS].copy()
    for reach in REACHES:
        segment, count = _gathered(places_of(totals), totals[:, 0], reach)
        totals = totals_by_segment(totals, segment, count, len(SUMS))
        scales.append(Scale(totals, segment))
    return Proposals(seed_of_point, seeds, scales)


def places_of(totals: Floats) -> Floats:
    """(n, 4) each segment's mean vote: x, y, crown radius and the logarithm of the tree's height."""
    return np.ascontiguousarray(totals[:, 1:_VOTE_COLUMNS] / totals[:, :1])


def _gathered(places: Floats, weights: Floats, reach: float) -> tuple[Ints, int]:
    leader = follow_leaders(places, _heaviest_first(weights), -1, reach)
    number = np.cumsum(leader == np.arange(len(leader), dtype=np.int32), dtype=np.int32)
    return number.take(leader) - 1, int(number[-1])


def _heaviest_first(weights: Floats) -> Ints:
    """A stable order. The bits of a positive float rise with it, and plain integers sort several times sooner."""
    keys = (~weights.astype(np.float32).view(np.int32)).astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()
    keys &= 0xFFFFFFFF
    return keys
