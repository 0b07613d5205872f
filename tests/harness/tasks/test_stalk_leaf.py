import warnings

import laspy
import numpy as np
import pytest

from treebench.datasets import FolderDataset, PointLabels, TreebenchWarning
from treebench.harness import Tracking, load_dataset, predict, run
from treebench.harness.tasks.point_labels.task import StalkLeaf

QUIET = {"pictures": 0, "tracking": Tracking(enabled=False)}


def seedling_file(folder, scale, offset=0):
    """A stalk 0.2 m tall with one level leaf."""
    xyz = np.vstack(
        [np.linspace([0, 0, 0], [0, 0, 0.2], 60), np.linspace([0.02, 0, 0.1], [0.1, 0.03, 0.1], 40)]
    )
    rows = np.column_stack([(xyz + offset) * scale, np.arange(100) < 60])
    folder.mkdir()
    np.savetxt(folder / "plant.txt", rows, fmt="%.7f")
    return folder / "plant.txt", rows


def test_accuracies_of_a_worked_example():
    scores = StalkLeaf().metrics(
        {"stalk_as_stalk": 20, "stalk_as_leaf": 5, "leaf_as_stalk": 10, "leaf_as_leaf": 15}
    )
    expected = {
        "kappa": 0.4,
        "stalk_producers_accuracy": 20 / 25,
        "stalk_users_accuracy": 20 / 30,
        "leaf_producers_accuracy": 15 / 25,
        "leaf_users_accuracy": 15 / 20,
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("offset", [0, (500_000, 5_400_000, 300)])
@pytest.mark.parametrize(("units", "scale"), [("m", 1), ("mm", 1000)])
def test_exports_keep_a_hundredth_of_a_millimetre(tmp_path, units, scale, offset):
    path, rows = seedling_file(tmp_path / "in", scale, offset)
    with warnings.catch_warnings():
        warnings.simplefilter("error", TreebenchWarning)
        predict(
            task="stalk_leaf",
            method="vertical_axis",
            input=path,
            output=tmp_path,
            read={"units": units},
            **QUIET,
        )
    las = laspy.read(tmp_path / "plant.laz")
    assert np.abs(las.xyz - rows[:, :3]).max() < 1e-5 * scale
    assert np.array_equal(las.stalk, rows[:, 3])


@pytest.mark.parametrize(
    ("task", "method", "scale", "size"),
    [
        ("stalk_leaf", "vertical_axis", 1000, "200.0 m tall"),
        ("leaf_wood", "linearity", 100_000, "20,000.0 m tall"),
    ],
)
def test_predict_warns_of_millimetres_read_as_metres(tmp_path, task, method, scale, size):
    path, _ = seedling_file(tmp_path / "in", scale)
    with pytest.warns(TreebenchWarning, match=rf"plant\.txt is {size}.*read\.units"):
        predict(task=task, method=method, input=path, output=tmp_path, **QUIET)


def test_run_warns_of_millimetres_read_as_metres(tmp_path):
    path, _ = seedling_file(tmp_path / "in", 1000)
    plants = FolderDataset(root=path.parent, label_column=4, labels={"stalk": 1, "leaf": 0})
    with pytest.warns(TreebenchWarning, match=r"200.0 m tall and 100.0 m wide.*grass plant.*read\.units"):
        (scored,) = run(dataset=plants, method="vertical_axis", baselines=False, output=tmp_path, **QUIET)
    assert scored.summary["kappa"] == 1


def test_no_method_sees_the_colours_of_isu_maize(tmp_path, data_root):
    seen = []

    class Spy:
        def predict(self, cloud):
            seen.append(list(cloud.fields))
            return PointLabels(np.zeros(len(cloud)))

    assert "red" in load_dataset("isu_maize", data_root=data_root)[0].cloud.fields
    run(
        dataset="isu_maize",
        method=Spy(),
        executor="serial",
        data_root=data_root,
        baselines=False,
        output=tmp_path,
        **QUIET,
    )
    assert seen == [[]] * 4  # the warm-up and three plants


@pytest.mark.parametrize(("crop", "scans", "plants"), [("maize", 13, 3), ("sorghum", 20, 9)])
def test_seedlings_are_grouped_by_plant_and_stand_on_their_stalks(data_root, crop, scans, plants):
    seedlings = load_dataset(f"trackplant3d_{crop}", data_root=data_root)
    assert (len(seedlings), len(set(seedlings.groups))) == (scans, plants)
    heights_m = [sample.cloud.xyz[:, 2].max() for sample in seedlings]
    assert min(heights_m) > 0.01 and max(heights_m) < 1
    for sample in seedlings:
        z, is_stalk = sample.cloud.xyz[:, 2], sample.reference.labels == 1
        assert z[is_stalk].mean() < z[~is_stalk].mean()
