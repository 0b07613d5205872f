from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import InputError, SimulatedTrees
from treebench.harness import Tracking, apply, load_model, run, train
from treebench.harness.config.tracking import store_uri, uri_for_mlflow


@pytest.fixture
def mlflow(tmp_path, monkeypatch):
    import mlflow

    monkeypatch.chdir(tmp_path)
    yield mlflow
    mlflow.set_tracking_uri(None)


def test_a_training_is_a_model_that_mlflow_finds_registers_and_loads(mlflow, toy_trees, labelled_folder):
    output = Path("my results")
    tracking = Tracking(uri=store_uri(Tracking(), output))
    first, second = (
        train(dataset=toy_trees, method={"name": "forest", "trees": trees}, output=output) for trees in (2, 3)
    )
    digests = [load_model(each.model_path).digest for each in (first, second)]
    assert load_model(first.model_uri, tracking=tracking).digest == digests[0]

    mlflow.set_tracking_uri(uri_for_mlflow(tracking.uri))
    experiment = mlflow.get_experiment_by_name("leaf_wood").experiment_id
    (logged,) = mlflow.search_logged_models([experiment], "params.`method.trees` = '3'", output_format="list")
    assert (str(logged.status), logged.tags["method"]) == ("READY", "forest")
    assert {metric.key: metric.value for metric in logged.metrics} == second.summary
    mlflow.register_model(first.model_uri, "bark")
    mlflow.register_model(logged.model_uri, "bark")
    mlflow.MlflowClient().set_registered_model_alias("bark", "champion", "1")

    xyz = np.loadtxt(labelled_folder / "oak_2020.txt")[:, :3]
    expected = apply(xyz, model=second.model_path).labels
    assert 0 < expected.mean() < 1
    loaded = mlflow.pyfunc.load_model("models:/bark/latest")
    assert np.array_equal(loaded.predict(xyz), expected)
    assert np.array_equal(loaded.predict(pd.DataFrame(xyz, columns=["x", "y", "z"])), expected)
    in_mm = mlflow.pyfunc.load_model(second.model_uri, model_config={"read": {"units": "mm"}})
    assert np.array_equal(in_mm.predict(1000 * xyz), expected)
    files = Path(mlflow.artifacts.download_artifacts(logged.model_uri)).rglob("*.*")
    assert {path.suffix for path in files} == {".npz", ".yaml", ".txt"}

    mlflow.set_tracking_uri(None)
    uris = ["models:/bark/1", "models:/bark@champion", "models:/bark/latest", logged.model_uri]
    assert [digests.index(load_model(uri, tracking=tracking).digest) for uri in uris] == [0, 0, 1, 1]
    with pytest.raises(InputError, match="no version 'Production'"):
        load_model("models:/bark/Production", tracking=tracking)

    assert list(Path().rglob("mlflow.db")) == [output / "mlflow.db"]

    run(dataset=toy_trees, method="majority", baselines=False, pictures=0, output=output, executor="serial")
    runs = mlflow.MlflowClient(uri_for_mlflow(tracking.uri)).search_runs([experiment])
    inputs = [each.inputs.dataset_inputs[0] for each in runs]
    assert [each.tags[0].value for each in inputs] == ["evaluation", "training", "training"]
    assert {mlflow.data.get_source(each.dataset).uri for each in inputs} == {str(labelled_folder)}


def test_a_logged_model_of_version_1_still_labels(mlflow):
    folder = Path(__file__).parents[2] / "stored" / "logged_model_v1"
    sample = SimulatedTrees(count=1, seed=5, points=5000)[0]
    labels = mlflow.pyfunc.load_model(str(folder)).predict(sample.cloud.xyz)
    assert (labels == sample.reference.labels).mean() > 0.7
    assert load_model(folder).kind == "forest"
