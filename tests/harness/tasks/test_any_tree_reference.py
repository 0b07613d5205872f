"""Any result of trees on any reference of trees, and the table of each reference tree's match."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import Frame, InputError, PointCloud, Sample, Trees
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness.config.building import build_method, build_task, build_task_for, load_dataset
from treebench.harness.tasks.crowns.task import Crowns
from treebench.harness.tasks.inventory.task import Inventory

# Points of (reference, prediction): a match, a split, two trees merged, one mostly lost, one missed, a false tree.
SHARED = {(1, 1): 8, (1, 0): 2, (2, 2): 4, (2, 3): 3, (2, 4): 3, (3, 5): 7, (4, 5): 3}
SHARED |= {(5, 6): 2, (5, 0): 6, (6, 0): 4, (0, 7): 5, (0, 1): 2}
TRUE, FOUND = np.repeat(list(SHARED), list(SHARED.values()), axis=0).T
XYZ = np.arange(len(TRUE))[:, None] ** np.array([1.0, 0.5, 1])


def sample_of(xyz, reference, **parts):
    return Sample(name="a", group="a", cloud=PointCloud(xyz, **parts), reference=reference)


def trees_of(xyz, ids):
    return trees_from_points(xyz, None, np.asarray(ids), renumber=False)


def stems(rows):
    return Trees(pd.DataFrame(rows, columns=["x", "y", "dbh_m"]).assign(tree_id=np.arange(len(rows)) + 1))


def score(task, prediction, sample):
    counts = task.count(prediction, sample)
    return counts | task.metrics(counts)


@pytest.mark.parametrize("task", [Crowns(), Inventory()])
def test_tree_ids_get_the_counts_that_pointtree_gives(task):
    """``pointtree.evaluation`` 1.0.1 gives 2 true, 5 false and 4 missed on these arrays, and a mean IoU of 0.3861."""
    sample = sample_of(XYZ, trees_of(XYZ, TRUE))
    scores = score(task, trees_of(XYZ, FOUND), sample)
    assert task.protocol(sample.reference) == "point IoU > 0.5"
    assert (scores["matches"], scores["detections"], scores["references"]) == (2, 7, 6)
    assert scores["f1"] == pytest.approx(4 / 13)
    assert scores["coverage"] == pytest.approx((8 / 12 + 0.4 + 0.7 + 0.3 + 0.25) / 6)
    assert score(task, None, sample)["coverage"] == 0


@pytest.mark.parametrize("task", [Crowns(), Inventory()])
def test_the_table_says_how_each_tree_was_lost(task):
    sample = sample_of(XYZ, trees_of(XYZ, TRUE), frame=Frame(origin_m=(100, 0, 0), units="cm"))
    table = task.match_table(trees_of(XYZ, FOUND), sample)
    assert table["outcome"].tolist() == ["matched", "split", "matched", "merged", "poor_overlap", "missed"]
    assert table["match_id"].fillna(0).tolist() == [1, 0, 5, 0, 0, 0]
    assert table["closest_id"].fillna(0).tolist() == [1, 2, 5, 5, 6, 0]
    assert table["iou"].tolist() == pytest.approx([8 / 12, 0.4, 0.7, 0.3, 0.25, 0], abs=1e-6)
    assert table["points"].tolist() == [10, 10, 7, 3, 8, 4]
    assert table["x"][0] == 100 * 109
    assert set(task.match_table(None, sample)["outcome"]) == {"failed"}


@pytest.mark.parametrize("task", [Crowns(stem_distance_m=0.5), Inventory()])
def test_the_table_of_stems_gives_distances(task):
    area = np.array([[-1.0, -1], [9, -1], [9, 1], [-1, 1]])
    reference = replace(stems([(0, 0, 0.2), (0.4, 0, 0.1), (5, 0, 0.3), (20, 0, 0.3)]), surveyed_area=area)
    table = task.match_table(stems([(6, 0, 0.5), (0.1, 0, 0.25)]), sample_of(XYZ, reference))
    assert table["outcome"].tolist() == ["matched", "merged", "missed", "not_scored"]
    assert table["distance_m"].tolist() == pytest.approx([0.1, 0.3, 1, 14])
    assert table["match_dbh_m"].tolist() == pytest.approx([0.25, *[np.nan] * 3], nan_ok=True)


def test_a_list_of_stems_is_matched_to_the_lowest_points_of_tree_ids():
    leaning = np.linspace(0, 1, 101)[:, None] * [2.0, 0, 20]
    sample = sample_of(leaning, trees_of(leaning, np.ones(101, dtype=int)))
    task = Inventory(matching="stem_distance")
    assert task.protocol(sample.reference) == "stem distance < 0.5 m from the lowest points"
    assert [score(task, stems([(x, 0, 0.2)]), sample)["f1"] for x in (0, 2)] == [1, 0]
    with pytest.raises(InputError, match="no tree_id per point"):
        Inventory().count(stems([(0, 0, 0.2)]), sample)


def test_an_inventory_is_scored_on_crowns_by_their_boxes():
    found = trees_of(XYZ, FOUND)
    sample = sample_of(XYZ, replace(found, tree_id=None))
    assert Inventory().protocol(sample.reference) == "box IoU > 0.4"
    assert score(Inventory(), replace(found, outlines=None), sample)["f1"] == 1


def test_crowns_refuses_a_stem_without_a_position():
    with pytest.raises(InputError, match="task=inventory"):
        Crowns().protocol(stems([(np.nan, np.nan, 0.2)]))


@pytest.mark.parametrize("owner", [Crowns, Inventory])
def test_points_under_a_height_can_be_left_out(owner):
    """A tree that is mostly low, a shrub, a false tree that is all low, and one that is mostly low."""
    z = np.array([0.2, 0.4, 0.6, 1, 3, 0.5, 0.5, 0.1, 0.2, 2])
    xyz = np.column_stack([np.arange(10), np.zeros(10), z])
    sample = sample_of(xyz, trees_of(xyz, [1, 1, 1, 1, 1, 2, 0, 0, 0, 0]), normalized=True)
    found = trees_of(xyz, [0, 0, 0, 1, 1, 0, 2, 3, 3, 3])
    whole, cut = (score(task, found, sample) for task in (owner(), owner(ignore_below_m=1)))
    assert [whole[name] for name in ("references", "detections", "matches")] == [2, 3, 0]
    assert [cut[name] for name in ("references", "detections", "matches", "coverage")] == [1, 2, 1, 1]
    assert owner(ignore_below_m=1).protocol(sample.reference) == "point IoU > 0.5, points from 1 m up"


def test_the_cut_follows_unclassified_ground_and_needs_some():
    x, y = np.mgrid[0:20:0.5, 0:20:0.5].reshape(2, -1)
    poles = np.array([[east, 10, 0.2 * east + up] for east in (3, 17) for up in (0.5, 0.7, 1.5)])
    xyz = np.vstack([poles, np.column_stack([x, y, 0.2 * x])])
    true, found = (np.pad(ids, (0, len(x))) for ids in ([1, 1, 1, 2, 2, 2], [0, 0, 1, 0, 0, 2]))
    task = Crowns(ignore_below_m=1)
    assert score(task, trees_of(xyz, found), sample_of(xyz, trees_of(xyz, true)))["coverage"] == 1
    with pytest.raises(InputError, match="no ground points"):
        task.count(None, sample_of(poles, trees_of(poles, true[:6])))


def test_the_tree_tasks_take_each_others_methods_and_sets(tmp_path):
    for method, task in (("stem_tracking", "crowns"), ("watershed", "inventory")):
        assert build_method(method, task, seed=0, device="auto").name == method
    of_tops, of_points = (
        build_task_for("inventory", load_dataset(name, data_root=tmp_path)).instance
        for name in ("lysva", "for_instance")
    )
    assert of_tops == Inventory()
    assert of_points == Inventory(point_iou_above=0.499999999)


def test_settings_that_are_off_stay_off_the_record():
    """Or runs from before they existed would be on a leaderboard of their own."""
    assert build_task("inventory").config == {"name": "inventory", "stem_distance_m": 0.5}
    assert "ignore_below_m" not in build_task("crowns").config


def test_an_inventory_on_tree_ids_is_drawn():
    task, sample, found = Inventory(), sample_of(XYZ, trees_of(XYZ, TRUE)), trees_of(XYZ, FOUND)
    summary = {f"pooled_{name}": value for name, value in score(task, found, sample).items()}
    (axes,) = task.draw_overview([task.overview_rows(found, sample)], summary, "").axes
    assert sum(len(line.get_xdata()) for line in axes.lines) == 6
    labels = [layer.label for layer in task.view(sample.cloud, found, sample.reference)["errors"]]
    assert {"reference found (2)", "false detections (5)"} <= set(labels)
