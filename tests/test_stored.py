"""Files that earlier releases wrote. Never edit a specimen; add one for each new format version."""

from pathlib import Path

import pytest

from treebench.datasets import SimulatedTrees
from treebench.harness import leaderboard, load_model, load_run
from treebench.harness.cli import main
from treebench.methods.point_labels import Forest

STORED = Path(__file__).with_name("stored")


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
