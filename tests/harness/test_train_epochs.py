import re
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import ConfigError, InputError
from treebench.harness import Tracking, load_model, predict, train
from treebench.harness.commands.train.epochs import read_checkpoint
from treebench.harness.config.building import build_method
from treebench.methods import Epoch, Method, Model

DATA = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
DIES_IN_EPOCH_3 = """
import os, signal, sys
from treebench.harness.cli import main
from treebench.methods.leaf_wood.network.learning import Trainer

learn = Trainer.learn
Trainer.learn = lambda self, epoch, *rest: (
    os.kill(os.getpid(), signal.SIGKILL) if epoch == 3 else learn(self, epoch, *rest)
)
main(sys.argv[1:])
"""


@dataclass(frozen=True, kw_only=True)
class Stops(Method):
    """Fails after one more epoch."""

    step: int = 1
    model: Model | None = None

    def fit_epochs(self, samples, resume):
        number = (resume.number if resume else 0) + self.step
        model = Model(kind="stops", features=(), training_groups=(), arrays={"weight": np.ones(2)})
        yield Epoch(number=number, scores={"loss": 1 / 2}, model=model, state={"moment": np.arange(3)})
        raise RuntimeError(f"stopped after {number}.")

    def fit(self, samples): ...

    def predict(self, cloud): ...


@pytest.fixture
def stopped(toy_trees, tmp_path):
    def attempt(error, message, **parameters):
        with pytest.raises(error, match=message):
            train(
                dataset=toy_trees,
                task="leaf_wood",
                method=Stops(**parameters),
                output=tmp_path,
                tracking=Tracking(enabled=False),
            )

    return attempt


def model_of(status, printed):
    assert status == 0, printed
    return Path(re.search(r"^model=(.*)", printed, re.MULTILINE)[1])


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_training_resumes_to_the_same_weights(treebench, labelled_folder):
    from mlflow import MlflowClient

    command = ["train", "method=point_network", "method.epochs=4", "device=cpu", *DATA]
    assert subprocess.run([sys.executable, "-c", DIES_IN_EPOCH_3, *command], check=False).returncode == -9
    status, printed = treebench(*command)
    resumed = model_of(status, printed)
    assert re.findall(r"^Epoch (\d)", printed, re.MULTILINE) == ["3", "4"]
    assert not list(Path("results/checkpoints").iterdir())

    undisturbed = model_of(*treebench(*command, "tracking.enabled=false"))
    assert load_model(resumed).digest == load_model(undisturbed).digest
    curves = pd.read_csv(undisturbed.with_name("epochs.csv"))
    client = MlflowClient(f"sqlite:///{Path('results/mlflow.db').absolute()}")
    runs = client.search_runs([client.get_experiment_by_name("leaf_wood").experiment_id])
    run_of = {run.info.status: run.info.run_id for run in runs}
    for name in ("loss", "held_out_mean_iou"):
        logged = {
            each.step: each.value for each in client.get_metric_history(run_of["FINISHED"], f"epoch.{name}")
        }
        assert logged == pytest.approx(dict(zip([1, 2, 3, 4], curves[name], strict=True)))
    (kept,) = client.list_artifacts(run_of["KILLED"])
    assert read_checkpoint(Path(client.download_artifacts(run_of["KILLED"], kept.path, ".")))[0].number == 2


def test_the_manuals_own_network_trains_and_predicts(treebench, labelled_folder, tmp_path):
    page = (Path(__file__).parents[2] / "docs/how_to/extending/own_network.md").read_text(encoding="utf-8")
    (tmp_path / "site" / "my_network.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    common = ["method=my_network.MyNetwork", "task=leaf_wood"]
    model = model_of(*treebench("train", *common, *DATA, "tracking.enabled=false"))
    status, printed = treebench(
        "predict", *common, f"model={model}", "input=trees/oak_2020.txt", "output=o", "pictures=false"
    )
    assert status == 0, printed
    assert float(re.search(r"([\d.]+)% wood", printed)[1]) == pytest.approx(25, abs=2)
    status, printed = treebench("predict", *common, "input=trees/oak_2020.txt", "output=o")
    assert (status, "Train MyNetwork first" in printed) == (2, True)


def test_only_the_same_settings_resume(stopped):
    stopped(RuntimeError, "after 1")
    stopped(RuntimeError, "after 2")
    stopped(RuntimeError, "after 5", step=5)
    stopped(ConfigError, "Count from 1", step=0)


def test_a_stopped_training_leaves_no_empty_model_folder(stopped, tmp_path):
    stopped(RuntimeError, "after 1")
    assert list((tmp_path / "models").iterdir()) == []


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("checkpoint", "command again"),
        ("mine", "Give method="),
        ("subprocess.Popen", "Give method="),
        ("mine.yaml", "Give method="),
    ],
)
def test_a_model_selects_nothing_but_a_method(kind, message):
    model = Model(kind=kind, features=(), training_groups=(), arrays={})
    with pytest.raises(ConfigError, match=message):
        predict(task="leaf_wood", model=model, input="unread.laz", output="unwritten")


def test_a_model_whose_kind_is_a_class_path_selects_that_class():
    model = Model(kind=f"{__name__}.Stops", features=(), training_groups=(), arrays={})
    method = build_method(None, "leaf_wood", seed=0, device="auto", model=model).instance
    assert isinstance(method, Stops)
    assert method.model is model


def test_a_newer_or_damaged_checkpoint_is_refused_and_kept(stopped, tmp_path):
    stopped(RuntimeError, "after 1")
    (path,) = (tmp_path / "checkpoints").iterdir()
    replace(load_model(path), details={"checkpoint_version": 99}).save(path)
    stopped(InputError, "newer treebench")
    path.write_bytes(b"damaged")
    stopped(InputError, "Delete it")
    assert path.read_bytes() == b"damaged"


def test_a_checkpoint_of_version_1_opens_whole():
    epoch, curves = read_checkpoint(Path(__file__).parents[1] / "stored" / "checkpoint_v1.npz")
    assert (epoch.number, epoch.model.kind, curves) == (1, "specimen", [{"epoch": 1, "loss": 0.5}])
    assert (epoch.model.arrays["weight"].tolist(), epoch.state["moment"].tolist()) == ([1, 1], [0, 1, 2])
