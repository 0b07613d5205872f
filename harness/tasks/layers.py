"""Each task's reference, prediction and errors as points and lines in 3D."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...datasets import PointCloud, Skeleton, Trees
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.types.branches import branches_of
from ...datasets.types.results import UNLABELLED
from .canvas import drawn_points
from .colours import FALSE, LEAF, MISSED, ORDER_COLOURS, RIGHT, TREE_COLOURS, UNSCORED, WOOD, tree_shades
from .crowns.overlap_matching import row_of_point
from .crowns.tree_counts import Matching, positions
from .inventory.counts import measures_m
from .skeleton.centrelines import compared
from .skeleton.twigs import stretches_of_twigs

_MOST_POINTS = 12_000
_SCAN = "#c4c4c4"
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


# By name. The report shows the one named "reference" beside the others.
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
        "reference": [
            Layer(negative, LEAF, xyz[truth == 0]),
            Layer(positive, WOOD, xyz[truth == 1]),
            Layer("not scored", _SCAN, xyz[truth == UNLABELLED]),
        ],
    }


def skeleton_panels(xyz: Floats, result: Skeleton, reference: Skeleton, distance_m: float) -> Panels:
    scan = Layer("scan", _SCAN, xyz[_shown(len(xyz))[: _MOST_POINTS // 2]], "haze")
    errors = [scan]
    (found, found_m), (true, true_m) = compared(
        branches_of(result), branches_of(reference), distance_m, stretches_of_twigs(reference)
    )
    stride = 1 + (len(found_m) + len(true_m)) // _MOST_POINTS
    for label, colour, middles, chosen in (
        (f"within {distance_m:g} m", RIGHT, found.middle, found_m <= distance_m),
        ("false", FALSE, found.middle, found_m > distance_m),
        ("missed", MISSED, true.middle, true_m > distance_m),
    ):
        errors.append(Layer(label, colour, middles[chosen][::stride]))
    return {
        "errors": errors,
        "prediction": [scan, *_order_layers(result)],
        "reference": [scan, *_order_layers(reference)],
    }


def _order_layers(skeleton: Skeleton) -> list[Layer]:
    layers, linked = [], np.flatnonzero(skeleton.parent >= 0)
    linked = linked[_shown(len(linked))]
    for order, (label, colour) in enumerate(ORDER_COLOURS.items()):
        nodes = linked[np.minimum(skeleton.order[linked], len(ORDER_COLOURS) - 1) == order]
        edges = np.stack([skeleton.xyz[skeleton.parent[nodes]], skeleton.xyz[nodes]], axis=1)
        layers.append(Layer(label, colour, edges.reshape(-1, 3), "lines"))
    return layers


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
        ("reference found", RIGHT, found, True),
        ("reference missed", MISSED, matching.scored_references & ~found, True),
        ("matched detections", "#009e73", correct, False),
        ("false detections", FALSE, matching.scored_detections & ~correct, False),
        ("not scored", UNSCORED, ~matching.scored_detections, False),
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

    return {
        "errors": errors,
        "prediction": _tree_layers(xyz, result.select_points(shown), detected, "detections"),
        "reference": _tree_layers(xyz, reference.select_points(shown), true, "trees"),
    }


def _tree_layers(xyz: Floats, trees: Trees, marks: Floats, name: str) -> list[Layer]:
    rows = np.full(len(xyz), -1) if trees.tree_id is None else row_of_point(trees)
    shades = np.append(tree_shades(xyz, rows, len(trees.table)), -1)[rows]
    layers = [Layer("scan" if trees.tree_id is None else "no tree", _SCAN, xyz[rows < 0])]
    layers += [Layer("", colour, xyz[shades == shade]) for shade, colour in enumerate(TREE_COLOURS)]
    layers.append(Layer(f"{name} ({len(marks)})", RIGHT, marks, "dots"))
    if trees.stem_curves is not None:
        curves = trees.stem_curves.sort_values("height_m").groupby("tree_id")
        edges = _edges([curve[["x", "y", "z"]].to_numpy(dtype=float) for _, curve in curves])
        layers.append(Layer("stem curves", RIGHT, edges, "lines"))
    return layers


def _shown(count: int) -> Ints:
    """Drawn without regard to class, so that errors look as common as they are."""
    return drawn_points(count, _MOST_POINTS)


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
