"""Airborne files as surveys deliver them: with flags, classes, noise, and more box than points."""

import tracemalloc
import warnings

import numpy as np
import pytest

from treebench.datasets import PointCloud, PointLabels, UnsuitableCloudError, read_cloud, write_cloud
from treebench.harness.config.building import build_task
from treebench.harness.core.blinding import Blinding
from treebench.harness.core.suitability.diagnoses import Diagnosis
from treebench.harness.core.suitability.faults import warn_of_faults
from treebench.methods.crowns import AdaptiveCrowns, Li2012, Watershed
from treebench.methods.crowns.canopy import canopy_points

HEIGHTS_M = 14.0 + np.arange(9)
CENTRES = 6.0 + 12 * np.indices((3, 3)).reshape(2, -1).T
CROWNS = Blinding(build_task("crowns").instance, (), 0)


def stand(points_per_m2=10, seed=0, radius_m=4):
    """Nine cones on a slope, 36 m square, each with an echo from its very top; and their LAS classes."""
    xy = np.vstack([CENTRES, np.random.default_rng(seed).uniform(0, 36, (int(36**2 * points_per_m2), 2))])
    reach_m = np.linalg.norm(xy[:, None] - CENTRES, axis=2)
    heights_m = np.where(reach_m < radius_m, HEIGHTS_M - 10 * reach_m / radius_m, 0).max(axis=1)
    return lifted(xy, heights_m), np.where(heights_m > 0, 5, 2)


def lifted(xy, heights_m):
    return np.column_stack([xy, 0.1 * xy[:, 0] + heights_m])


def box(low, high, count):
    points = np.random.default_rng(1).uniform(low, high, (count, 3))
    return lifted(points[:, :2], points[:, 2])


def with_points(extra, code, **fields):
    xyz, classes = stand()
    classes = np.r_[classes, np.full(len(extra), code)].astype(np.uint8)
    return PointCloud(np.vstack([xyz, extra]), fields={"classification": classes, **fields})


def assert_true_trees(trees, extra_count):
    assert np.sort(trees.table["height_m"]) == pytest.approx(HEIGHTS_M, abs=0.05)
    assert not trees.tree_id[-extra_count:].any()


def assert_no_warning(cloud):
    with warnings.catch_warnings(action="error"):
        warn_of_faults(CROWNS.task, cloud, "scan")


class AllWood:
    def predict(self, cloud):
        return PointLabels(np.ones(len(cloud)))


STRUCTURES = {
    "roof": (6, box([8, 10.5, 6], [28, 13.5, 6.2], 600)),
    "walls": (6, box([8, 10.5, 0], [28, 13.5, 7], 1500)),
    "wire_through_crowns": (14, box([0, 18, 15], [36, 18.1, 15.1], 200)),
    "tower": (15, box([11, 11, 0], [13, 13, 30], 300)),
    "bridge": (17, box([0, 22.5, 4], [36, 25.5, 4.1], 1000)),
    "pond": (9, box([10.5, 0, 1.2], [13.5, 36, 1.25], 1000)),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_classes_that_are_no_vegetation_are_in_no_tree(name):
    code, extra = STRUCTURES[name]
    cloud = with_points(extra, code)
    assert_no_warning(cloud)
    assert_true_trees(CROWNS.predict(Watershed(), cloud), len(extra))
    assert_true_trees(Watershed().predict(cloud), len(extra))
    labels = Blinding(build_task("leaf_wood").instance, (), 0).predict(AllWood(), cloud).labels
    assert np.array_equal(labels == 0, cloud.fields["classification"] == code)


@pytest.mark.parametrize(("code", "height_m"), [(1, 24), (2, -1.5)])
def test_withheld_points_of_a_file_count_for_nothing(tmp_path, code, height_m):
    extra = box([2, 2, height_m], [22, 22, height_m + 0.2], 2000)
    withheld = np.r_[np.zeros(len(stand()[0])), np.ones(len(extra))].astype(np.uint8)
    write_cloud(tmp_path / "a.laz", with_points(extra, code, withheld=withheld))
    cloud = read_cloud(tmp_path / "a.laz")
    assert_true_trees(CROWNS.predict(Watershed(), cloud), len(extra))
    assert "2,000 points with the withheld flag" in Diagnosis(cloud).excluded_points()


@pytest.mark.parametrize(("code", "share"), [(6, 0.05), (6, 0.4), (15, 0.3)])
def test_a_code_for_part_of_the_crowns_stays_vegetation(code, share):
    xyz, classes = stand()
    classes[(classes == 5) & (np.random.default_rng(0).random(len(xyz)) < share)] = code
    cloud = PointCloud(xyz, fields={"classification": classes})
    assert len(CROWNS.hide(cloud)[0]) == len(cloud)
    if share > 0.1:
        assert f"class {code} " in Diagnosis(cloud).other_codes()


@pytest.mark.parametrize(("ground_code", "first_id"), [(0, 1), (2, 3)])
def test_tree_ids_in_the_classification_hide_no_tree(ground_code, first_id):
    xyz, classes = stand()
    ids = first_id + np.linalg.norm(xyz[:, None, :2] - CENTRES, axis=2).argmin(axis=1)
    cloud = PointCloud(xyz, fields={"classification": np.where(classes == 2, ground_code, ids)})
    assert len(CROWNS.hide(cloud)[0]) == len(cloud)
    assert "tree ids" in Diagnosis(cloud).other_codes()
    assert len(Watershed().predict(cloud).table) == 9


NOISE = {
    "low_scattered": box([0, 0, -15], [36, 36, -2], 30),
    "low_at_one_depth": box([0, 0, -8.1], [36, 36, -8], 30),
    "low_clusters": np.vstack([box([x, 4, -7.2], [x + 3, 7, -7], 60) for x in (4, 16, 28)]),
    "high_single": lifted(CENTRES[:4], HEIGHTS_M[:4] + np.array([5, 10, 20, 35])),
    "high_cluster_over_a_low_tree": box([5, 5, 19], [7, 7, 20], 25),
    "high_cluster_over_a_gap": box([11, 11, 30], [13, 13, 32], 40),
    "haze": box([0, 0, 28], [36, 36, 70], 100),
}


@pytest.mark.parametrize("name", NOISE)
def test_unclassified_noise_changes_no_height(name):
    assert_true_trees(Watershed().predict(PointCloud(np.vstack([stand()[0], NOISE[name]]))), len(NOISE[name]))


@pytest.mark.parametrize("method", [Li2012(), AdaptiveCrowns(device="cpu")], ids=["li2012", "adaptive"])
def test_other_methods_bear_noise_too(method):
    noise = np.vstack([NOISE["low_scattered"], NOISE["high_single"]])
    assert_true_trees(method.predict(PointCloud(np.vstack([stand()[0], noise]))), len(noise))


def test_low_noise_in_the_ground_class_changes_no_height():
    assert_true_trees(Watershed().predict(with_points(NOISE["low_scattered"], 2)), 30)


@pytest.mark.parametrize(("ground_code", "code", "count"), [(1, 1, 150), (2, 2, 150), (1, 7, 900)])
def test_low_noise_is_not_taken_for_a_want_of_ground(ground_code, code, count):
    xyz, classes = stand()
    classes = np.r_[np.where(classes == 2, ground_code, 1), np.full(count, code)]
    cloud = PointCloud(
        np.vstack([xyz, box([0, 0, -20], [36, 36, -3], count)]), fields={"classification": classes}
    )
    assert_no_warning(cloud)
    assert_true_trees(CROWNS.predict(Watershed(), cloud), count)


@pytest.mark.parametrize("radius_m", [1.5, 4])
def test_a_sparse_scan_keeps_its_tops(radius_m):
    for seed in range(5):
        cloud = PointCloud(stand(1, seed, radius_m)[0])
        canopy = canopy_points(cloud, ground="auto", min_height_m=1, device="cpu")
        assert canopy.is_noise[:9].sum() == 0
        assert canopy.heights_m[:9] == pytest.approx(HEIGHTS_M, abs=0.05)


def test_a_small_crown_on_a_bare_stem_is_a_tree():
    cloud = PointCloud(np.vstack([box([0, 0, 0], [30, 30, 0.02], 9000), box([14, 14, 12], [17, 17, 15], 60)]))
    assert Watershed().predict(cloud).table["height_m"].max() == pytest.approx(15, abs=0.2)


def test_lone_echoes_under_a_closed_canopy_are_ground():
    cloud = PointCloud(np.vstack([box([0, 0, 0], [80, 80, 0.05], 250), box([0, 0, 18], [80, 80, 20], 7000)]))
    canopy = canopy_points(cloud, ground="auto", min_height_m=1, device="cpu")
    assert np.array_equal(np.flatnonzero(canopy.is_ground), np.arange(250))


def copies(offsets_m, classified, points_per_m2=10):
    xyz, classes = stand(points_per_m2)
    fields = {"classification": np.tile(classes, len(offsets_m))} if classified else {}
    return PointCloud(np.vstack([xyz + offset for offset in offsets_m]), fields=fields)


@pytest.mark.parametrize("classified", [True, False])
@pytest.mark.parametrize("offset_m", [[1000, 1000, 0], [300, 0, 0], [40_000, -9000, 600]])
def test_two_plots_in_one_file(offset_m, classified):
    cloud = copies(np.array([[0, 0, 0], offset_m]), classified)
    assert_no_warning(cloud)
    heights_m = np.sort(CROWNS.predict(Watershed(), cloud).table["height_m"])
    assert heights_m == pytest.approx(np.repeat(HEIGHTS_M, 2), abs=0.05)


@pytest.mark.parametrize("classified", [True, False])
def test_a_diagonal_corridor_takes_memory_by_its_points(classified):
    cloud = copies(np.arange(40)[:, None] * [36, 36, 3.6], classified, points_per_m2=2)
    assert_no_warning(cloud)
    Watershed().predict(copies(np.zeros((1, 3)), classified))  # loads the kernels
    tracemalloc.start()
    try:
        trees = Watershed().predict(cloud)
        # One 0.5 m grid of float64 over its box would take 66 MB.
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    assert np.sort(trees.table["height_m"]) == pytest.approx(np.repeat(HEIGHTS_M, 40), abs=0.05)


def test_a_scan_too_sparse_for_trees_is_refused_with_its_density():
    with pytest.raises(UnsuitableCloudError, match=r"about 0\.000[67]\d* points/m2 .* at least 0\.2"):
        Watershed().predict(PointCloud(box([0, 0, 0], [3400, 4600, 30], 10_000)))
    assert Watershed().predict(PointCloud(box([0, 0, 0], [100, 100, 0.1], 3000))).table.empty
