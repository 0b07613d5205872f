"""Installs Sylva from the package index, and runs it on shapes of known size."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import PointCloud, UnsuitableCloudError
from treebench.harness import apply, install, load_dataset, load_method, run, tune

pytestmark = pytest.mark.skipif(
    not os.environ.get("TREEBENCH_TEST_PEERS"), reason="installs Sylva with pip: set TREEBENCH_TEST_PEERS=1"
)

PLACES = [(6, 6), (20, 8), (12, 21)]
HEIGHTS_M = [12, 15, 18]
SLOPE = 0.1


@pytest.fixture(scope="module", autouse=True)
def interpreter(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TREEBENCH_PEERS", str(tmp_path_factory.mktemp("my peers")))
        yield install("sylva_dalponte")


def on_slope(points):
    return points + np.outer(points[:, 0], [0, 0, SLOPE])


def cones():
    """Three crowns 3.5 m in radius, and the ground between them."""
    xy = np.random.default_rng(0).uniform(0, 28, (16_000, 2))
    away_m = np.linalg.norm(xy[:, None] - PLACES, axis=2)
    heights_m = np.where(away_m < 3.5, HEIGHTS_M - away_m, 0).max(axis=1)
    return on_slope(np.column_stack([xy, heights_m]))


def stem(radius_m, height_m, count=15_000):
    angle, z = np.random.default_rng(1).uniform(0, [2 * np.pi, height_m], (count, 2)).T
    return np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle), z])


def test_a_second_install_changes_nothing_and_sylva_stays_out_of_our_process(treebench, interpreter):
    made_ns = (interpreter.parents[1] / "pyvenv.cfg").stat().st_mtime_ns
    status, printed = treebench("install", "method=sylva_qsm")
    assert status == 0
    assert "GPL-3.0" in printed
    assert (interpreter.parents[1] / "pyvenv.cfg").stat().st_mtime_ns == made_ns
    assert "sylva" not in sys.modules
    assert find_spec("sylva") is None


@pytest.mark.parametrize("method", ["sylva_dalponte", "sylva_li2012"])
def test_predict_finds_three_cones(treebench, method):
    np.savetxt("cones.txt", cones() + np.array([500_000, 6_000_000, 300]), fmt="%.3f")
    words = ["task=crowns", f"method={method}", "input=cones.txt", "output=out", "pictures=0"]
    words.append("method.ground_filter=morphological")
    assert treebench("predict", *words)[0] == 0
    trees = pd.read_csv(Path("out/cones.trees.csv")).sort_values("height_m")
    assert trees[["x", "y"]].to_numpy() - [500_000, 6_000_000] == pytest.approx(np.array(PLACES), abs=0.4)
    assert trees.height_m.tolist() == pytest.approx(HEIGHTS_M, abs=0.4)


def test_a_parameter_reaches_the_tool():
    method = {"name": "sylva_dalponte", "ground_filter": "morphological", "min_height_m": 16}
    assert len(apply(cones(), task="crowns", method=method).table) == 1


def test_a_stem_is_measured():
    ground = np.random.default_rng(2).uniform([-4, -4, 0], [4, 4, 0], (8000, 3))
    trees = load_method("sylva_trees").predict(PointCloud(on_slope(np.vstack([stem(0.15, 6), ground]))))
    (row,) = trees.table[["x", "y", "dbh_m"]].to_numpy()
    assert row == pytest.approx([0, 0, 0.3], abs=0.01)
    assert trees.table.height_m[0] == pytest.approx(6, abs=0.1)
    assert trees.terrain.z_at(np.array([[2.0, 1.0]])) == pytest.approx(2 * SLOPE, abs=0.05)


def test_a_section_that_sylva_would_drop_is_declined_with_the_setting_that_measures_it():
    section = PointCloud(stem(0.15, 0.4) + np.array([0, 0, 1.1]), normalized=True)
    with pytest.raises(UnsuitableCloudError, match="min_height_m=0"):
        load_method("sylva_trees").predict(section)
    trees = load_method("sylva_trees", min_height_m=0).predict(section)
    assert trees.table.dbh_m.tolist() == pytest.approx([0.3], abs=0.01)


def test_a_pole_is_wood_and_its_cylinders_have_its_radius():
    pole, foliage = PointCloud(stem(0.1, 4)), np.random.default_rng(3).normal([0, 0, 4.5], 0.4, (3000, 3))
    labels = load_method("sylva_leaf_wood").predict(PointCloud(np.vstack([pole.xyz, foliage]))).labels
    assert labels[: len(pole)].mean() > 0.5 > labels[len(pole) :].mean()
    skeleton = load_method("sylva_qsm").predict(pole)
    assert np.median(skeleton.radius_m) == pytest.approx(0.1, abs=0.01)
    assert np.ptp(skeleton.xyz[:, 2]) == pytest.approx(4, abs=0.2)


def test_a_worker_gets_the_same_score_and_it_can_be_tuned(tmp_path):
    plots = load_dataset("simulated_uav", count=2, side_m=30, points_per_m2=8, stands=["boreal"])
    shared = {
        "dataset": plots,
        "method": "sylva_dalponte",
        "output": tmp_path,
        "tracking": {"enabled": False},
    }
    (done,) = run(**shared, baselines=False, pictures=0, executor={"name": "local", "workers": 1})
    assert done.summary["failed"] == 0
    (here,) = run(**shared, baselines=False, pictures=0, executor="serial", cache={"enabled": False})
    assert done.summary["pooled_f1"] == here.summary["pooled_f1"] > 0
    assert tune(**shared, trials=2, executor="serial").summary["tuned.failed"] == 0
