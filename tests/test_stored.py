"""Files that earlier releases wrote. Never edit a specimen; add one for each new format version."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from treebench.datasets import SimulatedTrees, read_cloud
from treebench.harness import leaderboard, load_model, load_run, report
from treebench.harness.cli import main
from treebench.harness.config.building import import_class
from treebench.methods.point_labels import Forest

STORED = Path(__file__).with_name("stored")
FIRST_RELEASE = STORED / "first_release"


def test_a_run_of_version_1_opens_whole():
    run = load_run(STORED / "run_v1")
    assert (run.task, run.method, run.simulated, run.config["dataset"]["points"]) == (
        "leaf_wood",
        "lu2022",
        True,
        2000,
    )
    assert run.samples["sample"].tolist() == ["spreading_seed0_000", "slender_seed0_001"]
    assert leaderboard([run])["mean_iou"][0] == pytest.approx(run.samples["mean_iou"].mean())


def test_a_run_of_version_2_gives_its_names_back():
    assert load_run(STORED / "run_v2").samples["sample"].tolist() == ["=a", "007"]


def test_a_model_of_version_1_still_labels():
    model = load_model(STORED / "model_v1.npz")
    assert model.training_groups == ("spreading_seed5_000",)
    sample = SimulatedTrees(count=1, seed=5, points=5000)[0]
    assert (Forest(model=model).predict(sample.cloud).labels == sample.reference.labels).mean() > 0.7


def test_the_config_of_a_run_of_version_1_still_runs(tmp_path):
    config = STORED / "run_v1" / "config.yaml"
    assert main(["run", f"experiment={config}", f"output={tmp_path}", "tracking.enabled=false"]) == 0


@pytest.fixture
def old_results(tmp_path, monkeypatch):
    """A training, two runs and a tuning of the first release, with their MLflow store."""
    results = Path(shutil.copytree(FIRST_RELEASE / "results", tmp_path / "results"))
    dump = gzip.decompress((FIRST_RELEASE / "mlflow.sql.gz").read_bytes()).decode()
    with closing(sqlite3.connect(results / "mlflow.db")) as store:
        store.executescript(
            dump.replace("file:///FOLDER", tmp_path.as_uri()).replace("/FOLDER", tmp_path.as_posix())
        )
        for folder, run_id in store.execute("SELECT value, run_uuid FROM tags WHERE key = 'folder'"):
            shutil.copytree(folder, results / "mlartifacts" / run_id / "artifacts")
    monkeypatch.chdir(tmp_path)
    return results


def new_run(results, *words):
    before = set(results.glob("runs/*"))
    assert main(["run", *words, "executor=serial"]) == 0
    (folder,) = set(results.glob("runs/*")) - before
    return load_run(folder)


def test_a_run_repeats_with_the_model_of_its_store_and_joins_that_store(old_results):
    from mlflow import MlflowClient

    (folder,) = old_results.glob("runs/*-forest-*")
    old, new = load_run(folder), new_run(old_results, f"experiment={folder / 'config.yaml'}")
    assert (new.protocol, new.config["task"]) == (old.protocol, old.config["task"])
    assert new.summary["mean_iou"] == pytest.approx(old.summary["mean_iou"])
    runs = MlflowClient(f"sqlite:///{old_results / 'mlflow.db'}").search_runs(["1"], "tags.role = 'method'")
    assert [each.data.metrics["mean_iou"] for each in runs] == pytest.approx([old.summary["mean_iou"]] * 2)


def test_old_runs_and_tunings_make_a_report(old_results):
    page = report(output=old_results).read_text(encoding="utf-8")
    assert all(name in page for name in ("Watershed", "forest", "linearity on simulated_trees"))


def test_an_old_tuning_gives_its_best_method(old_results):
    (best,) = old_results.glob("tunings/*/best.yaml")
    (config,) = old_results.glob("runs/*-forest-*/config.yaml")
    new = new_run(old_results, f"experiment={config}", f"method={best}", "tracking.enabled=false")
    assert (new.config["method"]["neighbours"], new.summary["seen_in_training"]) == (33, 2)


def test_an_old_model_implies_its_task(old_results, labelled_folder):
    (folder,) = old_results.glob("models/*")
    assert main(["predict", f"model={folder}", f"input={labelled_folder}", "output=out", "pictures=0"]) == 0
    assert "wood" in read_cloud("out/oak_2020.laz").fields


def test_a_config_that_names_moved_classes_runs(old_results):
    (folder,) = old_results.glob("runs/*-Watershed-*")
    assert main(["run", f"experiment={FIRST_RELEASE / 'job.yaml'}", "tracking.enabled=false"]) == 0
    (new,) = set(old_results.glob("runs/*-Watershed-*")) - {folder}
    assert load_run(new).config["task"] == load_run(folder).config["task"]


def test_every_class_is_found_by_its_first_path():
    paths = (FIRST_RELEASE / "class_paths.txt").read_text().split()
    assert [import_class(path).__name__ for path in paths] == [path.rpartition(".")[2] for path in paths]
