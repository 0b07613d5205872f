"""Top views of a plot's trees."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Bools, Floats, Ints
from ..canvas import drawn_points, new_figure
from ..point_labels.picture import FALSE, MISSED, NEUTRAL
from .overlap_matching import boxes_of, row_of_point
from .tree_counts import Matching, positions

_MATCHED, _UNSCORED = "#222222", "#aaaaaa"
_PANEL_IN = 5.5
_MARGIN_M = 5.0


def draw_crowns(cloud: PointCloud, result: Trees, title: str) -> Figure:
    figure, (heights, trees), shown = _panels(cloud, None, title, ("height", "trees"))
    _draw_heights(heights, cloud, shown, "viridis")
    _draw_trees(trees, cloud, shown, result)
    return figure


def draw_crown_errors(
    cloud: PointCloud, result: Trees, reference: Trees, matching: Matching, title: str, *, as_boxes: bool
) -> Figure:
    area = reference.surveyed_area
    figure, (left, middle, right), shown = _panels(cloud, area, title, ("reference", "prediction", "errors"))
    _draw_trees(left, cloud, shown, reference)
    _draw_trees(middle, cloud, shown, result)

    matches, by_overlap = matching.matches, matching.best_iou is not None
    found = np.isin(np.arange(len(reference.table)), matches.reference)
    correct = np.isin(np.arange(len(result.table)), matches.detection)
    missed, false = matching.scored_references & ~found, matching.scored_detections & ~correct
    kinds = (
        (reference, found, _MATCHED, "o", "found"),
        (reference, missed, MISSED, "o", "missed"),
        (result, correct, _MATCHED, "+", "matched detections"),
        (result, false, FALSE, "+", "false detections"),
        (result, ~matching.scored_detections, _UNSCORED, "+", "not scored"),
    )
    handles = []
    for trees, chosen, colour, marker, label in kinds:
        style = "-" if trees is reference else ":"
        if by_overlap:
            right.add_collection(_outlines(_rings(trees, as_boxes), chosen, colour, style))
        else:
            right.plot(
                *positions(trees)[chosen].T, marker, color=colour, markersize=3 if marker == "o" else 5
            )
        look = {"linestyle": style} if by_overlap else {"linestyle": "", "marker": marker}
        handles.append(Line2D([], [], color=colour, label=f"{label} ({chosen.sum()})", **look))  # type: ignore[arg-type]
    if not by_overlap:
        links = np.stack(
            [positions(reference)[matches.reference], positions(result)[matches.detection]], axis=1
        )
        right.add_collection(LineCollection(list(links), colors=_MATCHED, linewidths=0.8))
    if area is not None:
        for axes in (left, middle, right):
            axes.fill(*area.T, fill=False, edgecolor=_MATCHED, linestyle="--", linewidth=0.8)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure


def _panels(
    cloud: PointCloud, area: Floats | None, title: str, names: Sequence[str]
) -> tuple[Figure, list[Axes], Ints]:
    """The figure, its panels, and the points to draw from the lowest up."""
    xy = cloud.xyz[:, :2]
    framed, margin_m = (xy, 1.0) if area is None else (area, _MARGIN_M)
    low, high = framed.min(axis=0) - margin_m, framed.max(axis=0) + margin_m
    in_view = np.flatnonzero(((xy >= low) & (xy <= high)).all(axis=1))
    shown = in_view[drawn_points(len(in_view))]
    width_m, depth_m = high - low
    height_in = float(np.clip(_PANEL_IN * depth_m / width_m, 2.5, 8))
    figure = new_figure(title, len(names) * _PANEL_IN + 0.6, height_in + 1.2)
    panels = list(figure.subplots(1, len(names), sharex=True, sharey=True))
    for axes, name in zip(panels, names, strict=True):
        axes.set(title=name, aspect="equal", xlabel="m", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return figure, panels, shown[np.argsort(cloud.xyz[shown, 2])]


def _dot_area(shown: Ints) -> float:
    return float(np.clip(120_000 / max(len(shown), 1), 2, 14))


def _draw_heights(axes: Axes, cloud: PointCloud, shown: Ints, colours: str) -> None:
    x, y, z = cloud.xyz[shown].T
    low, high = np.percentile(z, [0.5, 99.5]) if len(z) else (0, 1)
    axes.scatter(x, y, c=z, cmap=colours, vmin=low, vmax=high, s=_dot_area(shown), linewidths=0)


def _draw_trees(axes: Axes, cloud: PointCloud, shown: Ints, trees: Trees) -> None:
    if trees.tree_id is None:
        _draw_heights(axes, cloud, shown, "YlGn")
        if trees.outlines is not None:
            axes.add_collection(
                _outlines(trees.outlines, np.ones(len(trees.table), dtype=bool), _MATCHED, "-")
            )
            return
    else:
        # Steps of the golden ratio keep the hues of trees with near numbers apart.
        palette = colormaps["turbo"](0.08 + 0.88 * (np.arange(len(trees.table) + 1) * 0.618034 % 1))
        palette[-1] = to_rgba(NEUTRAL)
        colours = palette[row_of_point(trees)[shown]]
        axes.scatter(cloud.xyz[shown, 0], cloud.xyz[shown, 1], c=colours, s=_dot_area(shown), linewidths=0)
    size = float(np.clip(100 / np.sqrt(len(trees.table) + 1), 1, 5))
    axes.plot(*positions(trees).T, ".", color="black", markersize=size)


def _rings(trees: Trees, as_boxes: bool) -> Sequence[Floats]:
    if trees.outlines is None:
        return list(positions(trees)[:, None])
    return list(boxes_of(trees)[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]) if as_boxes else trees.outlines


def _outlines(rings: Sequence[Floats], chosen: Bools, colour: str, style: str) -> PolyCollection:
    drawn = [rings[row] for row in np.flatnonzero(chosen).tolist()]
    return PolyCollection(drawn, facecolors="none", edgecolors=colour, linestyles=style, linewidths=1.2)
