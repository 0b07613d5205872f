import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from treebench.datasets import ConfigError, InputError, SimulatedForests, SimulatedSkeletons, TreebenchWarning
from treebench.harness import Tracking, load_model, load_run, run, train
from treebench.harness.cli.tables import print_training
from treebench.harness.commands.train.choosing import build_learner
from treebench.harness.commands.train.segment_classifier import class_scores
from treebench.methods.crowns import Li2021

OFF = Tracking(enabled=False)


@pytest.fixture
def segments():
    """Three plots, mostly `over`; the first feature alone tells the state."""
    random = np.random.default_rng(0)
    state = np.tile([0] * 30 + [1] * 10 + [2] * 10, 3)
    table = pd.DataFrame(random.random((150, 9)), columns=Li2021.segment_features)
    table.iloc[:, 0] += 10 * state
    return table.assign(
        state=np.array(["over", "correct", "under"])[state], group=np.repeat(["a", "b", "c"], 50)
    )


def train_on(table, folder, **csv):
    table.to_csv(folder / "mine.csv", index=False, **csv)
    return train(task="crowns", method="li2021", segments=folder / "mine.csv", output=folder, tracking=OFF)


def test_scores_agree_with_scikit_learn():
    truth, predicted = np.random.default_rng(0).choice(3, (2, 500), p=[0.7, 0.2, 0.1])
    scores = class_scores(pd.DataFrame(metrics.confusion_matrix(truth, predicted)))
    assert scores["balanced_accuracy"] == pytest.approx(metrics.balanced_accuracy_score(truth, predicted))
    assert scores["macro_f1"] == pytest.approx(metrics.f1_score(truth, predicted, average="macro"))


def test_a_users_table_is_validated_beside_the_majority(segments, tmp_path):
    training = train_on(segments, tmp_path, sep=";", decimal=",")
    assert training.summary["balanced_accuracy"] == 1
    assert training.summary["baseline.majority.accuracy"] == 0.6
    assert training.summary[f"importance.{Li2021.segment_features[0]}"] > 0.5
    assert load_model(training.model_path).training_groups == ("a", "b", "c")
    assert len(list(training.model_path.parent.glob("pictures/*.png"))) == 3


def test_a_missing_state_is_named_and_the_others_are_learned(segments, tmp_path):
    with pytest.warns(TreebenchWarning, match="No segment is 'under'"):
        summary = train_on(segments[segments["state"] != "under"], tmp_path).summary
    assert (summary["under_segments"], summary["accuracy"]) == (0, 1)


def test_what_holds_only_within_a_plot_earns_nothing(segments, tmp_path):
    segments.iloc[:, 0] += np.repeat([0, 100, 200], 50)
    assert train_on(segments, tmp_path).summary["balanced_accuracy"] < 0.6


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda table: table.drop(columns="group"), "lacks the columns"),
        (lambda table: table.replace({"state": {"under": "merged"}}), "segment 41: state is 'merged'"),
        (lambda table: table[table["state"] == "over"], "two states"),
    ],
)
def test_a_faulty_table_says_what_to_mend(segments, tmp_path, damage, message):
    with pytest.raises(InputError, match=message):
        train_on(damage(segments), tmp_path)


def test_without_a_method_one_that_learns_is_picked_or_named(tmp_path):
    assert build_learner({"trees": 3}, "stalk_leaf", seed=0, device="auto").config["trees"] == 3
    assert build_learner(None, "stalk_leaf", seed=0, device="auto").name == "learned_stalks"
    assert build_learner(None, "leaf_wood", seed=0, device="auto").name == "path_forest"
    with pytest.raises(ConfigError, match="method=li2021"):
        build_learner("watershed", "crowns", seed=0, device="auto")
    with pytest.raises(ConfigError, match="treebench tune"):
        train(dataset=SimulatedSkeletons(count=1), output=tmp_path, tracking=OFF)


@pytest.mark.parametrize("method", [{"name": "learned_crowns", "steps": 2}, "li2021"])
def test_training_on_plots_ends_with_the_crowns_of_held_out_ones(method, tmp_path, capsys):
    plots = SimulatedForests(count=2, forests=("conifer",), side_m=25, points_per_m2=(6, 6))
    training = train(dataset=plots, method=method, output=tmp_path, tracking=OFF)
    trained, shipped = (
        run(
            dataset=plots,
            method=method,
            fit=fit,
            baselines=False,
            pictures=0,
            executor="serial",
            output=tmp_path,
            tracking=OFF,
        )[0]
        for fit in (True, False)
    )
    assert training.summary["crowns.trained.f1"] == pytest.approx(trained.summary["pooled_f1"])
    assert training.summary["crowns.before.f1"] == pytest.approx(shipped.summary["pooled_f1"])
    print_training(training)
    assert re.search(
        r"\d+ over, \d+ correct, \d+ under.*at a single scale", capsys.readouterr().out, re.DOTALL
    )


def test_a_list_of_samples_trains_the_same_model_as_its_dataset(toy_trees, tmp_path):
    listed, whole = (
        load_model(
            train(dataset=each, task="leaf_wood", method="forest", output=tmp_path, tracking=OFF).model_path
        )
        for each in (list(toy_trees), toy_trees)
    )
    assert (listed.digest, listed.details["task"]) == (whole.digest, "leaf_wood")


def test_a_model_serves_by_path_and_uri_and_remembers_its_groups(treebench, labelled_folder):
    from mlflow import MlflowClient

    data = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
    status, printed = treebench("train", "method=forest", *data)
    path, uri = re.findall(r"^model=.*", printed, re.MULTILINE)
    assert status == 0
    client = MlflowClient(*[f"sqlite:///{Path('results/mlflow.db').absolute()}"] * 2)
    client.create_registered_model("bark")
    client.create_model_version("bark", uri.removeprefix("model=") + ".npz")
    for model in (path, uri, uri + ".npz", "model=models:/bark/1"):
        status, printed = treebench(
            "predict", "task=leaf_wood", model, "input=trees/oak_2020.txt", "output=o", "pictures=false"
        )
        assert (status, "25.0% wood" in printed) == (0, True), printed
    assert "fitted on scored data" in treebench("run", uri, *data, "baselines=false", "pictures=0")[1]
    assert (
        load_run(next(Path("results/runs").iterdir())).config["method"]["model_digest"]
        == load_model(path[6:]).digest
    )
