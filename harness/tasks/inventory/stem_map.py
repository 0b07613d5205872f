"""The stems of a plot from above, over the points at breast height, beside a view from the side."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Bools, Floats
from ..canvas import drawn_points, marker_area, new_figure
from ..crowns.tree_counts import Matching, positions
from ..point_labels.picture import FALSE, MISSED
from .counts import is_good, measures_m
from .stem_pairs import is_unplaced

GOOD, FLAGGED = "#009e73", "#cc79a7"
_POINTS, _FOUND, _UNSCORED = "#777777", "#222222", "#bbbbbb"
_BREAST_HEIGHT_M, _HALF_SLICE_M = 1.3, 0.15
_MOST_LABELS = 80


def draw_stem_map(
    cloud: PointCloud, result: Trees, reference: Trees | None, pairing: Matching | None, title: str
) -> Figure:
    figure = new_figure(title, 13, 8.4)
    top, side = figure.subplots(1, 2, width_ratios=(3, 2))
    top.set(title="points near 1.3 m; circles to scale, labelled id: DBH in cm", xlabel="m", ylabel="m")
    band = cloud.xyz[np.abs(_heights_m(cloud, result) - _BREAST_HEIGHT_M) < _HALF_SLICE_M]
    band = band[drawn_points(len(band))]
    top.scatter(band[:, 0], band[:, 1], s=min(marker_area(len(band)), 2), c=_POINTS, linewidths=0)

    good, nothing = is_good(result), np.zeros(len(result.table), dtype=bool)
    false = unscored = nothing
    kinds = []
    if reference is not None and pairing is not None:
        unscored = ~pairing.scored_detections
        false = ~unscored & ~np.isin(np.arange(len(good)), pairing.matches.detection)
        found = np.isin(np.arange(len(reference.table)), pairing.matches.reference)
        kinds = [
            (result, false, FALSE, "false"),
            (result, unscored, _UNSCORED, "not scored"),
            (reference, found, _FOUND, "reference found"),
            (reference, pairing.scored_references & ~found, MISSED, "reference missed"),
        ]
        if reference.surveyed_area is not None:
            top.fill(*reference.surveyed_area.T, fill=False, edgecolor=_FOUND, linestyle="--", linewidth=0.8)
        if is_unplaced(reference):
            top.set_xlabel(f"m (reference DBH {100 * measures_m(reference, 'dbh')[0]:.1f} cm)")
    kept = ~false & ~unscored
    handles = []
    for trees, chosen, colour, label in [
        (result, kept & good, GOOD, "good"),
        (result, kept & ~good, FLAGGED, "flagged"),
        *kinds,
    ]:
        marker = "+" if trees is result else "x"
        _draw_stems(top, trees, chosen, colour, marker)
        handles.append(Line2D([], [], color=colour, marker=marker, label=f"{label} ({chosen.sum()})"))
    _label_stems(top, result)
    top.set_aspect("equal", adjustable="datalim")
    _draw_side(side, cloud, result)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure


def _heights_m(cloud: PointCloud, result: Trees) -> Floats:
    if result.terrain is not None:
        return np.asarray(cloud.xyz[:, 2] - result.terrain.z_at(cloud.xyz))
    return np.asarray(cloud.xyz[:, 2] - (0 if cloud.normalized else cloud.xyz[:, 2].min()))


def _breast_centres(trees: Trees) -> Floats:
    """A leaning stem's circle lies beside its foot."""
    centres = positions(trees).copy()
    if trees.stem_curves is not None:
        curve_of = dict(iter(trees.stem_curves.sort_values("height_m").groupby("tree_id")))
        for row, tree in enumerate(trees.table["tree_id"]):
            if (curve := curve_of.get(tree)) is not None:
                centres[row] = [np.interp(_BREAST_HEIGHT_M, curve["height_m"], curve[axis]) for axis in "xy"]
    return centres


def _draw_stems(axes: Axes, trees: Trees, chosen: Bools, colour: str, marker: str) -> None:
    axes.plot(*positions(trees)[chosen].T, marker, color=colour, markersize=5)
    for (x, y), dbh_m in zip(_breast_centres(trees)[chosen], measures_m(trees, "dbh")[chosen], strict=True):
        if np.isfinite([x, y, dbh_m]).all():
            style = "-" if marker == "+" else ":"
            axes.add_patch(Circle((x, y), dbh_m / 2, fill=False, edgecolor=colour, linestyle=style))


def _label_stems(axes: Axes, trees: Trees) -> None:
    if len(trees.table) > _MOST_LABELS:
        return
    rows = zip(trees.table.to_dict("records"), measures_m(trees, "dbh"), is_good(trees), strict=True)
    for tree, dbh_m, good in rows:
        size = f"{100 * dbh_m:.1f}" if np.isfinite(dbh_m) else "none"
        text = f"{tree['tree_id']}: {size}" + ("" if good else f"\n{tree['quality']}")
        axes.annotate(text, (tree["x"], tree["y"]), xytext=(7, 7), textcoords="offset points", fontsize=7)


def _draw_side(axes: Axes, cloud: PointCloud, trees: Trees) -> None:
    shown = cloud.xyz[drawn_points(len(cloud))]
    axes.scatter(shown[:, 0], shown[:, 2], s=marker_area(len(shown)), c=_UNSCORED, linewidths=0)
    if trees.stem_curves is not None:
        curves = [curve[["x", "z"]].to_numpy() for _, curve in trees.stem_curves.groupby("tree_id")]
        axes.add_collection(LineCollection(curves, colors=GOOD, linewidths=1))
    if "z" in trees.table:
        x, z = trees.table[["x", "z"]].to_numpy(dtype=float).T
        # A method that measures no stems places its trees at their tops.
        foot_z = z if "dbh_m" in trees.table else z - measures_m(trees, "height")
        axes.plot(x, foot_z, "+", x, foot_z + measures_m(trees, "height"), "v", color=_FOUND, markersize=4)
    axes.set(title="from the side: feet, stem curves, heights", xlabel="m")
    axes.set_aspect("equal", adjustable="datalim")
