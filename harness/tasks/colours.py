"""The colours of all pictures, and their choice for trees that stand side by side."""

import numpy as np
from matplotlib.colors import to_rgba_array

from ...datasets.arrays import Floats, Ints

# Light against dark, and blue against orange, stay apart for colour-blind readers.
LEAF, WOOD, NEUTRAL, MISSED, FALSE = "#8cc65a", "#4a2c12", "#d5d5d5", "#0072b2", "#e66100"
RIGHT, UNSCORED = "#222222", "#999999"
GOOD, FLAGGED = "#00795a", "#d6007f"
ORDER_COLOURS = {"stem": "#000000", "order 1": "#882255", "order 2": "#009e73", "order 3 and up": "#d9a400"}
TREE_COLOURS = (
    "#4477aa",
    "#ee8833",
    "#44aa55",
    "#cc4455",
    "#9966cc",
    "#ddcc44",
    "#66ccee",
    "#996644",
    "#ee99cc",
    "#99ddaa",
)

_NEAREST_POINTS, _NEAREST_TREES = 8, 12
_MOST_POINTS = 60_000
# More than all the nearest trees weigh together.
_WEIGHT_OF_TOUCH = 100.0


def tree_shades(xy: Floats, rows: Ints, count: int) -> Ints:
    """For each of ``count`` trees an index into ``TREE_COLOURS``, unlike those of the trees that it touches.

    ``rows`` has the tree of each point, or -1. Of the colours left, a tree takes the one least used near it.
    """
    rivals: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    in_tree = np.flatnonzero(rows >= 0)
    if len(in_tree) > _MOST_POINTS:
        in_tree = np.random.default_rng(0).choice(in_tree, _MOST_POINTS, replace=False)
    xy, rows = xy[in_tree, :2], rows[in_tree]
    near = rows[_nearest(xy, _NEAREST_POINTS)]
    lower, higher = np.minimum(rows[:, None], near), np.maximum(rows[:, None], near)
    for pair in np.unique((lower * count + higher)[lower != higher]).tolist():
        one, other = divmod(pair, count)
        rivals[one].append((other, _WEIGHT_OF_TOUCH))
        rivals[other].append((one, _WEIGHT_OF_TOUCH))
    most_touched_first = sorted(range(count), key=lambda tree: -len(rivals[tree]))

    trees, sizes = np.unique(rows, return_counts=True)
    centres = np.column_stack([np.bincount(rows, values)[trees] / sizes for values in xy.T])
    for tree, others in zip(trees.tolist(), trees[_nearest(centres, _NEAREST_TREES)].tolist(), strict=True):
        rivals[tree] += [(other, 1 / rank) for rank, other in enumerate(others, start=1)]

    shades = [-1] * count
    for tree in most_touched_first:
        costs = [0.0] * (len(TREE_COLOURS) + 1)  # the last takes the trees that have no colour yet
        for other, weight in rivals[tree]:
            costs[shades[other]] += weight
        shades[tree] = costs.index(min(costs[:-1]))
    return np.array(shades, dtype=np.int64)


def tree_palette(xy: Floats, rows: Ints, count: int, no_tree: str = NEUTRAL) -> Floats:
    """The RGBA of each tree, and last that of no tree, so that ``rows`` can index it."""
    return np.asarray(to_rgba_array([*TREE_COLOURS, no_tree])[np.append(tree_shades(xy, rows, count), -1)])


def _nearest(xy: Floats, most: int) -> Ints:
    from scipy.spatial import KDTree

    if not len(xy):
        return np.empty((0, 0), dtype=np.int64)
    return np.asarray(KDTree(xy).query(xy, k=list(range(1, min(most, len(xy)) + 1)))[1], dtype=np.int64)
