"""Draws the README's picture of each task: the default method's result on one simulated scan.

Usage: python benchmarks/task_pictures.py [TASK ...]
"""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from PIL import Image

from treebench.datasets.types.stalks import Organ
from treebench.harness import apply, load_dataset
from treebench.harness.tasks.canvas import drawn_points
from treebench.harness.tasks.colours import LEAF, NEUTRAL, ORDER_COLOURS, RIGHT, WOOD, tree_palette
from treebench.harness.tasks.crowns.overlap_matching import row_of_point
from treebench.harness.tasks.point_labels.picture import ORGAN_COLOURS

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
SIZE_PX = (400, 500)
OVERSAMPLING = 2
PALETTE_SIZE = 48  # which keeps a file under 80 kB
SCANS = {
    "leaf_wood": ("simulated_trees", {"kinds": ["spreading"], "points": 40_000, "angular_step_deg": 0.06}),
    "stalk_leaf": ("simulated_cereals", {"forms": ["maize"], "plants": 1, "sensors": ["laser"]}),
    "crowns": ("simulated_uav", {"side_m": 28, "stands": ["open_conifer"], "points_per_m2": 80}),
    "inventory": ("simulated_plots_easy", {"side_m": 6, "stems_per_ha": 1200, "angular_step_deg": 0.35}),
    "skeleton": ("simulated_skeletons", {"kinds": ["spreading"], "points": 30_000}),
}


def seen_from(xyz, above_deg, round_deg=30):
    """Across, up, and towards the eye."""
    turn, tilt = np.radians([round_deg, above_deg])
    across = np.array([np.cos(turn), np.sin(turn), 0])
    towards = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    return xyz @ np.column_stack([across, np.cross(towards, across), towards])


def scatter(axes, seen, colours, area):
    shown = drawn_points(len(seen), 150_000)
    shown = shown[np.argsort(seen[shown, 2])]
    axes.scatter(*seen[shown, :2].T, c=colours[shown], s=area, linewidths=0)


def scatter_trees(axes, seen, trees, area):
    rows = row_of_point(trees)
    scatter(axes, seen, tree_palette(seen, rows, len(trees.table))[rows], area)


def leaf_wood(axes, xyz, result):
    seen = seen_from(xyz, 0)
    seen[:, 2] += np.ptp(seen[:, 2]) / 2 * result.labels  # or the leaves would hide the limbs
    scatter(axes, seen, to_rgba_array([LEAF, WOOD])[result.labels], 0.9)


def stalk_leaf(axes, xyz, result):
    widest_deg = max(range(0, 180, 10), key=lambda angle: np.ptp(seen_from(xyz, 0, angle)[:, 0]))
    colours = to_rgba_array([ORGAN_COLOURS[organ] for organ in Organ])[result.organ]
    scatter(axes, seen_from(xyz, 0, widest_deg), colours, 1.5)


def crowns(axes, xyz, result):
    scatter_trees(axes, seen_from(xyz, 62, 8), result, 3)


def inventory(axes, xyz, result):
    scatter_trees(axes, seen_from(xyz, 15, 8), result, 1.5)
    curves = [curve[["x", "y", "z"]].to_numpy() for _, curve in result.stem_curves.groupby("tree_id")]
    axes.add_collection(
        LineCollection([seen_from(each, 15, 8)[:, :2] for each in curves], colors=RIGHT, lw=1)
    )


def skeleton(axes, xyz, result):
    axes.scatter(*seen_from(xyz, 0)[:, :2].T, color=NEUTRAL, s=1.5, linewidths=0)
    nodes, linked = seen_from(result.xyz, 0)[:, :2], np.flatnonzero(result.parent >= 0)
    for order, (colour, width) in enumerate(zip(ORDER_COLOURS.values(), (2.4, 1.5, 0.9, 0.5), strict=True)):
        own = linked[np.minimum(result.order[linked], len(ORDER_COLOURS) - 1) == order]
        edges = np.stack([nodes[result.parent[own]], nodes[own]], axis=1)
        axes.add_collection(
            LineCollection(edges, colors=colour, lw=width, capstyle="round", zorder=9 - order)
        )


DRAW = {draw.__name__: draw for draw in (leaf_wood, stalk_leaf, crowns, inventory, skeleton)}


def save_picture(task, xyz, result):
    figure = Figure(figsize=np.divide(SIZE_PX, 100))
    axes = figure.add_axes((0, 0, 1, 1))
    DRAW[task](axes, xyz, result)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.03)
    axes.set_axis_off()
    content = io.BytesIO()
    figure.savefig(content, dpi=100 * OVERSAMPLING)
    image = Image.open(content).convert("RGB").reduce(OVERSAMPLING)
    image.quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
        FOLDER / f"{task}.png", optimize=True
    )


if __name__ == "__main__":
    for task in sys.argv[1:] or SCANS:
        name, settings = SCANS[task]
        applied = apply(load_dataset(name, count=1, **settings)[0], task=task)
        save_picture(task, applied.cloud.xyz, applied.result)
        print(applied)
