"""Pairs the branches and the forks of two skeletons, one to one, and compares the angles of the pairs."""

import math
from collections.abc import Mapping

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.types.branches import Branches
from ..matching import Pairs, largest_total
from ..ratios import ratio
from .stretches import Stretches, distances_m, stretches_of
from .twigs import FARTHEST_FROM_TWIG_M, along_twigs

_STRETCHES_PER_DISTANCE = 4
# The last takes in all higher orders.
_ORDERS = ("order0", "order1", "order2", "order3plus")


def match_branches(prediction: Branches, reference: Branches, distance_m: float) -> Pairs:
    """Two may pair if over half of each is within the distance of the other. Total closeness is maximised."""
    found, true = (
        stretches_of(each, distance_m / _STRETCHES_PER_DISTANCE) for each in (prediction, reference)
    )
    near = _near_pairs(true.middle, found.middle, distance_m)
    near = near.select(np.argsort(near.value, kind="stable"))
    keys, pair = np.unique(
        true.branch[near.reference] * len(prediction) + found.branch[near.detection], return_inverse=True
    )
    closeness = 1 - near.value / distance_m
    true_share, true_closeness = _cover(true, near.reference, pair, closeness)
    found_share, found_closeness = _cover(found, near.detection, pair, closeness)
    pairs = Pairs(keys // len(prediction), keys % len(prediction), true_closeness + found_closeness + 1e-9)
    pairs = pairs.select(np.minimum(true_share, found_share) > 0.5)
    return pairs.select(largest_total(pairs))


def branch_counts(
    prediction: Branches, reference: Branches, distance_m: float, twigs: Stretches | None
) -> dict[str, float]:
    pairs = match_branches(prediction, reference, distance_m)
    is_twig = _traces_twigs(prediction, reference, distance_m, twigs)
    is_twig[pairs.detection] = False
    found_order, true_order = (np.minimum(each.order, len(_ORDERS) - 1) for each in (prediction, reference))
    is_found, is_true = (prediction.length_m > 0) & ~is_twig, reference.length_m > 0
    agrees = prediction.order[pairs.detection] == reference.order[pairs.reference]
    counts = _tally("branch", len(pairs), is_found.sum(), is_true.sum())
    counts["branch_unscored"] = float(is_twig.sum())
    counts["branch_same_order"] = float(agrees.sum())
    for order, name in enumerate(_ORDERS):
        matched = (true_order[pairs.reference][agrees] == order).sum()
        counts |= _tally(
            name, matched, is_found[found_order == order].sum(), is_true[true_order == order].sum()
        )
    angles = _angle_counts(prediction.angles_deg()[pairs.detection], reference.angles_deg()[pairs.reference])
    return (
        counts | angles | _fork_counts(_forks(prediction, is_found), _forks(reference, is_true), distance_m)
    )


def branch_metrics(counts: Mapping[str, float]) -> dict[str, float]:
    scores: dict[str, float] = {}
    for name in ("branch", "fork", *_ORDERS):
        matched, found, true = (counts[f"{name}_{part}"] for part in ("matched", "predicted", "reference"))
        scores |= {f"{name}_precision": ratio(matched, found), f"{name}_recall": ratio(matched, true)}
        if name not in _ORDERS:
            scores[f"{name}_f1"] = ratio(2 * matched, found + true)
    angles, errors = counts["angles"], counts["angle_squared_errors"]
    spread = counts["angle_squares"] - ratio(counts["angle_sum"] ** 2, angles)
    return scores | {
        "order_accuracy": ratio(counts["branch_same_order"], counts["branch_matched"]),
        "angle_rmse_deg": math.sqrt(ratio(errors, angles)),
        "angle_r2": 1 - errors / spread if spread > 1e-6 else math.nan,
    }


def _traces_twigs(
    prediction: Branches, reference: Branches, distance_m: float, twigs: Stretches | None
) -> Bools:
    """Whether over half of each branch runs along unscored twigs. A part that lies on the reference does not."""
    if twigs is None:
        return np.zeros(len(prediction), bool)
    near_m = min(distance_m, FARTHEST_FROM_TWIG_M)
    found, true = (stretches_of(each, near_m / 2) for each in (prediction, reference))
    follows = along_twigs(found, twigs, near_m)
    middles = found.middle[follows]
    follows[follows] = distances_m(middles, twigs) < distances_m(middles, true)
    is_twig: Bools = np.bincount(found.branch, 2 * follows - 1, len(prediction)) > 0
    return is_twig


def _cover(stretches: Stretches, stretch: Ints, pair: Ints, closeness: Floats) -> tuple[Floats, Floats]:
    """Per pair of branches: the share of this side's that is near the other, and its mean closeness."""
    # The nearest come first, so the first entry of a stretch holds its distance to the other branch.
    first = np.unique(pair * len(stretches.branch) + stretch, return_index=True)[1]
    total = np.zeros(pair.max(initial=-1) + 1)
    total[pair] = np.bincount(stretches.branch)[stretches.branch[stretch]]
    return np.bincount(pair[first]) / total, np.bincount(pair[first], closeness[first]) / total


def _fork_counts(found: Floats, true: Floats, distance_m: float) -> dict[str, float]:
    near = _near_pairs(true, found, distance_m)
    matched = largest_total(Pairs(near.reference, near.detection, np.ones(len(near))))
    return _tally("fork", len(matched), len(found), len(true))


def _forks(branches: Branches, scored: Bools) -> Floats:
    """A node with k children is k - 1 forks, so a whorl equals a close run of single forks."""
    carried = np.flatnonzero((branches.parent >= 0) & scored)
    parent = branches.parent[carried]
    at_tip = np.flatnonzero(branches.inserted_at_m[carried] >= branches.length_m[parent])
    only_continues = at_tip[np.unique(parent[at_tip], return_index=True)[1]]
    return branches.path_xyz[branches.start[np.delete(carried, only_continues)]]


def _angle_counts(found_deg: Floats, true_deg: Floats) -> dict[str, float]:
    known = np.isfinite(found_deg + true_deg)
    found_deg, true_deg = found_deg[known], true_deg[known]
    return {
        "angles": float(known.sum()),
        "angle_sum": float(true_deg.sum()),
        "angle_squares": float((true_deg**2).sum()),
        "angle_squared_errors": float(((found_deg - true_deg) ** 2).sum()),
    }


def _near_pairs(true: Floats, found: Floats, distance_m: float) -> Pairs:
    from scipy.spatial import KDTree

    near = KDTree(true).sparse_distance_matrix(KDTree(found), distance_m, output_type="ndarray")
    return Pairs(near["i"], near["j"], near["v"])


def _tally(name: str, matched: float, predicted: float, reference: float) -> dict[str, float]:
    parts = {"matched": matched, "predicted": predicted, "reference": reference}
    return {f"{name}_{part}": float(count) for part, count in parts.items()}
