import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import trimesh

from treebench.datasets import FolderDataset, Frame, InputError, PointCloud, Sample, Skeleton
from treebench.datasets.formats.reading import Scan
from treebench.datasets.formats.skeleton_reading import read_skeleton
from treebench.datasets.types.volumes import wood_summary
from treebench.harness.execution.archive import read_archive, write_archive
from treebench.harness.tasks.skeleton.task import Skeletons

TASK = Skeletons()
STEM_M3, LIMB_M3 = np.pi * 0.15**2 * 4, np.pi * 0.03**2 * 1.85


def tree(steps=1, tip=(2, 0, 2)):
    """A measured stem of 4 m and 30 cm, and at 2 m an assumed limb of 6 cm."""
    stem = np.linspace((0, 0, 0), (0, 0, 4), 2 * steps + 1)
    limb = np.linspace((0, 0, 2), tip, steps + 1)[1:]
    parent = np.arange(3 * steps + 1) - 1
    parent[len(stem)] = steps
    order = np.repeat([0, 1], [len(stem), steps])
    return Skeleton(np.r_[stem, limb], parent, np.where(order, 0.03, 0.15), order, measured=order == 0)


def plot():
    return Skeleton.joined({7: tree(50), 3: replace(tree(20), xyz=tree(20).xyz + np.array([9, 0, 5]))})


def counts(prediction, reference):
    sample = Sample(name="a", group="a", cloud=PointCloud(reference.xyz), reference=reference)
    return TASK.count(prediction, sample)


def scores(prediction, reference):
    return TASK.metrics(counts(prediction, reference))


@pytest.mark.parametrize("steps", [1, 60])
def test_volume_counts_a_limb_from_the_bark_at_any_spacing_of_nodes(steps):
    total_m3 = STEM_M3 + LIMB_M3
    assert list(wood_summary(tree(steps)).values()) == pytest.approx(
        [total_m3, STEM_M3, LIMB_M3, STEM_M3 / total_m3, 1, 0, 0]
    )


def test_a_steep_limb_stays_longer_within_the_stem():
    steep = wood_summary(tree(tip=(1, 0, 2 + 3**0.5)))
    assert steep["branch_volume_m3"] == pytest.approx(np.pi * 0.03**2 * 1.7)


def test_radii_and_volume_are_scored_by_part():
    thick = replace(tree(30), radius_m=np.where(tree(30).order, 0.033, 0.15))
    expected = {
        "volume_bias": 0.21 * LIMB_M3 / (STEM_M3 + LIMB_M3),
        "volume_error_stem": 0,
        "volume_error_over200mm": 0,
        "volume_bias_branches": 0.21,
        "volume_bias_25to70mm": 0.21,
        "volume_error_under25mm": math.nan,
        "radius_rmse_stem_m": 0,
        "radius_bias_25to70mm_m": 0.003,
    }
    found = scores(thick, tree())
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_errors_of_opposite_sign_do_not_cancel_when_pooled():
    one, other = (counts(replace(tree(), radius_m=tree().radius_m * k**0.5), tree()) for k in (0.9, 1.1))
    pooled = TASK.metrics({name: one[name] + other[name] for name in one})
    assert (pooled["volume_error"], pooled["volume_bias"]) == pytest.approx((0.1, 0), abs=0.001)


def test_unscored_twigs_are_wood_too():
    stem = Skeleton(tree().xyz[:3], [-1, 0, 1], [0.15] * 3, [0] * 3)
    reference = replace(stem, unscored=Skeleton(tree().xyz[[1, 3]], [-1, 0], [0.15, 0.03], [0, 1]))
    assert scores(tree(), reference)["volume_error"] == pytest.approx(0)
    assert scores(stem, reference)["volume_bias"] == pytest.approx(-LIMB_M3 / (STEM_M3 + LIMB_M3))


def test_a_failure_misses_all_wood_and_no_radii_give_no_score():
    bare = replace(tree(), radius_m=np.full(4, np.nan))
    assert scores(None, tree())["volume_bias"] == -1
    assert np.isnan([scores(bare, tree())["volume_error"], scores(tree(), bare)["volume_error"]]).all()


def test_a_dataset_can_bar_its_radii(tmp_path):
    np.savetxt(tmp_path / "a.xyz", tree(20).xyz)
    TASK.export(Scan(PointCloud(tree().xyz)), tree(), tmp_path / "a")
    for radii in (True, False):
        files = {"file": "{name}.skeleton.csv", "radii": radii}
        reference = FolderDataset(root=tmp_path, glob="*.xyz", skeletons=files)[0].reference
        assert np.isfinite(scores(reference, reference)["volume_error"]) == radii


def test_trees_are_joined_parted_and_cached(tmp_path):
    write_archive(tmp_path / "plot.npz", plot())
    trees = read_archive(tmp_path / "plot.npz").trees()
    assert list(trees) == [3, 7]
    for name in ("xyz", "parent", "radius_m", "order", "measured"):
        np.testing.assert_array_equal(getattr(trees[7], name), getattr(tree(50), name))
    assert Skeleton.joined({}).trees() == {}
    assert TASK.describe(plot()) == "2 trees, 4 branches, 12.0 m in all; 0.576 m3 of wood, 98% of it measured"
    with pytest.raises(InputError, match="tree_id"):
        replace(tree(), tree_id=[1, 1, 1, 2])


@pytest.mark.parametrize(
    ("frame", "per_m"), [(Frame(), 1), (Frame(units="mm", up="y", origin_m=(5e3, 0, 9)), 1000)]
)
def test_every_file_of_a_plot_holds_the_same_wood(tmp_path, frame, per_m):
    scan = Scan(PointCloud(plot().xyz, frame=frame))
    nodes, branches, _, volume, cylinders, mesh = TASK.export(scan, plot(), tmp_path / "a")
    each_m3 = pytest.approx({3: STEM_M3 + LIMB_M3, 7: STEM_M3 + LIMB_M3}, rel=1e-4)
    for path in (branches, volume):
        assert pd.read_csv(path).groupby("tree_id")["volume_m3"].sum().to_dict() == each_m3
    assert pd.read_csv(branches)["height_m"].tolist() == [0, 2, 0, 2]
    for path in (nodes, cylinders):
        trees = read_skeleton(path, frame).trees()
        assert {key: wood_summary(each)["volume_m3"] for key, each in trees.items()} == each_m3
        assert [wood_summary(each)["branches_order1"] for each in trees.values()] == [1, 1]
    np.testing.assert_array_equal(read_skeleton(nodes, frame).measured, plot().measured)

    table = pd.read_csv(cylinders, sep="\t")
    assert (table["added"] == table["branch_order"]).all()
    assert (table["parent"] == 0).sum() == 2 and (table["extension"] == 0).sum() == 4
    solid = trimesh.load(mesh, process=False)
    assert solid.is_watertight and solid.is_winding_consistent
    assert solid.volume / per_m**3 == pytest.approx(2 * (STEM_M3 + LIMB_M3), rel=1e-4)


@pytest.mark.parametrize("skeleton", [replace(tree(), radius_m=np.full(4, np.nan)), Skeleton.joined({})])
def test_without_radii_there_are_no_cylinders_and_no_volume(tmp_path, skeleton):
    *_, volume = TASK.export(Scan(PointCloud(tree().xyz)), skeleton, tmp_path / "a")
    assert pd.read_csv(volume)["volume_m3"].isna().all()
    assert "m3" not in TASK.describe(skeleton)
