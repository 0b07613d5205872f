"""Inputs, datasets and tasks given the short way."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import ConfigError, InputError, TreebenchWarning
from treebench.harness import apply, check, load_dataset, load_model, predict, run, train, tune

pytestmark = pytest.mark.filterwarnings("ignore::treebench.datasets.TreebenchWarning")

UNTRACKED = {"tracking": {"enabled": False}}
SMALL_FOREST = {"name": "forest", "trees": 2, "training_points": 200}


def test_run_and_tune_take_a_list_of_samples(toy_trees, tmp_path):
    common = {
        "task": "leaf_wood",
        "method": "linearity",
        "output": tmp_path,
        "executor": "serial",
        **UNTRACKED,
    }
    listed, whole = (
        run(dataset=each, baselines=False, pictures=0, **common)[0] for each in (list(toy_trees), toy_trees)
    )
    assert listed.summary["mean_iou"] == whole.summary["mean_iou"]
    assert list(listed.samples["group"]) == ["ash", "ash", "elm", "oak"]
    assert len(tune(dataset=list(toy_trees), trials=2, folds=2, **common).trials) == 2
    with pytest.raises(InputError, match="holds a PointCloud"):
        run(dataset=[toy_trees[0].cloud], **common)


def test_a_list_of_simulated_samples_stays_marked(tmp_path):
    samples = list(load_dataset("simulated_trees", count=1, points=1000))
    common = {"output": tmp_path, "executor": "serial", "baselines": False, "pictures": 0, **UNTRACKED}
    assert run(dataset=samples, task="leaf_wood", method="linearity", **common)[0].simulated


def test_a_model_implies_its_task(toy_trees, labelled_folder, tmp_path):
    trained = train(
        dataset=list(toy_trees), task="stalk_leaf", method=SMALL_FOREST, output=tmp_path, **UNTRACKED
    )
    file, model = labelled_folder / "oak_2020.txt", load_model(trained.model_path)
    assert "stalk" in predict(model=model, input=file, output=tmp_path / "out", pictures=0)[0].description
    with pytest.warns(TreebenchWarning, match="trained for task=stalk_leaf"):
        apply(file, model=model, task="leaf_wood")

    # An early model tells its task only by the folder that it is in.
    early = replace(model, details={key: value for key, value in model.details.items() if key != "task"})
    early.save(trained.model_path)
    assert "stalk" in repr(apply(file, model=trained.model_path))
    with pytest.raises(ConfigError, match="Say which task"):
        apply(file, model=shutil.copy(trained.model_path, tmp_path))


def test_input_may_be_a_pattern_or_a_list(labelled_folder, tmp_path, monkeypatch):
    folder = labelled_folder.rename(tmp_path / "trees [2020]")
    monkeypatch.chdir(folder)

    def names(given):
        return [each.input.stem for each in check(input=given)]

    assert names("ash*.txt") == names(folder / "ash_202?.txt") == ["ash_2020", "ash_2021"]
    assert names(["oak_2020.txt", "[eo]*"]) == ["oak_2020", "elm_2020"]
    with pytest.raises(InputError, match="no point cloud matches"):
        names("*.laz")


def test_a_folder_is_a_dataset(labelled_folder):
    labels = {"label_column": 4, "labels": {"wood": 1, "leaf": 2}}
    assert len(load_dataset(labelled_folder, **labels)) == 4
    with pytest.raises(ConfigError, match="Say where the labels are"):
        load_dataset(labelled_folder)
    (labelled_folder / "dataset.yaml").write_text(str({"root": ".", "glob": "ash*", **labels}))
    assert load_dataset(str(labelled_folder)).names == ["ash_2020", "ash_2021"]


def test_what_predict_wrote_is_a_dataset(labelled_folder, tmp_path):
    predict(method="linearity", input=labelled_folder, output=tmp_path / "out", pictures=0)
    with pytest.warns(TreebenchWarning, match="'wood' .* is taken as the reference"):
        dataset = load_dataset(tmp_path / "out")
    expected = apply(labelled_folder / "ash_2020.txt", method="linearity").labels
    assert dataset.task == "leaf_wood"
    assert np.array_equal(dataset[0].reference.labels, expected)


def test_the_folder_of_a_shipped_set_is_that_set(data_root):
    assert load_dataset(data_root / "crowns" / "marsh") == load_dataset("marsh", data_root=data_root)
