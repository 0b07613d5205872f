"""Each task's prediction and errors as points and lines in 3D."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...datasets import PointCloud, Skeleton, Trees
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.types.branches import branches_of
from ...datasets.types.results import UNLABELLED
from .crowns.overlap_matching import row_of_point
from .crowns.tree_counts import Matching, positions
from .inventory.counts import measures_m
from .point_labels.picture import FALSE, LEAF, MISSED, WOOD
from .skeleton.centrelines import compared
from .skeleton.picture import ORDER_COLOURS
from .skeleton.twigs import stretches_of_twigs

_MOST_POINTS = 12_000
_SCAN, _RIGHT, _UNSCORED = "#c4c4c4", "#222222", "#999999"
_TREE_COLOURS = ("#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#aa4499")
_BREAST_HEIGHT_M = 1.3
_TOP_RADIUS_M = 1.0
_TURN = np.linspace(0, 2 * np.pi, 17)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN), 0 * _TURN])


@dataclass(frozen=True, eq=False)
class Layer:
    """``lines`` join rows 0 and 1, 2 and 3, and so on. A layer without a label stays out of the legend."""

    label: str
    colour: str
    xyz: Floats
    shape: Literal["haze", "points", "dots", "rings", "lines"] = "points"


Panels = dict[str, list[Layer]]


def label_panels(xyz: Floats, predicted: Ints, truth: Ints, classes: tuple[str, str]) -> Panels:
    shown = _shown(len(xyz))
    xyz, predicted, truth = xyz[shown], predicted[shown], truth[shown]
    negative, positive = classes
    return {
        "errors": [
            Layer("right or not scored", _SCAN, xyz[(truth == predicted) | (truth == UNLABELLED)]),
            Layer(f"{positive} called {negative}", MISSED, xyz[(truth == 1) & (predicted == 0)]),
            Layer(f"{negative} called {positive}", FALSE, xyz[(truth == 0) & (predicted == 1)]),
        ],
        "prediction": [
            Layer(negative, LEAF, xyz[predicted == 0]),
            Layer(positive, WOOD, xyz[predicted == 1]),
        ],
    }


def skeleton_panels(xyz: Floats, result: Skeleton, reference: Skeleton, distance_m: float) -> Panels:
    scan = Layer("scan", _SCAN, xyz[_shown(len(xyz))[: _MOST_POINTS // 2]], "haze")
    errors, prediction = [scan], [scan]
    (found, found_m), (true, true_m) = compared(
        branches_of(result), branches_of(reference), distance_m, stretches_of_twigs(reference)
    )
    stride = 1 + (len(found_m) + len(true_m)) // _MOST_POINTS
    for label, colour, middles, chosen in (
        (f"within {distance_m:g} m", _RIGHT, found.middle, found_m <= distance_m),
        ("false", FALSE, found.middle, found_m > distance_m),
        ("missed", MISSED, true.middle, true_m > distance_m),
    ):
        errors.append(Layer(label, colour, middles[chosen][::stride]))
    linked = np.flatnonzero(result.parent >= 0)
    linked = linked[_shown(len(linked))]
    for order, (label, colour) in enumerate(ORDER_COLOURS.items()):
        nodes = linked[np.minimum(result.order[linked], len(ORDER_COLOURS) - 1) == order]
        edges = np.stack([result.xyz[result.parent[nodes]], result.xyz[nodes]], axis=1)
        prediction.append(Layer(label, colour, edges.reshape(-1, 3), "lines"))
    return {"errors": errors, "prediction": prediction}


def tree_panels(
    cloud: PointCloud, result: Trees, reference: Trees, matching: Matching, *, are_stems: bool = False
) -> Panels:
    """Crowns are marked at their tops. Stems are marked at breast height, with a circle of their DBH."""
    shown = _shown(len(cloud))
    xyz = cloud.xyz[shown]
    found = np.isin(np.arange(len(reference.table)), matching.matches.reference)
    correct = np.isin(np.arange(len(result.table)), matching.matches.detection)
    detected, true = (_marks(trees, xyz, are_stems) for trees in (result, reference))
    kinds: list[tuple[str, str, Bools, bool]] = [
        ("reference found", _RIGHT, found, True),
        ("reference missed", MISSED, matching.scored_references & ~found, True),
        ("matched detections", "#009e73", correct, False),
        ("false detections", FALSE, matching.scored_detections & ~correct, False),
        ("not scored", _UNSCORED, ~matching.scored_detections, False),
    ]
    errors = [Layer("scan", _SCAN, xyz, "haze")]
    for label, colour, chosen, is_reference in kinds:
        trees, marks = (reference, true) if is_reference else (result, detected)
        errors.append(
            Layer(f"{label} ({chosen.sum()})", colour, marks[chosen], "rings" if is_reference else "dots")
        )
        if are_stems:
            errors.append(
                Layer("", colour, _circles(marks[chosen], measures_m(trees, "dbh")[chosen]), "lines")
            )

    rows = np.full(len(xyz), -1) if result.tree_id is None else row_of_point(result)[shown]
    prediction = [Layer("scan" if result.tree_id is None else "no tree", _SCAN, xyz[rows < 0])]
    for shade, colour in enumerate(_TREE_COLOURS):
        prediction.append(Layer("", colour, xyz[(rows >= 0) & (rows % len(_TREE_COLOURS) == shade)]))
    prediction.append(Layer(f"detections ({len(detected)})", _RIGHT, detected, "dots"))
    if result.stem_curves is not None:
        curves = result.stem_curves.sort_values("height_m").groupby("tree_id")
        edges = _edges([curve[["x", "y", "z"]].to_numpy(dtype=float) for _, curve in curves])
        prediction.append(Layer("stem curves", _RIGHT, edges, "lines"))
    return {"errors": errors, "prediction": prediction}


def _shown(count: int) -> Ints:
    """Drawn without regard to class, so that errors look as common as they are."""
    return np.random.default_rng(0).choice(count, min(count, _MOST_POINTS), replace=False)


def _marks(trees: Trees, xyz: Floats, are_stems: bool) -> Floats:
    """A tree without a position is put at the cloud's median; one without a z, by the points near it."""
    from scipy.spatial import KDTree

    xy = np.where(np.isfinite(positions(trees)), positions(trees), np.median(xyz[:, :2], axis=0))
    z = np.array(trees.table.get("z", np.full(len(xy), np.nan)), dtype=float)
    plan = KDTree(xyz[:, :2])
    for row in np.flatnonzero(~np.isfinite(z)):
        near = xyz[plan.query_ball_point(xy[row], _TOP_RADIUS_M) or [plan.query(xy[row])[1]], 2]
        z[row] = near.min() if are_stems else near.max()
    return np.column_stack([xy, np.minimum(z + _BREAST_HEIGHT_M, xyz[:, 2].max()) if are_stems else z])


def _circles(centres: Floats, diameters_m: Floats) -> Floats:
    return _edges(
        [centre + size_m / 2 * _CIRCLE for centre, size_m in zip(centres, diameters_m, strict=True)]
    )


def _edges(paths: Sequence[Floats]) -> Floats:
    edges = np.concatenate(
        [np.empty((0, 2, 3))] + [np.stack([each[:-1], each[1:]], axis=1) for each in paths]
    )
    return np.asarray(edges[np.isfinite(edges).all(axis=(1, 2))].reshape(-1, 3))
