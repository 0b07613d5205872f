import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from treebench.datasets import Frame, PointCloud, PointLabels, Skeleton, Stalks, Terrain, Trees
from treebench.datasets.types.stalks import stalk_table
from treebench.harness.config.building import build_task
from treebench.harness.tasks.colours import FALSE, FLAGGED, GOOD, NEUTRAL, tree_shades

UTM = Frame(origin_m=(500_000, 6_000_000, 900))
FEET_Y_UP = Frame(origin_m=(3048, -6096, 30.48), units="ft", up="y")

# Two trees of 10 and 20 m, at x = 4 and 15, on ground that rises 1 m for each of x.
X, Y = (each.ravel() for each in np.meshgrid(np.arange(0, 20.1, 0.25), np.arange(0, 10.1, 0.25)))
IDS = 7 * (np.hypot(X - 4, Y - 5) < 2) + 9 * (np.hypot(X - 15, Y - 5) < 2)
XYZ = np.column_stack([X, Y, X + 10 * (IDS == 7) + 20 * (IDS == 9)])
TABLE = pd.DataFrame({"tree_id": [7, 9], "x": [4.0, 15], "y": 5.0, "z": [4.0, 15], "height_m": [10.0, 20]})
TREES = Trees(TABLE, tree_id=IDS, terrain=Terrain(z=[[0, 20], [0, 20]], corner_xy=(0, 0), cell_m=20))
STICKS = np.array([[4.0, 5, 4], [4, 5, 14], [15, 5, 15], [15, 5, 30]])
SKELETONS = Skeleton(STICKS, [-1, 0, -1, 2], np.ones(4), np.zeros(4), tree_id=np.array([7, 7, 9, 9]))
LABELS = PointLabels(np.where(IDS == 0, -1, IDS == 7))
RESULTS = {
    "leaf_wood": LABELS,
    "stalk_leaf": PointLabels(IDS > 0),
    "crowns": TREES,
    "inventory": TREES,
    "skeleton": SKELETONS,
}


def panels(task, result, reference=None, frame=UTM, xyz=XYZ):
    figure = build_task(task).instance.draw(PointCloud(xyz, frame=frame), result, reference, "")
    FigureCanvasAgg(figure).draw()
    return {axes.get_title().partition("\n")[0]: axes for axes in figure.axes}


def labels(axes):
    return {text.get_text(): text for text in axes.texts if text.get_visible()}


def dots(axes):
    by_colour = {}
    for line in axes.lines:
        if line.get_marker() == "o":
            by_colour.setdefault(to_hex(line.get_color()), []).extend(line.get_xydata())
    return {colour: np.array(places) for colour, places in by_colour.items()}


def apart(texts):
    boxes = [text.get_window_extent() for text in texts]
    return not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("task", RESULTS)
def test_axes_are_the_files_own_and_their_ticks_keep_apart(task):
    first = next(iter(panels(task, RESULTS[task]).values()))
    assert first.get_xlabel() == "x (m)"
    assert np.mean(first.get_xlim()) == pytest.approx(500_010)
    assert "500010" in [tick.get_text() for tick in first.get_xticklabels()]
    assert apart(first.get_xticklabels())


@pytest.mark.parametrize(
    ("task", "panel"),
    [
        ("crowns", "trees, by id"),
        ("inventory", "points of each tree"),
        ("skeleton", "from above, by tree id"),
    ],
)
def test_a_tree_is_labelled_where_its_table_puts_it_in_feet_with_y_up(task, panel):
    axes = panels(task, RESULTS[task], frame=FEET_Y_UP)[panel]
    table = next(iter(build_task(task).instance.tables(RESULTS[task], FEET_Y_UP).values()))
    row = table[table["tree_id"] == 9].iloc[0]
    assert axes.get_xlabel() == "x (ft)" and "z (ft)" in [each.get_ylabel() for each in axes.figure.axes]
    assert labels(axes)["9"].xy == pytest.approx((row["x"], row["z"]))
    assert axes.yaxis_inverted()  # or the view from above would be mirrored


def test_crowns_on_a_slope_show_their_height_above_the_ground():
    axes = panels("crowns", TREES)["canopy height"]
    (image,) = axes.images
    assert set(np.unique(image.get_array().compressed().round())) == {0, 10, 20}
    assert image.colorbar.ax.get_ylabel() == "height above ground (m)"
    west, east, _, _ = image.get_extent()
    columns = np.nonzero(image.get_array().filled(0) > 15)[1]
    assert west + (east - west) * (columns.mean() + 0.5) / image.get_array().shape[1] == pytest.approx(
        500_015, abs=0.2
    )
    assert len(axes.collections[0].get_paths()) == 2


def test_crowns_that_touch_differ_in_colour_even_round_a_giant():
    centres = np.random.default_rng(0).uniform(0, 100, (300, 2))
    xy = np.indices((100, 100)).reshape(2, -1).T.astype(float)
    rows = np.linalg.norm(xy[:, None] - centres, axis=2).argmin(axis=1)
    rows[np.linalg.norm(xy - 50, axis=1) < 30] = 300
    trees, shades = rows.reshape(100, 100), tree_shades(xy, rows, 301)[rows].reshape(100, 100)
    for axis in (0, 1):
        assert ((np.diff(trees, axis=axis) == 0) == (np.diff(shades, axis=axis) == 0)).all()


def test_an_inventory_shows_each_trees_points_and_flags_in_every_view():
    curves = pd.DataFrame(STICKS, columns=list("xyz")).assign(tree_id=[7, 7, 9, 9], height_m=[0, 9] * 2)
    table = TABLE.assign(dbh_m=0.3, quality=["good", "partial_arc"])
    drawn = panels("inventory", Trees(table, tree_id=IDS, stem_curves=curves.assign(diameter_m=0.3)))
    coloured = dots(drawn["points of each tree"])
    assert len(coloured.pop(NEUTRAL)) == (IDS == 0).sum()
    assert sorted(each[:, 0].mean() for each in coloured.values()) == pytest.approx(
        [500_004, 500_015], abs=0.01
    )
    assert [to_hex(each) for each in drawn["from the side"].collections[0].get_colors()] == [GOOD, FLAGGED]
    assert set(labels(drawn["stems at 1.3 m, to scale"])) == {"7: 30.0", "9: 30.0\npartial_arc"}


def test_the_labels_of_crowded_stems_do_not_overprint():
    x, y = np.random.default_rng(0).normal([10, 5], 1.5, (40, 2)).T
    table = pd.DataFrame({"tree_id": range(1, 41), "x": x, "y": y, "dbh_m": 0.1})
    shown = labels(panels("inventory", Trees(table))["stems at 1.3 m, to scale"])
    assert len(shown) > 20 and apart(shown.values())


def test_the_ground_of_a_plot_is_neither_class_and_no_false_wood():
    drawn = panels("leaf_wood", LABELS, PointLabels(IDS == 7))
    assert len(dots(drawn["prediction"])[NEUTRAL]) == (IDS == 0).sum()
    assert FALSE not in dots(drawn["errors"])


def test_stalks_show_their_organs_and_ids():
    table = stalk_table([STICKS[:2], STICKS[2:]], [0.1, 0.1])
    stalk_id = np.searchsorted([0, 7, 9], IDS)
    drawn = panels("stalk_leaf", Stalks(IDS > 0, organ=stalk_id, stalk_id=stalk_id, table=table))
    assert sorted(map(len, dots(drawn["organs"]).values())) == sorted(np.bincount(stalk_id))
    assert set(labels(drawn["stalks, by id"])) == {"1", "2"}


@pytest.mark.parametrize("task", ["crowns", "inventory", "skeleton"])
def test_one_point_without_a_tree_is_still_drawn(task):
    nothing = Trees(TABLE[:0], tree_id=np.zeros(1, int))
    if task == "skeleton":
        nothing = Skeleton(np.empty((0, 3)), [], [], [])
    first = next(iter(panels(task, nothing, xyz=XYZ[:1]).values()))
    assert np.mean(first.get_xlim()) == pytest.approx(500_000)
