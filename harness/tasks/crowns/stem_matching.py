"""Matches detections to stems by distance, and measures what chance alone would match."""

from dataclasses import dataclass

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Floats
from ..matching import Pairs, smallest_first
from .tree_counts import Matching, heights_m, inside, positions

_CHANCE_SHIFTS = 30
# In parts of the plot's sides. A shift near 0 or 1 would leave the detections on their trees.
_SHIFT_RANGE = (0.15, 0.85)


@dataclass(frozen=True, kw_only=True)
class StemRule:
    """A pair may match if closer than ``distance_m + height_share * reference height``.

    With a ``height_share`` the distance is in x, y and height; with None it is level.
    """

    distance_m: float
    height_share: float | None = None

    def places(self, trees: Trees) -> Floats:
        third = np.zeros(len(trees.table)) if self.height_share is None else heights_m(trees)
        return np.column_stack([positions(trees), third])

    def near_pairs(self, true: Floats, found: Floats, area: Floats | None) -> Pairs:
        """Pairs inside the area and within the limit, valued by their distance over that limit."""
        from scipy.spatial import KDTree

        rows, columns = (
            np.flatnonzero(inside(each[:, :2], area) & np.isfinite(each[:, 2])) for each in (true, found)
        )
        limit_m = self.distance_m + (self.height_share or 0) * true[rows, 2]
        near = KDTree(true[rows]).sparse_distance_matrix(
            KDTree(found[columns]), limit_m.max(initial=0), output_type="ndarray"
        )
        pairs = Pairs(rows[near["i"]], columns[near["j"]], near["v"] / limit_m[near["i"]])
        return pairs.select(pairs.value < 1)


def match_stems(prediction: Trees, reference: Trees, rule: StemRule) -> Matching:
    true, found, area = rule.places(reference), rule.places(prediction), reference.surveyed_area
    near = rule.near_pairs(true, found, area)
    matches = near.select(smallest_first(near))
    spare = near.select(~np.isin(near.detection, matches.detection))
    by_distance = np.argsort(spare.value, kind="stable")
    nearest = by_distance[np.unique(spare.detection[by_distance], return_index=True)[1]]
    rows = np.arange(len(true))
    return Matching(
        matches=matches,
        scored_references=inside(true[:, :2], area),
        scored_detections=inside(found[:, :2], area),
        over_segmented=np.isin(rows, spare.reference[nearest]),
        under_segmented=np.isin(rows, near.reference) & ~np.isin(rows, matches.reference),
    )


def chance_counts(prediction: Trees, reference: Trees, rule: StemRule, cloud_xy: Floats) -> dict[str, float]:
    """Mean counts with all detections shifted together, wrapping round the plot's smallest rectangle.

    That keeps their number, spacing and heights, and breaks only their tie to the stems.
    """
    true, found, area = rule.places(reference), rule.places(prediction), reference.surveyed_area
    corner, sides = _rectangle(cloud_xy, area)
    fractions = (found[:, :2] - corner) @ np.linalg.pinv(sides)
    within = (np.abs(fractions - 0.5) <= 0.5 + 1e-9).all(axis=1)
    matches = detections = 0
    for shift in np.random.default_rng(0).uniform(*_SHIFT_RANGE, (_CHANCE_SHIFTS, 2)):
        xy = (fractions[within] + shift) % 1 @ sides + corner
        matches += len(smallest_first(rule.near_pairs(true, np.column_stack([xy, found[within, 2]]), area)))
        detections += int(inside(xy, area).sum())
    return {
        "chance_references": float(inside(true[:, :2], area).sum()),
        "chance_detections": detections / _CHANCE_SHIFTS,
        "chance_matches": matches / _CHANCE_SHIFTS,
    }


def _rectangle(cloud_xy: Floats, area: Floats | None) -> tuple[Floats, Floats]:
    """A corner, and the two sides that start from it."""
    import shapely

    if area is None:
        return cloud_xy.min(axis=0), np.diag(np.ptp(cloud_xy, axis=0))
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.Polygon(area)))
    return corners[0], corners[[1, 3]] - corners[0]
