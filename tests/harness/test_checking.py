import tracemalloc
import warnings
from dataclasses import replace

import numpy as np
import pyproj
import pytest

from treebench.datasets import InputError, PointCloud, PointLabels, TreebenchWarning, write_cloud
from treebench.harness import check, predict
from treebench.harness.cli import main
from treebench.harness.config.building import build_task
from treebench.harness.core.blinding import Blinding
from treebench.harness.core.suitability.faults import warn_of_faults


def tree(count=4000):
    """10 m tall: a thin stem under a ball of foliage 6 m wide."""
    random = np.random.default_rng(0)
    angle = random.uniform(0, 2 * np.pi, count // 4)
    stem = np.c_[0.1 * np.cos(angle), 0.1 * np.sin(angle), np.linspace(0, 6, len(angle))]
    crown = random.normal(size=(count - len(stem), 3))
    crown *= 3 * random.random((len(crown), 1)) ** (1 / 3) / np.linalg.norm(crown, axis=1, keepdims=True)
    return np.vstack([stem, np.add(crown, [0, 0, 7])])


def stand():
    return np.vstack([np.add(tree(1000), [x, y, 0]) for x in range(3, 30, 8) for y in range(3, 30, 8)])


def plot(slope=0.0):
    x, y = np.mgrid[0:30:0.25, 0:30:0.25].reshape(2, -1)
    xyz = np.vstack([np.c_[x, y, 0 * x], stand()])
    return xyz + slope * xyz[:, :1] * [0, 0, 1]


def y_up(xyz):
    return xyz[:, [0, 2, 1]] * [1, 1, -1]


@pytest.fixture
def saved(tmp_path):
    def save(xyz, name="scan.xyz"):
        np.savetxt(tmp_path / name, xyz, fmt="%.4f")
        return tmp_path / name

    return save


def test_a_grid_has_its_known_measures(saved):
    x, y = np.mgrid[0:100, 0:50].reshape(2, -1) / 10
    grid = np.c_[x, y, 0 * x]
    (found,) = check(input=saved(np.vstack([grid, grid[::100]])))
    assert (found.points, found.duplicates, found.ground) == (5050, 50, "unclassified")
    assert found.size_m == pytest.approx((9.9, 4.9, 0))
    assert found.spacing_m == pytest.approx(0.1)
    assert found.points_per_m2 == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize(
    ("xyz", "read", "task"),
    [
        (tree(), {}, "leaf_wood"),
        (y_up(tree()), {"up": "y"}, "leaf_wood"),
        (y_up(tree()) * 1000, {"up": "y", "units": "mm"}, "leaf_wood"),
        (np.add(plot(0.4), [5e5, 6e6, 900]), {}, "crowns"),
        (y_up(plot()), {"up": "y"}, "crowns"),
    ],
)
def test_the_options_that_a_file_needs_are_found(saved, xyz, read, task):
    (found,) = check(input=saved(xyz))
    assert (found.read, found.tasks[0], len(found.warnings)) == (read, task, len(read))
    assert check(input=found.input, read=found.read)[0].warnings == ()


def test_the_command_prints_options_and_goes_on_after_a_bad_file(saved, tmp_path, capsys):
    saved(y_up(tree()) * 1000, "树 [1].xyz")
    saved([[1, 2, 3]], "one.xyz")
    (tmp_path / "empty.laz").touch()
    assert main(["check", f"input={tmp_path}"]) == 1
    printed = capsys.readouterr()
    assert "read.units=mm read.up=y" in printed.out
    assert "no task" in printed.out
    assert "empty.laz" in printed.err
    with pytest.raises(InputError, match="empty"):
        check(input=tmp_path / "empty.laz")


@pytest.mark.parametrize(
    ("xyz", "normalized", "message"),
    [
        (y_up(plot()), False, "read.up=y"),
        (np.add(plot(), [0, 0, 900]), True, "900.0 m.*read.normalized=false"),
        (plot(0.3), True, "from zero.*read.normalized=false"),
        (stand(), False, "no ground.*read.normalized=true"),
        (np.vstack([plot(), [[5, 5, 510]]]), False, "outliers: 1 of .* 500 m"),
    ],
)
def test_predict_warns(saved, tmp_path, xyz, normalized, message):
    with pytest.warns(TreebenchWarning, match=f"scan.xyz .*{message}"):
        predict(
            task="crowns",
            method="watershed",
            input=saved(xyz),
            output=tmp_path / "out",
            read={"normalized": normalized},
            pictures=0,
        )


@pytest.mark.parametrize(
    ("task", "xyz", "normalized"),
    [("leaf_wood", tree(), False), ("crowns", plot(0.5), False), ("inventory", stand(), True)],
)
def test_a_sound_cloud_gets_no_warning(task, xyz, normalized):
    with warnings.catch_warnings(action="error"):
        warn_of_faults(build_task(task).instance, PointCloud(xyz, normalized=normalized), "scan")


def test_predict_warns_as_check_does_of_tree_ids_in_the_classification(tmp_path):
    ids = np.repeat(np.arange(1, 17), 1000)
    write_cloud(tmp_path / "a.laz", PointCloud(stand(), fields={"classification": ids}))
    options = {"input": tmp_path / "a.laz", "read": {"normalized": True}}
    with pytest.warns(TreebenchWarning, match="1,000 points of class 2 .* set it to 0") as caught:
        predict(task="crowns", method="watershed", output=tmp_path / "out", pictures=0, **options)
    assert str(caught[0].message).endswith(check(**options)[0].warnings[-1])


@pytest.mark.parametrize(("side_m", "warned"), [(8, True), (30, False)])
def test_a_smooth_class_2_is_ground_only_if_it_is_wide(tmp_path, side_m, warned):
    xyz = plot()
    classes = np.where((xyz[:, 2] == 0) & (xyz[:, :2] < side_m).all(axis=1), 2, 1)
    write_cloud(tmp_path / "a.laz", PointCloud(xyz, fields={"classification": classes}))
    assert any("class 2" in each for each in check(input=tmp_path / "a.laz")[0].warnings) == warned


def test_a_vertical_unit_outlasts_a_mended_option(tmp_path):
    feet = np.add(plot(), [0, 0, 900]) / [1, 1, 1200 / 3937]
    write_cloud(
        tmp_path / "a.laz", PointCloud.from_coordinates(feet, crs_wkt=pyproj.CRS("EPSG:26910+6360").to_wkt())
    )
    (found,) = check(input=tmp_path / "a.laz", read={"normalized": True})
    assert (found.read, found.size_m[2]) == ({}, pytest.approx(np.ptp(plot()[:, 2]), abs=0.001))


def test_restoring_a_result_copies_no_cloud():
    cloud = PointCloud(np.zeros((100_000, 3)))
    result, order = PointLabels(np.ones(len(cloud))), np.arange(len(cloud))
    blinding = Blinding(build_task("leaf_wood").instance, (), 0)
    tracemalloc.start()
    try:
        blinding.restore(result, cloud, order)
        assert tracemalloc.get_traced_memory()[1] < cloud.xyz.nbytes / 2
    finally:
        tracemalloc.stop()


def test_withheld_points_come_back_in_place_as_leaf():
    class AllWood:
        def predict(self, cloud):
            return PointLabels(np.ones(len(cloud)))

    cloud = PointCloud(np.insert(tree(), 7, [0, 4000, 0], axis=0))
    cloud = replace(cloud, fields={"classification": np.where(np.arange(len(cloud)) == 20, 18, 1)})
    result = Blinding(build_task("leaf_wood").instance, (), 0).predict(AllWood(), cloud)
    assert np.flatnonzero(result.labels == 0).tolist() == [7, 20]


@pytest.mark.parametrize(
    ("file", "read", "ground"),
    [
        ("inventory/unlabelled/trees_on_hill.laz", {"up": "y"}, "unclassified"),
        ("inventory/unlabelled/TLS_Clip.laz", {}, "unclassified"),
        ("inventory/treescope_stems/tree_8_main_trunk.pcd", {"normalized": True}, "none"),
        ("skeleton/puu1/puu1_points_mm.xyz", {"units": "mm"}, "none"),
        ("crowns/marsh/3_Hard/Patch_4.las", {}, "none"),
        ("crowns/chablais3/las_chablais3.laz", {}, "classified"),
    ],
)
def test_real_scans(data_root, file, read, ground):
    (found,) = check(input=data_root / file)
    assert (found.read, found.ground) == (read, ground)


@pytest.mark.parametrize(("ground_points", "ground"), [(330, "unclassified"), (0, "none")])
def test_a_tall_closed_canopy_is_a_plot_and_its_few_ground_echoes_are_seen(saved, ground_points, ground):
    random = np.random.default_rng(0)
    canopy = random.random((20_000, 3)) * [50, 50, 0] + random.normal(35, 6, (20_000, 1)) * [0, 0, 1]
    (found,) = check(input=saved(np.vstack([canopy, random.random((ground_points, 3)) * [50, 50, 0.1]])))
    assert (found.ground, found.tasks) == (ground, ("crowns",))


def test_a_sparse_plot_suits_an_inventory_only_if_it_shows_a_stem():
    task, stem = build_task("inventory").instance, np.add(tree()[:1000], [15, 15, 0])
    with warnings.catch_warnings(action="error"):
        warn_of_faults(task, PointCloud(np.vstack([plot(), stem])), "scan", must_suit="inventory")
    with pytest.warns(TreebenchWarning, match="suits task=crowns"):
        warn_of_faults(task, PointCloud(plot()[::7]), "scan", must_suit="inventory")
