import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import ConfigError, InputError, PointLabels, TreebenchWarning, subset
from treebench.harness import Tracking, leaderboard, load_run, run
from treebench.harness.core.measuring import Cost, _polled_peak, measured


@dataclass(frozen=True)
class Below:
    height_m: float = 2.5

    def predict(self, cloud):
        return PointLabels(cloud.xyz[:, 2] < self.height_m)


class Memoriser:
    """Right only on a cloud that it was fitted on."""

    def fit(self, samples):
        self.known = {sample.cloud.xyz.tobytes(): sample.reference for sample in samples}

    def predict(self, cloud):
        return self.known.get(cloud.xyz.tobytes(), PointLabels(np.zeros(len(cloud))))


@pytest.fixture
def quick_run(toy_trees, tmp_path):
    def start(**settings):
        usual = {
            "dataset": toy_trees,
            "baselines": False,
            "pictures": 0,
            "executor": "serial",
            "tracking": Tracking(enabled=False),
        }
        return run(**{**usual, "output": tmp_path / "out", **settings})

    return start


def test_scores_baselines_and_differences(quick_run):
    perfect, majority = quick_run(method=Below(), baselines=["majority"])
    assert (majority.is_baseline, majority.summary["accuracy"], majority.summary["mean_iou"]) == (
        True,
        0.75,
        0.375,
    )
    assert perfect.summary["mean_iou"] == perfect.summary["pooled_kappa"] == 1
    assert perfect.summary["difference.majority.mean_iou"] == 0.625
    assert perfect.samples["count_wood_as_wood"].tolist() == [100] * 4
    assert leaderboard([majority, perfect])["method"].tolist() == ["Below", "majority"]


def test_a_method_sees_no_labels_colours_or_order(quick_run, labelled_folder):
    for path in labelled_folder.iterdir():
        rows = np.loadtxt(path)
        extra = np.column_stack([rows[:, 3] * 100, np.arange(400)])
        np.savetxt(path, np.hstack([rows, extra]), header="x y z label red intensity")

    class Cheat:
        def predict(self, cloud):
            return PointLabels(np.arange(len(cloud)) < 100, notes={"fields": " ".join(cloud.fields)})

    (result,) = quick_run(method=Cheat())
    assert set(result.samples["note_fields"]) == {"intensity"}
    assert abs(result.summary["kappa"]) < 0.15
    assert set(quick_run(method=Cheat(), keep_fields=["red"])[0].samples["note_fields"]) == {"intensity red"}


def test_a_learner_is_never_scored_on_what_it_was_fitted_on(quick_run):
    (result,) = quick_run(method=Memoriser())
    assert (
        result.summary["wood_recall"] == result.summary["seen_in_training"] == result.summary["failed"] == 0
    )


def test_training_on_scored_groups_is_flagged(quick_run, toy_trees):
    with pytest.warns(TreebenchWarning, match="2 scored samples"):
        (result,) = quick_run(method=Memoriser(), train_dataset=subset(toy_trees, [0]))
    assert result.samples["seen_in_training"].tolist() == [True, True, False, False]
    assert result.samples["accuracy"].tolist() == [1, 0.75, 0.75, 0.75]


def test_training_on_a_renamed_copy_is_flagged(quick_run, toy_trees, labelled_folder, tmp_path):
    (tmp_path / "copy.txt").write_bytes((labelled_folder / "elm_2020.txt").read_bytes())
    with pytest.warns(TreebenchWarning, match="1 scored samples"):
        quick_run(method=Memoriser(), train_dataset=replace(toy_trees, root=tmp_path))


def test_an_unreadable_file_does_not_spoil_the_training(quick_run, labelled_folder):
    (labelled_folder / "oak_2020.txt").write_text("not a cloud")
    with pytest.warns(TreebenchWarning, match="left out of training"):
        (result,) = quick_run(method="majority")
    assert (result.summary["failed"], result.summary["accuracy"]) == (1, 0.75)


def test_failures_are_recorded_and_score_as_all_wrong(quick_run, labelled_folder):
    (labelled_folder / "elm_2020.txt").write_text("0 0 0 1\n0 0 3 2\n")
    (labelled_folder / "oak_2020.txt").write_text("not a cloud")

    class Picky(Below):
        def predict(self, cloud):
            assert len(cloud) > 2, "too few"
            return super().predict(cloud)

    (result,) = quick_run(method=Picky())
    assert result.samples["failed"].tolist() == [False, False, True, True]
    assert "too few" in result.samples["error"][2]
    assert "oak_2020.txt" in result.samples["error"][3]
    assert result.summary["mean_iou"] == pytest.approx(2 / 3)
    assert "Traceback" in (result.folder / "errors.txt").read_text()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (np.zeros(400), "return a PointLabels"),
        (PointLabels([1]), "1 of 400"),
        (PointLabels([-1] * 400), "unlabelled"),
    ],
)
def test_a_wrong_kind_of_answer_fails_the_sample(quick_run, answer, message):
    class Odd:
        def predict(self, cloud):
            return answer

    assert message in quick_run(method=Odd())[0].samples["error"][0]


def test_a_class_that_no_worker_could_import_still_reaches_it(quick_run):
    assert quick_run(method=[Below(), Memoriser()], executor="local")[0].summary["mean_iou"] == 1


def test_runs_on_other_data_are_not_ranked_together(quick_run):
    with pytest.raises(ConfigError, match="same task, data and protocol"):
        leaderboard(quick_run(method=Below()) + quick_run(method=Below(), transforms={"thin": {"keep": 0.5}}))


def test_a_run_opens_as_it_was_saved(quick_run):
    (saved,) = quick_run(method=Below(0))
    opened = load_run(saved.folder)
    pd.testing.assert_frame_equal(opened.samples, saved.samples)
    assert opened.summary == pytest.approx(saved.summary, nan_ok=True)
    assert vars(replace(opened, samples=None, summary=None)) == vars(
        replace(saved, samples=None, summary=None)
    )
    (saved.folder / "run.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        load_run(saved.folder)


def test_mlflow_gets_config_versions_digest_metrics_and_pictures(quick_run, tmp_path):
    from mlflow import MlflowClient

    output = tmp_path / "样地 [1], a=b 100%25?"
    result, _ = quick_run(method=Below(), baselines=["majority"], pictures=1, tracking=None, output=output)
    assert (output / "mlflow.db").is_file()
    client = MlflowClient(f"sqlite:///{(output / 'mlflow.db').rename(tmp_path / 'moved.db')}")
    runs = client.search_runs([client.get_experiment_by_name("leaf_wood").experiment_id])
    logged = {each.data.tags["role"]: each for each in runs}
    assert {each.info.status for each in runs} == {"FINISHED"}
    data = logged["method"].data
    assert data.params["method.height_m"] == "2.5"
    assert (data.tags["dataset_digest"], data.tags["version.numpy"]) == (
        result.dataset_digest,
        np.__version__,
    )
    assert data.metrics["difference.majority.accuracy"] == 1 - logged["baseline"].data.metrics["accuracy"]
    artifacts = {each.path for each in client.list_artifacts(logged["method"].info.run_id)}
    assert artifacts == {"config.yaml", "run.json", "samples.csv", "pictures", "views"}


def test_peak_memory_is_of_each_piece_of_work():
    polled = Cost()
    with measured() as large, _polled_peak(polled, None):
        block = np.ones(200_000_000 // 8)
    del block
    with measured() as small:
        pass
    assert large.peak_memory_mb - small.peak_memory_mb == pytest.approx(200, abs=30)
    assert polled.peak_memory_mb == pytest.approx(large.peak_memory_mb, abs=30)
