"""How well radii and wood volume agree with a reference that has radii."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....datasets import Skeleton
from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.types.branches import branches_of, edge_lengths_m
from ....datasets.types.volumes import exposed_lengths_m
from ..ratios import ratio

# Foresters count wood from 7 cm as coarse. Under 2.5 cm, a scanner's beam and noise are as wide as the twig.
_DIAMETER_CLASSES_M = {
    "_under25mm": (0, 0.025),
    "_25to70mm": (0.025, 0.07),
    "_70to200mm": (0.07, 0.2),
    "_over200mm": (0.2, math.inf),
}
_PARTS = ("", "_stem", "_branches", *_DIAMETER_CLASSES_M)
_SUMS = (
    "predicted_m3",
    "reference_m3",
    "volume_miss_m3",
    "radius_paired_m",
    "radius_miss_m2",
    "radius_miss_m3",
)
# A skeleton in the wrong unit must not exhaust the memory.
_MOST_PIECES = 500_000


class _Pieces(NamedTuple):
    """Short cylinders that make up a skeleton's wood."""

    middle: Floats
    length_m: Floats
    radius_m: Floats
    node: Ints
    is_stem: Bools

    @property
    def volume_m3(self) -> Floats:
        return np.pi * self.radius_m**2 * self.length_m

    def parts(self) -> list[Bools]:
        """Which pieces each of ``_PARTS`` holds."""
        diameter_m = 2 * self.radius_m
        classes = [(diameter_m >= low) & (diameter_m < high) for low, high in _DIAMETER_CLASSES_M.values()]
        return [np.ones(len(diameter_m), bool), self.is_stem, ~self.is_stem, *classes]


def volume_counts(prediction: Skeleton, reference: Skeleton, distance_m: float) -> dict[str, float]:
    """All 0 if the reference lacks a radius, or the prediction has edges but no radius at all."""
    counts = dict.fromkeys(
        [*(name + part for part in _PARTS for name in _SUMS), "marked_m3", "measured_m3"], 0.0
    )
    found = _pieces(prediction, distance_m)
    if prediction.measured is not None:
        counts["marked_m3"] = float(found.volume_m3.sum())
        counts["measured_m3"] = float(found.volume_m3[prediction.measured[found.node]].sum())
    if np.isnan(reference.radius_m[reference.parent >= 0]).any() or (
        (prediction.parent >= 0).any() and np.isnan(prediction.radius_m).all()
    ):
        return counts
    true = _pieces(_with_its_twigs(reference), distance_m)
    miss_m = _radius_misses_m(found, true, distance_m)
    for part, in_found, in_true in zip(_PARTS, found.parts(), true.parts(), strict=True):
        found_m3, true_m3 = found.volume_m3[in_found].sum(), true.volume_m3[in_true].sum()
        paired = in_true & np.isfinite(miss_m)
        moments = ((true.length_m[paired] * miss_m[paired] ** power).sum() for power in range(3))
        sums = (found_m3, true_m3, abs(found_m3 - true_m3), *moments)
        counts |= {name + part: float(value) for name, value in zip(_SUMS, sums, strict=True)}
    return counts


def volume_metrics(counts: Mapping[str, float]) -> dict[str, float]:
    """Runs from before volume was scored lack its counts."""
    metrics: dict[str, float] = {}
    for part in _PARTS:
        found_m3, true_m3, miss_m3, paired_m, first, second = (counts.get(name + part, 0) for name in _SUMS)
        metrics |= {
            f"volume_error{part}": ratio(miss_m3, true_m3),
            f"volume_bias{part}": ratio(found_m3 - true_m3, true_m3),
            f"radius_rmse{part}_m": math.sqrt(ratio(second, paired_m)),
            f"radius_bias{part}_m": ratio(first, paired_m),
        }
    return metrics | {"measured_share": ratio(counts.get("measured_m3", 0), counts.get("marked_m3", 0))}


def _with_its_twigs(reference: Skeleton) -> Skeleton:
    """Twigs that are not scored as centrelines are wood all the same. Each is hung from the node at its root."""
    from scipy.spatial import KDTree

    if (twigs := reference.unscored) is None:
        return reference
    grown = twigs.parent >= 0
    row = len(reference.parent) + np.cumsum(grown) - 1
    row[~grown] = KDTree(reference.xyz).query(twigs.xyz[~grown])[1]
    return Skeleton(
        np.r_[reference.xyz, twigs.xyz[grown]],
        np.r_[reference.parent, row[twigs.parent[grown]]],
        np.r_[reference.radius_m, twigs.radius_m[grown]],
        np.r_[reference.order, twigs.order[grown]],
    )


def _pieces(skeleton: Skeleton, step_m: float) -> _Pieces:
    exposed_m = exposed_lengths_m(skeleton, branches_of(skeleton)) * np.isfinite(skeleton.radius_m)
    counts = np.ceil(exposed_m / max(step_m, exposed_m.sum() / _MOST_PIECES)).astype(np.int64)
    node = np.repeat(np.arange(len(counts)), counts)
    length_m = exposed_m[node] / counts[node]
    back_m = (np.arange(len(node)) - (np.cumsum(counts) - counts)[node] + 0.5) * length_m
    share = back_m / edge_lengths_m(skeleton.xyz, skeleton.parent)[node]
    middle = skeleton.xyz[node] + share[:, None] * (skeleton.xyz[skeleton.parent[node]] - skeleton.xyz[node])
    return _Pieces(middle, length_m, skeleton.radius_m[node], node, skeleton.order[node] == 0)


def _radius_misses_m(found: _Pieces, true: _Pieces, distance_m: float) -> Floats:
    """For each true piece; NaN unless a predicted axis runs within it, or within ``distance_m`` of its own."""
    from scipy.spatial import KDTree

    if not len(found.node):
        return np.full(len(true.node), np.nan)
    reach_m = np.maximum(distance_m, true.radius_m)
    tree = KDTree(found.middle, balanced_tree=False, compact_nodes=False)
    away_m, nearest = tree.query(true.middle, distance_upper_bound=reach_m.max(initial=0))
    return np.where(away_m <= reach_m, np.append(found.radius_m, np.nan)[nearest] - true.radius_m, np.nan)
