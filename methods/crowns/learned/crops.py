"""Training examples: pieces of labelled plots, turned, stretched, thinned and cut at random."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.types.results import UNLABELLED
from ....datasets.types.trees import NO_TREE
from ...geometry.ground.cells import tiles
from .rasters import CELL_M, GROUND_M, POINT_RADIUS_M, cells_of, point_features, view_of

_SIDE_CELLS = 64
_POINTS_PER_CROP = 1000
_MOST_POINTS_PER_M2 = 150.0
_FEWEST_POINTS_PER_M2 = 1.0
_PIECE_MARGIN_M = 10.0
# How often a crop is thinned, loses all but its trees, is normalized, or is cut smaller.
_THINNED, _TREES_ONLY, _NORMALIZED, _SMALLER = 0.4, 0.1, 0.2, 0.15


class LabelledPlot(NamedTuple):
    """``points`` is (n, 4): x, y, elevation and height. ``tree`` is 0 for none, and -1 where it is unknown."""

    points: Floats
    tree: Ints


class Crops(NamedTuple):
    """Images, and for some of their points the network's input and what it should say."""

    images: Floats
    cells: Ints
    features: Floats
    heights_m: Floats
    tree: Ints
    offsets_m: Floats
    radii_m: Floats
    tree_heights_m: Floats


def pieces_with_trees(plot: LabelledPlot) -> list[LabelledPlot]:
    """Crops fall anywhere in a plot's box, so a large one is cut up, and the parts without a tree are left out."""
    side_m = _SIDE_CELLS * CELL_M
    if np.ptp(plot.points[:, :2], axis=0).max() <= side_m + 2 * _PIECE_MARGIN_M:
        return [plot]
    parts = tiles(plot.points, side_m, _PIECE_MARGIN_M)
    return [
        LabelledPlot(plot.points[near], plot.tree[near])
        for own, near in parts
        if plot.tree[own].max() > NO_TREE
    ]


def random_crops(plots: Sequence[LabelledPlot], variety: float, rng: np.random.Generator) -> Crops:
    """One of each plot. ``variety`` runs from 0, which only turns and shifts a plot, to 1."""
    crops = [_crop(_varied(plot, variety, rng), rng) for plot in plots]
    crops = [crop._replace(cells=crop.cells + place * _SIDE_CELLS**2) for place, crop in enumerate(crops)]
    return Crops._make(np.concatenate(column) for column in zip(*crops, strict=True))


def _varied(plot: LabelledPlot, variety: float, rng: np.random.Generator) -> LabelledPlot:
    points, tree = plot
    side_m, low, high = _SIDE_CELLS * CELL_M, points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    density = len(points) / max(float(np.prod(high - low)), 1.0)
    share = np.exp(-1.5 * rng.random()) if rng.random() < _THINNED * variety else 1.0
    share = np.clip(share, _FEWEST_POINTS_PER_M2 / density, _MOST_POINTS_PER_M2 / density)
    kept = rng.random(len(points), np.float32) < share
    if rng.random() < _TREES_ONLY * variety:
        kept &= tree != NO_TREE
    points, tree = points.compress(kept, axis=0), tree[kept]

    angle, mirror = rng.uniform(0, 2 * np.pi), rng.choice([-1, 1])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-mirror * np.sin(angle), mirror * np.cos(angle)]])
    centre = (low + high) / 2 + rng.uniform(-0.5, 0.5, 2) * (high - low - side_m).clip(min=4)
    widening, rising = np.exp(variety * rng.uniform(-0.17, 0.17, 2))
    xy = (points[:, :2] - centre.astype(np.float32)) @ (widening * turn).astype(np.float32)
    heights_m = (points[:, 3] + variety * rng.normal(0, 0.05)) * rising
    is_normalized = rng.random() < _NORMALIZED * variety
    elevations_m = heights_m if is_normalized else points[:, 2] - points[:, 3] + heights_m

    half_m = side_m / 2 * (rng.uniform(0.55, 1) if rng.random() < _SMALLER * variety else 1)
    inside = np.maximum(np.abs(xy[:, 0]), np.abs(xy[:, 1])) < half_m
    points = np.stack([*(xy + side_m / 2).T, elevations_m, heights_m], axis=1, dtype=np.float32)
    return LabelledPlot(points.compress(inside, axis=0), tree[inside])


def _crop(plot: LabelledPlot, rng: np.random.Generator) -> Crops:
    shape = (_SIDE_CELLS, _SIDE_CELLS)
    view = view_of(plot.points, shape)
    taught = (plot.points[:, 3] >= GROUND_M) & (plot.tree != UNLABELLED)
    points, tree = plot.points.compress(taught, axis=0), plot.tree[taught].astype(np.intp)

    # A tree is described by its points in the crop, as it must be at the edge of a plot.
    sizes = np.bincount(tree).clip(min=1)
    centres = np.column_stack([np.bincount(tree, axis) for axis in points[:, :2].T]) / sizes[:, None]
    offsets_m = centres.take(tree, axis=0) - points[:, :2]
    squares_m2 = np.bincount(tree, offsets_m[:, 0] ** 2 + offsets_m[:, 1] ** 2) / sizes
    radii_m = np.sqrt(2 * squares_m2 + POINT_RADIUS_M**2)
    tops_m = np.zeros(len(sizes), np.float32)
    np.maximum.at(tops_m, tree, points[:, 3])

    # Every tree counts the same in a score, so the points of small ones are drawn more often.
    chances = np.cumsum(((sizes + 10.0) ** -0.5)[tree])
    drawn = (
        np.searchsorted(chances, np.sort(rng.random(_POINTS_PER_CROP)) * chances[-1]) if len(tree) else tree
    )
    points, tree = points[drawn], tree[drawn]
    cells = cells_of(points, shape)
    return Crops(
        images=view.images[None],
        cells=cells,
        features=point_features(view, points, cells),
        heights_m=points[:, 3],
        tree=tree,
        offsets_m=offsets_m[drawn].astype(np.float32),
        radii_m=radii_m[tree].astype(np.float32),
        tree_heights_m=tops_m[tree],
    )
