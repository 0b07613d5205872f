import os
import subprocess
import sys
import time
from pathlib import Path

import optuna
import pytest

from treebench.datasets import ConfigError, TreebenchWarning
from treebench.harness import list_configs, run, tune
from treebench.harness.commands.install import peer_names
from treebench.harness.commands.tune.space import build_space, extremes, search_config
from treebench.harness.commands.tune.variants import with_parameters
from treebench.harness.config.building import build_method
from treebench.harness.config.catalog import shipped_config
from treebench.harness.results.tuning_folder import load_tuning

ROOT = Path(__file__).parents[3]
HEIGHTS = {"height_m": {"low": 0, "high": 10}}


@pytest.mark.parametrize("name", sorted(set(list_configs()["method"]) - {"external", *peer_names()}))
def test_every_shipped_space_suits_its_method(name):
    task = shipped_config("method", name)["tasks"][0]
    method = build_method(name, task, seed=0, device="auto")
    if name in ("majority", "stalk_tracing"):
        with pytest.raises(ConfigError, match="no parameters"):
            search_config(method, None)
        return
    assert search_config(method, None) == shipped_config("search", name)
    space = build_space(search_config(method, None), method)
    for end in (0, -1):
        setting = {key: extremes(each)[end] for key, each in space.items()}
        built = build_method(with_parameters(method.config, setting), task, seed=0, device="auto").instance
        assert {key: getattr(built, key) for key in setting} == setting
        assert all(type(getattr(built, key)) is type(value) for key, value in setting.items())


def test_it_finds_the_known_best_and_what_matters(poles, quick):
    data = poles(6, 6, 6)
    search = HEIGHTS | {"idle": {"low": 0, "high": 1}}
    tuning = tune(dataset=data, method="probes.Cut", search=search, trials=30, metric="accuracy", **quick)
    assert tuning.best["height_m"] == pytest.approx(6, abs=0.5)
    assert tuning.summary["untuned.accuracy"] == pytest.approx(0.5, abs=0.01)
    assert tuning.summary["tuned.accuracy"] > 0.95
    assert tuning.importance["height_m"] > tuning.importance["idle"]
    with pytest.warns(TreebenchWarning, match="Do not cite"):
        (again,) = run(dataset=data, method=tuning.folder / "best.yaml", baselines=False, pictures=0, **quick)
    assert again.summary["accuracy"] == tuning.trials["value"].max()


@pytest.mark.parametrize("sampler", ["random", "tpe"])
def test_a_held_out_reference_cannot_steer_its_fold(poles, quick, sampler):
    def fold_without_p1(wood_m):
        tuning = tune(
            dataset=poles(2, wood_m), method="probes.Cut", search=HEIGHTS, trials=14, sampler=sampler, **quick
        )
        number = [fold["held_out"] for fold in tuning.folds].index(["p1"])
        journal = optuna.storages.journal.JournalFileBackend(str(tuning.folder / "study.log"))
        study = optuna.load_study(
            study_name=f"fold {number + 1}", storage=optuna.storages.JournalStorage(journal)
        )
        return [(trial.params, trial.value) for trial in study.trials], tuning.folds[number]

    (tried, alike), (tried_too, unlike) = fold_without_p1(2), fold_without_p1(9)
    assert len(tried) == 14
    assert tried == tried_too
    assert alike["parameters"] == unlike["parameters"]
    cut_m = unlike["parameters"].get("height_m", 1)
    assert cut_m < 4
    assert unlike["tuned"] == pytest.approx((cut_m / 9 + 1 / (10 - cut_m)) / 2, abs=0.01)


def test_a_learner_is_fitted_inside_the_training_groups(poles, quick, tmp_path, monkeypatch):
    monkeypatch.setenv("FITS", str(tmp_path / "fits"))
    tuning = tune(
        dataset=poles(3, 3, 3), method="probes.Learner", search={"height_m": [3]}, trials=1, **quick
    )
    assert tuning.summary["tuned.mean_iou"] == 1
    # Each pole is scored by a fit on both others, and inside the folds by a fit on each alone.
    uses = {tuple(line.split()) for line in (tmp_path / "fits").read_text().splitlines()}
    assert sorted(map(len, uses)) == [2] * 6 + [3] * 3
    with pytest.raises(ConfigError, match="two groups to fit"):
        tune(dataset=poles(3, 3), method="probes.Learner", search=HEIGHTS, **quick)


def test_direction_is_kept_and_failing_is_no_way_to_win(poles, quick):
    method = {"_target_": "probes.Cut", "height_m": 3, "fails_above_m": 8}
    search = {"height_m": [2, 3, 9]}
    tuning = tune(dataset=poles(3, 3), method=method, search=search, trials=9, metric="min:accuracy", **quick)
    assert tuning.trials["failed"].max() == 1
    assert tuning.best["height_m"] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"search": {"treshold": [0.5]}}, "Did you mean 'threshold'"),
        ({"search": {"threshold": {"high": 2}}}, "threshold=2.0 is not valid"),
        ({"search": {"threshold": {"low": 0.99}}}, "less than high"),
        ({"search": {"threshold": 0.5}}, "A,B,C"),
        ({"metric": "acuracy"}, "which way"),
        ({"metric": "max:acuracy"}, "Did you mean 'accuracy'"),
        ({"method": "probes.Cut"}, "no search space"),
    ],
)
def test_bad_usage_is_explained(poles, quick, change, message):
    with pytest.raises(ConfigError, match=message):
        tune(**{"dataset": poles(3, 3), "method": "linearity", **quick, **change})


def test_trials_are_nested_runs(poles, quick):
    from mlflow import MlflowClient

    tuning = tune(
        dataset=poles(3, 3), method="probes.Cut", search=HEIGHTS, trials=2, **quick | {"tracking": None}
    )
    client = MlflowClient(f"sqlite:///{quick['output']}/mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name("leaf_wood").experiment_id])
    parent, *trials = sorted(runs, key=lambda each: each.info.start_time)
    assert [each.data.tags["mlflow.parentRunId"] for each in trials] == [parent.info.run_id] * 2
    assert [each.data.metrics["mean_iou"] for each in trials] == tuning.trials["value"].tolist()
    assert parent.data.metrics["tuned.mean_iou"] == tuning.summary["tuned.mean_iou"]


def test_a_killed_tuning_ends_like_an_undisturbed_one(poles, tmp_path):
    root = poles(2, 5).root
    (tmp_path / "set.yaml").write_text(f"root: {root}\nlabel_column: 4\nlabels: {{wood: 1, leaf: 2}}")
    (tmp_path / "space.yaml").write_text("height_m: {low: 0, high: 5}")
    words = "task=leaf_wood dataset=set.yaml method=probes.Cut search=space.yaml search.height_m.high=10"
    words += " trials=13 sampler=tpe executor=serial tracking.enabled=false"

    def start(output, stall_at=0):
        own = {"PYTHONPATH": str(tmp_path), "DIARY": f"{output}.diary", "STALL_AT": str(stall_at)}
        command = [Path(sys.executable).with_name("treebench"), "tune", *words.split(), f"output={output}"]
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | own)

    diary = tmp_path / "killed.diary"
    diary.touch()
    calm, victim = start("calm"), start("killed", stall_at=26)
    try:
        while diary.stat().st_size < 26 and victim.poll() is None:
            time.sleep(0.05)
    finally:
        victim.kill()
    assert (victim.wait() != 0, start("killed").wait(), calm.wait()) == (True, 0, 0)
    resumed, whole = (load_tuning(next(tmp_path.glob(f"{name}/tunings/*"))) for name in ("killed", "calm"))
    assert resumed.folder.name == whole.folder.name
    assert (resumed.folds, resumed.best, resumed.importance) == (whole.folds, whole.best, whole.importance)
    assert resumed.trials.drop(columns="time_s").equals(whole.trials.drop(columns="time_s"))
    assert whole.trials["param_height_m"].max() > 5
    # Only the sample that was under way is done twice, and the new process warms up.
    assert diary.stat().st_size == (tmp_path / "calm.diary").stat().st_size + 2


def test_a_choice_serves_run_and_predict(treebench, tmp_path, labelled_folder):
    method = ["dataset=simulated_trees", "method=linearity"]
    grid = ["run", "-m", *method, "method.threshold=0.5,0.7,0.9", "baselines=false"]
    search = ["tune", *method, "trials=12", "search.threshold.low=0.5"]
    check = ["run", method[0], "dataset.seed=1", "method=results/tunings/NAME/best.yaml", "baselines=false"]
    small = ["dataset.count=2", "dataset.points=2000", "tracking.enabled=false", "executor=serial"]
    status, printed = treebench(*grid, *small, "pictures=0")
    assert status == 0
    assert "linearity threshold=0.9" in printed
    status, printed = treebench(*search, *small)
    assert status == 0
    assert "untuned" in printed
    (best,) = tmp_path.glob("results/tunings/*/best.yaml")
    status, printed = treebench(
        *(word.replace("NAME", best.parent.name) for word in check), *small, "pictures=0"
    )
    assert status == 0
    assert "linearity_tuned" in printed
    assert "Do not cite" not in printed
    scan = labelled_folder / "oak_2020.txt"
    assert (
        treebench("predict", "task=leaf_wood", f"method={best}", f"input={scan}", "output=o", "pictures=0")[0]
        == 0
    )


def test_the_first_format_still_opens():
    tuning = load_tuning(ROOT / "tests" / "stored" / "tuning_v1")
    assert (tuning.metric, len(tuning.trials), len(tuning.folds)) == ("mean_iou", 2, 2)
    method = build_method(tuning.folder / "best.yaml", "leaf_wood", seed=0, device="auto")
    assert method.config["threshold"] == tuning.best["threshold"]
