import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from treebench.datasets import InputError, PointCloud, Sample, Trees
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness.tasks.crowns.task import Crowns
from treebench.harness.tasks.matching import Pairs, largest_total

SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])


def score(prediction, reference, xyz=((0, 0, 0), (100, 100, 0)), **settings):
    task = Crowns(**settings)
    counts = task.count(prediction, Sample(name="a", group="a", cloud=PointCloud(xyz), reference=reference))
    return counts | task.metrics(counts)


def score_ids(found, true, area=None):
    xyz = np.arange(len(true))[:, None] * [1.0, 0, 1]
    prediction, reference = (trees_from_points(xyz, xyz[:, 2], np.array(ids)) for ids in (found, true))
    return score(prediction, replace(reference, surveyed_area=area), xyz)


def stems(rows, **parts):
    columns = dict(zip(("x", "y", "height_m"), np.array(rows, dtype=float).T, strict=False))
    return Trees({"tree_id": np.arange(len(rows)) + 1, **columns}, **parts)


def boxes(*bounds):
    outlines = tuple(SQUARE * np.subtract(each[2:], each[:2]) + each[:2] for each in bounds)
    return stems([outline.mean(axis=0) for outline in outlines], outlines=outlines)


def test_points_with_a_match_a_split_and_a_merge():
    scores = score_ids([1, 1, 1, 0, 2, 2, 3, 3, 4, 4, 4, 4], [1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4])
    expected = {
        "f1": 1 / 4,
        "coverage": (0.75 + 3 * 0.5) / 4,
        "panoptic_quality": 0.75 / (1 + 3 / 2 + 3 / 2),
        "over_segmented": 1,
        "under_segmented": 2,
        "height_bias_m": -1,
        "height_rmse_m": 1,
        "recall_below_5m": 1,
        "recall_5_to_10m": 0,
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert math.isnan(scores["recall_from_20m"])
    assert math.isnan(scores["chance_f1"])


def test_ignored_points_count_neither_way_but_points_of_no_tree_do():
    scores = score_ids([1, 1, 1, 1, 1, 2, 2, 3], [1, 1, -1, -1, -1, -1, -1, 0])
    assert (scores["matches"], scores["detections"], scores["coverage"]) == (1, 2, 1)


def test_the_edge_of_the_area_parts_no_overlapping_pair():
    scores = score_ids([1, 1, 1, 1, 2, 2, 3], [1, 1, 1, 0, 2, 2, 0], area=SQUARE * 3.5 - 1)
    assert (scores["references"], scores["detections"], scores["matches"]) == (1, 1, 1)


def test_boxes_match_above_the_threshold():
    true, found = boxes((0, 0, 4, 4), (10, 0, 14, 4)), boxes((1, 0, 5, 4), (12, 0, 16, 4), (50, 50, 51, 51))
    scores = score(found, true)
    assert (scores["recall"], scores["precision"]) == (1 / 2, 1 / 3)
    assert scores["coverage"] == pytest.approx((3 / 5 + 1 / 3) / 2)
    assert score(found, true, box_iou_above=0.3)["recall"] == 1


def test_boxes_are_assigned_by_shared_area_before_the_threshold():
    assert score(boxes((0, 0, 10, 10), (0, 0, 4, 3)), boxes((0, 0, 4, 4)))["matches"] == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_sparse_assignment_equals_the_dense_one(seed):
    random = np.random.default_rng(seed)
    worth = random.random((40, 30)) * (random.random((40, 30)) < 0.1)
    pairs = Pairs(*np.nonzero(worth), worth[worth > 0])
    best = worth[linear_sum_assignment(worth, maximize=True)].sum()
    assert pairs.value[largest_total(pairs)].sum() == pytest.approx(best)


def test_stems_match_one_to_one_inside_the_area():
    true = stems([(1, 1), (2, 1), (10, 10), (19.5, 15)], surveyed_area=SQUARE * 20)
    scores = score(stems([(1.2, 1), (10, 11), (10, 8.5), (20.5, 15), (5, 15)]), true)
    assert (scores["references"], scores["detections"], scores["matches"]) == (4, 4, 2)
    assert (scores["over_segmented"], scores["under_segmented"]) == (1, 1)


@pytest.mark.parametrize(("top", "matches"), [((3, 0, 23.8), 1), ((3, 0, 24), 0), ((0, 0, 15), 0)])
def test_a_20_m_tree_matches_within_4_9_m_in_three_dimensions(top, matches):
    assert score(stems([top]), stems([(0, 0, 20)]), matching="stem_distance_height")["matches"] == matches


def test_chance_among_thousands_of_stems_is_that_of_random_positions():
    random = np.random.default_rng(1)
    strip = np.array([[600, 600], [-50, 50]])
    true = stems(random.random((3000, 2)) @ strip, surveyed_area=SQUARE @ strip)
    perfect, blind = score(true, true), score(stems(random.random((3000, 2)) @ strip), true)
    assert perfect["f1"] == 1
    assert perfect["chance_f1"] == pytest.approx(blind["f1"], abs=0.03)


@pytest.mark.parametrize(
    "reference",
    [stems([(1, 1)]), boxes((0, 0, 2, 2)), stems([(0, 0)], tree_id=np.array([1, 0]))],
    ids=["stems", "boxes", "points"],
)
def test_a_failure_counts_as_no_detections(reference):
    scores = score(None, reference)
    assert (scores["references"], scores["detections"], scores["f1"]) == (1, 0, 0)


def test_a_protocol_is_named_and_needs_its_kind_of_reference():
    assert Crowns(stem_distance_m=3).protocol(stems([(0, 0, 9)])) == "stem distance < 3 m"
    assert Crowns().protocol(boxes((0, 0, 1, 1))) == "box IoU > 0.4"
    with pytest.raises(InputError, match="Use one of: stem_distance"):
        Crowns(matching="stem_distance_height").protocol(stems([(0, 0, np.nan)]))
