"""Splits under-segmented segments and merges over-segmented ones (sections 2.2 and 2.2.3 of the paper)."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ....datasets.arrays import Bools, Ints
from ...geometry import radius_neighbours
from ..segment_states import CORRECT, OVER, UNDER
from .stand import Segment, Stand

_DISTANCE_SIGMA_RADII = 0.85
_DISTANCE_LIMIT_RADII = 2.0
_OVERLAP_OF_NEIGHBOURS = 0.14
_HALF_HEIGHT_SIGMAS = 1.18
# A segment takes part in one merge a round, so this also bounds the pieces that one crown can take in.
_MOST_MERGE_ROUNDS = 20
_PAIRS_PER_BATCH = 2000

Classifier = Callable[[Sequence[Segment]], Ints]
_Pair = tuple[Segment, Segment]


def split_under_segmented(
    stand: Stand, segments: list[Segment], classify: Classifier, scales: Sequence[tuple[float, float]]
) -> list[Segment]:
    """Segments each again at its next scale, until it is no longer under-segmented or no scale is left."""
    for scale in range(1, len(scales)):
        due = [segment for segment in segments if segment.scale == scale - 1]
        under = [segment for segment, state in zip(due, classify(due), strict=True) if state == UNDER]
        if under:
            pieces = stand.segment_each([segment.rows for segment in under], scales[scale], scale)
            segments = _replaced(segments, set(under), pieces)
    return segments


def merge_over_segmented(
    stand: Stand, segments: list[Segment], classify: Classifier, reach_m: float
) -> list[Segment]:
    """Joins each to its best neighbour where F > 1, the surest merges first, then classifies again."""
    scores: dict[_Pair, float] = {}
    for _ in range(_MOST_MERGE_ROUNDS):
        pairs = _candidates(segments, classify(segments) == OVER, reach_m)
        scores |= _score_pairs(stand, [pair for pair in pairs if pair not in scores], classify)
        scores = {pair: scores[pair] for pair in pairs}
        chosen = _best_disjoint_pairs(scores)
        if not chosen:
            break
        merged = {segment for pair in chosen for segment in pair}
        segments = _replaced(segments, merged, [stand.union(*pair) for pair in chosen])
    return segments


def merge_score(
    is_correct: bool, distance_m: float, radius_m: float, overlap: float, contact_m: float
) -> float:
    """F of equation 5. ``is_correct`` is the classifier's word on the union; ``radius_m`` is the host's."""
    radius_m = max(radius_m, contact_m)
    overlap_of_pieces = min(4 * contact_m / (math.pi * radius_m), 1)
    overlap_sigma = (1 - (_OVERLAP_OF_NEIGHBOURS + overlap_of_pieces) / 2) / _HALF_HEIGHT_SIGMAS
    near = distance_m <= _DISTANCE_LIMIT_RADII * radius_m
    nearness = _gaussian(distance_m, _DISTANCE_SIGMA_RADII * radius_m) if near else 0
    contact = _gaussian(1 - overlap, overlap_sigma) if overlap > 0 else 0
    return is_correct + nearness + contact


def _candidates(segments: list[Segment], is_over: Bools, reach_m: float) -> list[_Pair]:
    modes = np.array([segment.mode for segment in segments]) * (1, 1, 0)
    offsets, hosts = radius_neighbours(modes, reach_m, queries=modes[is_over], device="cpu")
    pieces = np.repeat(np.flatnonzero(is_over), np.diff(offsets))
    return [
        (segments[piece], segments[host])
        for piece, host in zip(pieces.tolist(), hosts.tolist(), strict=True)
        if piece != host
    ]


def _score_pairs(stand: Stand, pairs: list[_Pair], classify: Classifier) -> dict[_Pair, float]:
    scores = {}
    for start in range(0, len(pairs), _PAIRS_PER_BATCH):
        batch = pairs[start : start + _PAIRS_PER_BATCH]
        states = classify([stand.union(*pair) for pair in batch])
        for (piece, host), state in zip(batch, states.tolist(), strict=True):
            distance_m = math.dist(piece.mode[:2], host.mode[:2])
            scores[piece, host] = merge_score(
                state == CORRECT, distance_m, host.radius_m, stand.overlap(piece, host), stand.contact_m
            )
    return scores


def _best_disjoint_pairs(scores: dict[_Pair, float]) -> list[_Pair]:
    """A piece whose best host is taken waits for the next round."""
    chosen: list[_Pair] = []
    taken: set[Segment] = set()
    asked: set[Segment] = set()
    for piece, host in sorted((pair for pair in scores if scores[pair] > 1), key=lambda pair: -scores[pair]):
        if piece not in asked and not {piece, host} & taken:
            chosen.append((piece, host))
            taken |= {piece, host}
        asked.add(piece)
    return chosen


def _replaced(segments: list[Segment], old: set[Segment], new: list[Segment]) -> list[Segment]:
    return [segment for segment in segments if segment not in old] + new


def _gaussian(value: float, sigma: float) -> float:
    return math.exp(-0.5 * (value / sigma) ** 2)
