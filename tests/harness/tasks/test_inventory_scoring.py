import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import InputError, PointCloud, Sample, Terrain, Trees
from treebench.harness.tasks.inventory.task import Inventory

SQUARE = np.array([[0.0, 0], [10, 0], [10, 10], [0, 10]])
CLOUD = PointCloud(np.column_stack([SQUARE, np.zeros(4)]))
NAN = math.nan
TRUE = [(1, 1, 0.2, 10), (5, 1, 0.3, 20), (5, 4, 0.4, 30), (9, 9, 0.5, 25)]
FOUND = [(1.03, 1.04, 0.21, 9), (5, 1, 0.28, 22), (5, 4, 0.44, NAN), (2, 8, 0.1, 5), (8, 2, NAN, 5)]


def trees(rows, quality="good", **parts):
    table = pd.DataFrame(rows, columns=["x", "y", "dbh_m", "height_m"])
    return Trees(table.assign(tree_id=np.arange(len(rows)) + 1, quality=quality), **parts)


def count(found, true, **settings):
    return Inventory(**settings).count(found, Sample(name="a", group="a", cloud=CLOUD, reference=true))


def score(found, true, **settings):
    return Inventory().metrics(count(found, true, **settings))


def test_a_worked_example():
    expected = {
        "completeness": 3 / 4,
        "correctness": 3 / 5,
        "f1": 2 / 3,
        "coverage": NAN,
        "panoptic_quality": NAN,
        "dbh_share": 1,
        "dbh_rmse_m": 0.0007**0.5,
        "dbh_bias_m": 0.01,
        "dbh_relative_rmse": 0.0007**0.5 / 0.3,
        "dbh_relative_error": (0.05 + 0.02 / 0.3 + 0.1) / 3,
        "dbh_r2": 1 - 0.0021 / 0.02,
        "good_dbh_share": 2 / 3,
        "good_dbh_rmse_m": 0.00025**0.5,
        "dbh_interval_share": 2 / 3,
        "dbh_interval_coverage": 1 / 2,
        "dbh_uncertainty_m": 0.025,
        "height_share": 2 / 3,
        "height_rmse_m": 2.5**0.5,
        "height_bias_m": 0.5,
        "height_relative_rmse": 2.5**0.5 / 15,
        "height_relative_error": 0.1,
        "height_r2": 0.9,
        "position_rmse_m": 0.05 / 3**0.5,
        "position_bias_x_m": 0.01,
        "position_bias_y_m": 0.04 / 3,
        "position_relative_rmse": 0.05 / 3**0.5 / (10 / 3),
        "position_r2": 1 - 0.0025 / (32 / 3 + 6),
        "terrain_share": NAN,
        "terrain_rmse_m": NAN,
        "terrain_bias_m": NAN,
        "stems_per_ha": 500,
        "reference_stems_per_ha": 400,
        "basal_area_m2_per_ha": 25 * math.pi * (0.21**2 + 0.28**2 + 0.44**2 + 0.01),
        "reference_basal_area_m2_per_ha": 25 * math.pi * 0.54,
    }
    found = trees(FOUND, ["good", "good", "poor_fit", "good", "no_dbh"])
    found.table["dbh_uncertainty_m"] = [0.02, NAN, 0.03, 0.5, NAN]
    assert score(found, trees(TRUE)) == pytest.approx(expected, nan_ok=True)


def test_counts_of_two_plots_pool_to_the_scores_of_one():
    pooled = Counter(count(trees(FOUND[:1]), trees(TRUE[:1])))
    pooled.update(count(trees(FOUND[1:]), trees(TRUE[1:])))
    parts, whole = Inventory().metrics(pooled), score(trees(FOUND), trees(TRUE))
    for name in whole:
        if name.startswith(("dbh", "height", "f1", "position_rmse")):
            assert parts[name] == pytest.approx(whole[name], nan_ok=True)


def test_a_withheld_diameter_and_a_failure_show():
    withheld = score(trees([TRUE[0], (5, 1, NAN, 20)]), trees(TRUE[:2]))
    assert (withheld["dbh_rmse_m"], withheld["dbh_share"], withheld["completeness"]) == (0, 0.5, 1)
    failed = score(None, trees(TRUE))
    assert (failed["f1"], failed["completeness"], failed["stems_per_ha"]) == (0, 0, 0)
    assert math.isnan(failed["dbh_rmse_m"])


def test_matching_is_one_to_one_within_the_distance():
    found = trees([(1.2, 1, 0.2, 10), (1.1, 1, 0.3, 10), (5.6, 1, 0.3, 20)])
    near = score(found, trees(TRUE[:2]))
    assert (near["completeness"], near["dbh_bias_m"]) == pytest.approx((0.5, 0.1))
    assert score(found, trees(TRUE[:2]), stem_distance_m=0.7)["completeness"] == 1


def test_the_edge_of_the_area_parts_no_pair():
    true = trees([(0, 5, 0.2, 9), (10.1, 5, 0.2, 9)], surveyed_area=SQUARE)
    counts = count(trees([(-0.1, 5, 0.2, 9), (9.9, 5, 0.2, 9), (12, 2, 0.2, 9)]), true)
    assert (counts["references"], counts["detections"], counts["matches"]) == (1, 1, 1)


def test_terrain_is_compared_inside_the_area():
    slope = np.tile(0.4 * np.arange(21.0), (11, 1))
    true = trees(TRUE, terrain=Terrain(z=slope, corner_xy=(0, 0), cell_m=1))
    found = Terrain(z=np.array([[0.1, 4.1], [0.1, 4.1]]), corner_xy=(0, 0), cell_m=10)
    scores = score(trees(TRUE, terrain=found), true)
    assert (scores["terrain_rmse_m"], scores["terrain_bias_m"]) == pytest.approx((0.1, 0.1))
    assert (scores["terrain_share"], score(trees(TRUE), true)["terrain_share"]) == (1, 0)


def test_a_tree_without_a_position_takes_the_central_stem_not_the_best_diameter():
    true = trees([(NAN, NAN, 0.3, NAN)])
    scores = score(trees([(1, 1, 0.3, 9), (5, 6, 0.35, 9)]), true)
    assert Inventory().protocol(true) == "one stem per cloud"
    assert (scores["correctness"], scores["dbh_bias_m"]) == pytest.approx((0.5, 0.05))
    assert np.isnan([scores["position_rmse_m"], scores["stems_per_ha"], scores["dbh_r2"]]).all()
    assert score(None, true)["completeness"] == 0


def test_zero_is_not_taken_for_unmeasured():
    with pytest.raises(InputError, match="give NaN"):
        Inventory().check(trees([(1, 1, 0, 9)]), len(CLOUD))
