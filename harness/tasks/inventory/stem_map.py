"""A plot's trees from above and from the side, and a map of their stems over the points at breast height."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Bools, Floats, Ints
from ..canvas import (
    Projection,
    add_labels,
    add_legend,
    add_points,
    drawn_points,
    marker_area,
    new_panels,
    tree_mark_pt,
)
from ..colours import FALSE, FLAGGED, GOOD, MISSED, RIGHT, UNSCORED, tree_palette
from ..crowns.overlap_matching import row_of_point
from ..crowns.tree_counts import Matching, positions
from .counts import is_good, measures_m
from .stem_pairs import is_unplaced

_POINTS = "#777777"
_BREAST_HEIGHT_M, _HALF_SLICE_M = 1.3, 0.15
_MOST_POINTS_SLICED = 2_000_000
_TURN = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


def draw_stem_map(
    cloud: PointCloud, result: Trees, reference: Trees | None, pairing: Matching | None, title: str
) -> Figure:
    shown = drawn_points(len(cloud))
    xyz = cloud.xyz[shown]
    rows = np.full(len(xyz), -1) if result.tree_id is None else row_of_point(result.select_points(shown))
    colours = tree_palette(xyz, rows, len(result.table))[rows]
    stems = [_rims(each).reshape(-1, 2) for each in (result, reference) if each is not None]
    framed = np.concatenate([xyz[:, :2], positions(result), *stems])
    above = Projection.from_above(cloud.frame, framed[np.isfinite(framed).all(axis=1)])
    side = Projection.from_the_side(cloud.frame, xyz)
    panels = [
        ("stems at 1.3 m, to scale\nid: DBH in cm", above),
        ("points of each tree" if result.tree_id is not None else "all points", above),
        ("from the side\nstem curves and heights", side),
    ]
    figure, (stem_map, crowns, profile) = new_panels(title, panels, 7, 5.4)

    handles = _draw_map(stem_map, above, cloud, result, reference, pairing)
    _draw_points(crowns, above, xyz, colours, rows, 4 * marker_area(len(xyz)))
    crowns.plot(*above(positions(result)).T, ".", color="black", markersize=tree_mark_pt(len(result.table)))
    add_labels(crowns, above(positions(result)), [[str(each)] for each in result.table["tree_id"]])
    # Paler, so that the stem curves stand out.
    _draw_points(profile, side, xyz, 0.2 + 0.8 * colours, rows, 3 * marker_area(len(xyz)))
    _draw_profile(profile, side, result)
    add_legend(figure, handles)
    return figure


def _draw_points(axes: Axes, view: Projection, xyz: Floats, colours: Floats, rows: Ints, area: float) -> None:
    """Those of no tree go behind."""
    order = view.far_to_near(xyz)
    order = order[np.argsort(rows[order] >= 0, kind="stable")]
    add_points(axes, view(xyz[order]), colours[order], min(area, 8))


def _draw_map(
    axes: Axes,
    view: Projection,
    cloud: PointCloud,
    result: Trees,
    reference: Trees | None,
    pairing: Matching | None,
) -> list[Line2D]:
    """Returns the legend. A detection's marker tells whether it is flagged, whatever else its colour says."""
    x, y = view(_at_breast_height(cloud, result)).T
    axes.scatter(x, y, s=min(marker_area(len(x)), 2), c=_POINTS, linewidths=0)
    good, kept = is_good(result), np.ones(len(result.table), dtype=bool)
    kinds = []
    if reference is not None and pairing is not None:
        kept = np.isin(np.arange(len(good)), pairing.matches.detection)
        found = np.isin(np.arange(len(reference.table)), pairing.matches.reference)
        kinds = [
            (result, pairing.scored_detections & ~kept, FALSE, "+", "false"),
            (result, ~pairing.scored_detections, UNSCORED, "+", "not scored"),
            (reference, found, RIGHT, "x", "reference found"),
            (reference, pairing.scored_references & ~found, MISSED, "x", "reference missed"),
        ]
        kept &= pairing.scored_detections
        if (area := reference.surveyed_area) is not None:
            axes.fill(*view(area).T, fill=False, edgecolor=RIGHT, linestyle="--", linewidth=0.8)
        if is_unplaced(reference):
            dbh_cm = 100 * measures_m(reference, "dbh")[0]
            axes.set_title(f"{axes.get_title()}; reference {dbh_cm:.1f}", fontsize=10)
    handles, size = [], tree_mark_pt(len(good))
    for trees, chosen, colour, marker, label in [
        (result, kept & good, GOOD, "+", "good"),
        (result, kept & ~good, FLAGGED, "^", "flagged"),
        *kinds,
    ]:
        flagged = np.zeros_like(chosen) if marker == "x" else ~good
        for some, own in ((chosen & ~flagged, marker), (chosen & flagged, "^")):
            axes.plot(*view(positions(trees)[some]).T, own, color=colour, markersize=size, fillstyle="none")
        _draw_rims(axes, view, trees, chosen, colour, ":" if marker == "x" else "-")
        words = f"{label} ({chosen.sum()})"
        handles.append(Line2D([], [], color=colour, marker=marker, fillstyle="none", label=words))
    _label_stems(axes, view, result)
    return handles


def _at_breast_height(cloud: PointCloud, result: Trees) -> Floats:
    xyz = cloud.xyz[drawn_points(len(cloud), _MOST_POINTS_SLICED)]
    if result.terrain is not None:
        heights_m = xyz[:, 2] - result.terrain.z_at(xyz)
    else:
        heights_m = xyz[:, 2] - (0 if cloud.normalized else xyz[:, 2].min())
    band = xyz[np.abs(heights_m - _BREAST_HEIGHT_M) < _HALF_SLICE_M]
    return np.asarray(band[drawn_points(len(band))])


def _breast_centres(trees: Trees) -> Floats:
    """A leaning stem's circle lies beside its foot."""
    centres = positions(trees).copy()
    if trees.stem_curves is not None:
        curve_of = dict(iter(trees.stem_curves.sort_values("height_m").groupby("tree_id")))
        for row, tree in enumerate(trees.table["tree_id"]):
            if (curve := curve_of.get(tree)) is not None:
                centres[row] = [np.interp(_BREAST_HEIGHT_M, curve["height_m"], curve[axis]) for axis in "xy"]
    return centres


def _rims(trees: Trees) -> Floats:
    """(trees, corners, 2): each stem's circle at breast height. NaN without a place or a DBH."""
    return np.asarray(_breast_centres(trees)[:, None] + measures_m(trees, "dbh")[:, None, None] / 2 * _CIRCLE)


def _draw_rims(axes: Axes, view: Projection, trees: Trees, chosen: Bools, colour: str, style: str) -> None:
    if chosen.any():
        rims = _rims(trees)[chosen]
        known = list(view(rims[np.isfinite(rims).all(axis=(1, 2))]))
        axes.add_collection(PolyCollection(known, facecolors="none", edgecolors=colour, linestyles=style))


def _label_stems(axes: Axes, view: Projection, trees: Trees) -> None:
    """The flagged ones choose first, since they are the ones to look up."""
    good, dbh_m, rows = is_good(trees), measures_m(trees, "dbh"), trees.table.to_dict("records")
    order, wordings = np.lexsort([-dbh_m, good]), []
    for row in order.tolist():
        name = str(rows[row]["tree_id"])
        sized = f"{name}: {100 * dbh_m[row]:.1f}" if np.isfinite(dbh_m[row]) else f"{name}: none"
        wordings.append([sized, name] if good[row] else [f"{sized}\n{rows[row]['quality']}", sized, name])
    add_labels(axes, view(positions(trees)[order]), wordings)


def _draw_profile(axes: Axes, view: Projection, trees: Trees) -> None:
    good, size = is_good(trees), tree_mark_pt(len(trees.table))
    if trees.stem_curves is not None:
        flagged = set(trees.table["tree_id"][~good])
        curves = dict(iter(trees.stem_curves.groupby("tree_id")))
        lines = LineCollection(
            [view(curve[["x", "y", "z"]]) for curve in curves.values()],
            colors=[FLAGGED if tree in flagged else GOOD for tree in curves],
            linewidths=1.1,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
        )
        axes.add_collection(lines)
    if "z" in trees.table:
        places = trees.table[["x", "y", "z"]].to_numpy(dtype=float)
        rise_m = measures_m(trees, "height")[:, None] * [0, 0, 1]
        # A method that measures no stems places its trees at their tops.
        feet = places if "dbh_m" in trees.table else places - rise_m
        for chosen, colour, marker in ((good, GOOD, "+"), (~good, FLAGGED, "^")):
            axes.plot(*view(feet[chosen]).T, marker, color=colour, markersize=size, fillstyle="none")
            axes.plot(
                *view((feet + rise_m)[chosen]).T, "_", color=colour, markersize=1.6 * size, mew=0.3 * size
            )
