"""Top views of a plot's trees."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.formats.exports.rasters import Window
from ..canvas import Projection, add_labels, add_legend, drawn_points, new_panels, tree_mark_pt
from ..colours import FALSE, MISSED, RIGHT, UNSCORED, tree_palette
from .height_rasters import HeightRasters
from .overlap_matching import boxes_of, row_of_point
from .tree_counts import Matching, heights_m, positions

_SURVEY_MARGIN_M = 5.0
_MOST_POINTS = 1_000_000
# A panel has no more pixels along its side.
_MOST_CELLS = 700
_POINTS_PER_CELL = 2.0
_FINEST_CELL_M = 0.1
# There the pulses went through the crown.
_CROWN_SHARE_ROUND_A_PIT = 0.6
# With more crowns, their lines and dots would be all that one sees.
_MOST_OUTLINES = 3000
_NO_TREE = "#f0f0f0"
_PALE = ListedColormap(colormaps["Greys"](np.linspace(0.03, 0.55, 256)))


def draw_crowns(cloud: PointCloud, result: Trees, title: str) -> Figure:
    canopy = _TopView(cloud, result, None)
    view = canopy.view
    panels = [("trees, by id", view), ("canopy height", view)]
    figure, (trees, heights) = new_panels(title, panels, 6.5, 6.5, has_colour_bar=True)
    canopy.draw_heights(heights, colormaps["viridis"], with_bar=True)
    _outline_all(heights, view, result, "white")
    _draw_trees(trees, canopy, result)
    tallest_first = np.argsort(-heights_m(result))
    ids = result.table["tree_id"].to_numpy()[tallest_first]
    add_labels(trees, view(positions(result)[tallest_first]), [[str(each)] for each in ids])
    return figure


def draw_crown_errors(
    cloud: PointCloud, result: Trees, reference: Trees, matching: Matching, title: str, *, as_boxes: bool
) -> Figure:
    area = reference.surveyed_area
    canopy = _TopView(cloud, result, area)
    view = canopy.view
    figure, (left, middle, right) = new_panels(
        title, [(name, view) for name in ("reference", "prediction", "errors")], 6.5, 5.2, has_colour_bar=True
    )
    _draw_trees(left, canopy, reference)
    _draw_trees(middle, canopy, result)
    canopy.draw_heights(right, _PALE, with_bar=True)

    matches, by_overlap = matching.matches, matching.best_iou is not None
    found = np.isin(np.arange(len(reference.table)), matches.reference)
    correct = np.isin(np.arange(len(result.table)), matches.detection)
    missed, false = matching.scored_references & ~found, matching.scored_detections & ~correct
    kinds = (
        (reference, found, RIGHT, "o", "found"),
        (reference, missed, MISSED, "o", "missed"),
        (result, correct, RIGHT, "+", "matched detections"),
        (result, false, FALSE, "+", "false detections"),
        (result, ~matching.scored_detections, UNSCORED, "+", "not scored"),
    )
    handles = []
    for trees, chosen, colour, marker, label in kinds:
        style = "-" if marker == "o" else ":"
        if by_overlap:
            right.add_collection(_outlines(view, _rings(trees, as_boxes), chosen, colour, style, 1.2))
        else:
            size = 3 if marker == "o" else 6
            right.plot(*view(positions(trees)[chosen]).T, marker, color=colour, markersize=size)
        look = {"linestyle": style} if by_overlap else {"linestyle": "", "marker": marker}
        handles.append(Line2D([], [], color=colour, label=f"{label} ({chosen.sum()})", **look))  # type: ignore[arg-type]
    if not by_overlap:
        links = np.stack(
            [positions(reference)[matches.reference], positions(result)[matches.detection]], axis=1
        )
        right.add_collection(LineCollection(list(view(links)), colors=RIGHT, linewidths=0.8))
    if area is not None:
        for axes in (left, middle, right):
            axes.fill(*view(area).T, fill=False, edgecolor=RIGHT, linestyle="--", linewidth=0.8)
    add_legend(figure, handles)
    return figure


class _TopView:
    """A plot, or its surveyed ``area``, as pixels. Unlike dots, they cost the same and leave no gaps at any density."""

    def __init__(self, cloud: PointCloud, result: Trees, area: Floats | None) -> None:
        self._cloud, self._result = cloud, result
        self._shown = np.sort(drawn_points(len(cloud), _MOST_POINTS))
        xy = cloud.xyz[self._shown, :2]
        low, high = xy.min(axis=0), xy.max(axis=0)
        points_per_m2 = len(xy) / float(np.prod(np.maximum(high - low, _FINEST_CELL_M)))
        if area is not None:
            inner_low, inner_high = area.min(axis=0), area.max(axis=0)
            low = np.clip(low, inner_low - _SURVEY_MARGIN_M, inner_low)
            high = np.clip(high, inner_high, inner_high + _SURVEY_MARGIN_M)
        self.view = Projection.from_above(cloud.frame, np.array([low, high]))
        self._cell_m = max(
            float(np.sqrt(_POINTS_PER_CELL / points_per_m2)), (high - low).max() / _MOST_CELLS, _FINEST_CELL_M
        )
        self._first, last = self._cells(self.view.box_m)
        self._columns, self._rows = (last + 1 - self._first).tolist()
        self._canopy_m: Floats | None = None

    def draw_heights(self, axes: Axes, colours: Colormap, *, with_bar: bool = False) -> None:
        if self._canopy_m is None:
            rasters = HeightRasters(
                self._cloud.select_points(self._shown), self._result.select_points(self._shown)
            )
            window = Window(int(self._first[0]), int(self._first[1]), self._columns, self._rows)
            self._canopy_m = rasters.canopy_m(window, self._cell_m)
        known_m = self._canopy_m[np.isfinite(self._canopy_m)]
        top_m = max(float(np.percentile(known_m, 99.9)), 1.0) if len(known_m) else 1.0
        image = axes.imshow(self._canopy_m, cmap=colours, vmin=0, vmax=top_m, **self._placing(axes))
        if with_bar:
            scale = axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0.15, 0.03, 0.7)))
            scale.set_label("height above ground (m)", fontsize=9)
            scale.ax.tick_params(labelsize=8)

    def draw_ids(self, axes: Axes, trees: Trees) -> None:
        """Each pixel has the colour of the tree that is highest there."""
        from scipy.ndimage import distance_transform_edt, uniform_filter

        xyz, rows = self._cloud.xyz[self._shown], row_of_point(trees.select_points(self._shown))
        column, row = (self._cells(xyz) - self._first).T
        inside = np.flatnonzero((column >= 0) & (column < self._columns) & (row >= 0) & (row < self._rows))
        pixel, rows = (row * self._columns + column)[inside], rows[inside]
        rank = np.where(rows >= 0, xyz[inside, 2], xyz[:, 2].min() - 1)
        highest = np.full(self._rows * self._columns, -np.inf)
        np.maximum.at(highest, pixel, rank)
        tree = np.full(len(highest), -1)
        on_top = rank == highest[pixel]
        tree[pixel[on_top]] = rows[on_top]
        in_tree = (tree >= 0).reshape(self._rows, -1)
        is_pit = ~in_tree & (uniform_filter(in_tree.astype(float), 3) > _CROWN_SHARE_ROUND_A_PIT)
        is_blank = np.isinf(highest).reshape(in_tree.shape) | is_pit
        gap, nearest = distance_transform_edt(is_blank, return_indices=True)
        is_scanned = (gap < 2) & bool(len(inside))  # a pixel between pulses takes its neighbour's tree
        tree = np.where(is_scanned, tree.reshape(gap.shape)[tuple(nearest)], -1)
        places = np.indices(tree.shape).reshape(2, -1).T.astype(float)
        image = tree_palette(places, tree.ravel(), len(trees.table), _NO_TREE)[tree]
        image[~is_scanned] = 0
        axes.imshow(image, **self._placing(axes))

    def _cells(self, xy: Floats) -> Ints:
        return np.asarray(np.floor((xy[:, :2] + self._cloud.frame.origin_m[:2]) / self._cell_m), np.int64)

    def _placing(self, axes: Axes) -> dict[str, Any]:
        corners_m = (self._first + np.array([[0, 0], [self._columns, self._rows]])) * self._cell_m
        extent = self.view(corners_m - self._cloud.frame.origin_m[:2]).T.ravel()
        return {"extent": extent, "origin": "lower", "aspect": axes.get_aspect(), "interpolation": "nearest"}


def _draw_trees(axes: Axes, canopy: _TopView, trees: Trees) -> None:
    if trees.tree_id is None:
        canopy.draw_heights(axes, _PALE)
    else:
        canopy.draw_ids(axes, trees)
    _outline_all(axes, canopy.view, trees, RIGHT)
    if len(trees.table) <= _MOST_OUTLINES or trees.tree_id is None:
        size = tree_mark_pt(len(trees.table))
        axes.plot(*canopy.view(positions(trees)).T, ".", color="black", markersize=size)


def _outline_all(axes: Axes, view: Projection, trees: Trees, colour: str) -> None:
    count = len(trees.table)
    if trees.outlines is not None and count <= _MOST_OUTLINES:
        width = float(np.clip(8 / np.sqrt(count + 1), 0.2, 0.8))
        axes.add_collection(_outlines(view, trees.outlines, np.ones(count, dtype=bool), colour, "-", width))


def _rings(trees: Trees, as_boxes: bool) -> Sequence[Floats]:
    if trees.outlines is None:
        return list(positions(trees)[:, None])
    return list(boxes_of(trees)[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]) if as_boxes else trees.outlines


def _outlines(
    view: Projection, rings: Sequence[Floats], chosen: Bools, colour: str, style: str, width: float
) -> PolyCollection:
    drawn = [view(rings[row]) for row in np.flatnonzero(chosen).tolist()]
    return PolyCollection(drawn, facecolors="none", edgecolors=colour, linestyles=style, linewidths=width)
