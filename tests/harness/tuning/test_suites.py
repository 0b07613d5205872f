"""Suites and the equal budget, on poles whose best cut is known. Every set has a group called p0."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from treebench.datasets import ConfigError, InputError, TreebenchWarning
from treebench.harness import leaderboard, load_run, report, run, suite_matrix, train, tune
from treebench.harness.config.catalog import shipped_configs
from treebench.harness.results.tuning_folder import load_tuning

CUTS = {"height_m": [2, 5, 8]}


@pytest.fixture
def suite_of(poles, tmp_path):
    """Writes a suite with a set for each (name, site, heights of wood)."""

    def write(*sets, extra=()):
        labels = {"label_column": 4, "labels": {"wood": 1, "leaf": 2}}
        entries = [
            {"name": name, "root": poles(*wood_m).root.name, "site": site, **labels}
            for name, site, wood_m in sets
        ]
        entries += [{**labels, **each} for each in extra]
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump({"datasets": entries}))
        return tmp_path / "mine.yaml"

    return write


@pytest.fixture
def bare(quick):
    return quick | {"baselines": False, "pictures": 0}


def test_each_shipped_suite_holds_every_real_set_of_its_task():
    assert set(shipped_configs("suite")) == set(shipped_configs("task"))
    for task, suite in shipped_configs("suite").items():
        real = {
            name
            for name, config in shipped_configs("dataset").items()
            if "root" in config and not config.get("synthetic") and config["tasks"][0] == task
        }
        assert set(suite["datasets"]) == real - {"phytograph_leaf_off"}


def test_the_matrix_is_in_the_terminal_mlflow_the_report_and_the_exports(treebench, suite_of, tmp_path):
    from mlflow import MlflowClient

    suite = suite_of(("north", "n", [2]), ("south", "s", [5]), extra=[{"name": "gone", "root": "gone"}])
    words = ["method=probes.Cut", "method.height_m=2,5", "method.developed_on.north=all", "baselines=false"]
    status, printed = treebench("run", "-m", f"suite={suite}", *words, "pictures=0", "executor=serial")
    assert status == 0
    assert "suite mine: mean_iou on 2 sets from 2 sites" in printed
    assert "1.000*" in printed and "gone (not present)" in printed and "with 1 site" in printed
    client = MlflowClient(f"sqlite:///{tmp_path}/results/mlflow.db")
    experiment = client.get_experiment_by_name("leaf_wood").experiment_id
    (logged,) = client.search_runs([experiment], "tags.role = 'suite'")
    assert logged.data.metrics["Cut height_m_5.0.south"] == 1
    assert "matrix.csv" in [each.path for each in client.list_artifacts(logged.info.run_id)]
    assert "<td>1.000*</td>" in report(output=tmp_path / "results").read_text()
    exported = pd.read_csv(min(tmp_path.glob("results/leaderboards/suite-mine-*.csv"))).set_index("method")
    assert exported.loc["Cut height_m=2.0", "south"] == pytest.approx((2 / 5 + 5 / 8) / 2, abs=0.01)
    assert exported["seen_sets"].tolist() == ["north"] * 2


def test_a_split_takes_that_part_of_each_set_that_has_one(suite_of, poles, bare):
    parted = {
        "name": "parted",
        "root": str(poles(2, 5).root),
        "splits": {"development": ["p0"], "test": ["p1"]},
    }
    suite = suite_of(("whole", "w", [2]), extra=[parted])
    method = {"_target_": "probes.Cut", "developed_on": {"parted": ["p0"]}}
    with pytest.warns(TreebenchWarning, match=r"whole \(no split 'test'\)"):
        (only,) = run(suite={"name": suite, "split": "test"}, method=method, **bare)
    assert only.samples["sample"].tolist() == ["p1"]
    assert (only.summary["seen_in_development"], only.met_site) == (0, True)


def test_bad_suites_are_explained(poles, bare, tmp_path):
    for error, message, keys in [
        (ConfigError, "Did you mean 'crowns'", {"suite": "crown"}),
        (ConfigError, "is for task=crowns", {"suite": "crowns"}),
        (ConfigError, "not both", {"suite": "leaf_wood", "dataset": "phytograph"}),
        (ConfigError, "suite.sets", {"suite": {"sets": ["marsh"]}}),
        (ConfigError, "two sets called", {"suite": [poles(2), poles(3)]}),
        (InputError, r"phytograph \(not present\)", {"suite": "leaf_wood"}),
        (ConfigError, "without trials", {"dataset": poles(2, 3), "search": {"Cut": CUTS}}),
        (ConfigError, "search.METHOD.KEY", {"dataset": poles(2, 3), "search": CUTS, "trials": 2}),
        (ConfigError, "another to hold out", {"dataset": poles(2), "trials": 2}),
    ]:
        with pytest.raises(error, match=message):
            run(**keys, method="probes.Cut", data_root=tmp_path, **bare)


def test_a_budget_tunes_on_other_sites_and_runs_each_trial_once_a_sample(
    suite_of, bare, tmp_path, monkeypatch
):
    monkeypatch.setenv("DIARY", str(tmp_path / "diary"))
    monkeypatch.setenv("STALL_AT", "0")
    suite = suite_of(
        ("a1", "a", [8]), ("a2", "a", [8.1]), ("b", "b", [2]), ("c", "c", [2.1]), ("d", "d", [1.9])
    )
    runs = run(suite=suite, method="probes.Cut", search={"Cut": CUTS}, trials=12, **bare)
    warm_up = 1
    assert (tmp_path / "diary").stat().st_size <= 5 * (1 + 3) + warm_up
    # Were sets the unit, the two of site a would tie with the two that are left of the others.
    assert load_run(runs[-1].folder).choices == [
        {"held_out": [s], "parameters": {"height_m": 2}} for s in "abcd"
    ]
    table = suite_matrix(runs)
    assert table["method"].tolist() == ["Cut tuned", "Cut"]
    assert table["b"].tolist() == pytest.approx([1, (1 / 2 + 8 / 9) / 2], abs=0.01)
    assert table["a1"][0] == pytest.approx((2 / 8 + 2 / 8) / 2, abs=0.01)
    assert table["met_sites"].tolist() == ["", ""]


def test_a_budget_gives_baselines_and_objects_the_same_folds_as_tune(poles, quick):
    data = poles(5, 5, 5, 8)
    from probes import Cut

    keys = {"dataset": data, "trials": 5, "folds": 2, **quick}
    runs = run(method=Cut(), search={"Cut": CUTS}, baselines=["linearity", "majority"], pictures=0, **keys)
    assert [each.method for each in runs] == ["Cut", "linearity", "majority", "Cut tuned", "linearity tuned"]
    alone = tune(method="probes.Cut", search=CUTS, **keys)
    for each in runs[3:]:
        assert [fold["held_out"] for fold in each.choices] == [fold["held_out"] for fold in alone.folds]
    board = leaderboard(runs).set_index("method")
    assert board.loc["Cut tuned", "mean_iou"] == alone.summary["tuned.mean_iou"]
    assert board.loc["Cut tuned", "untuned"] == alone.summary["untuned.mean_iou"]
    assert len(board) == 3 and "had 5 trials" in leaderboard(runs).attrs["verdict"]


def test_a_tuning_leaves_out_sites_and_its_choice_is_marked_on_those_sets_alone(suite_of, poles, quick, bare):
    suite = suite_of(("a", "a", [2, 2]), ("b", "b", [8]))
    tuning = tune(suite=suite, method="probes.Cut", search=CUTS, trials=12, **quick)
    assert [(fold["held_out"], fold["parameters"]["height_m"]) for fold in tuning.folds] == [
        (["a"], 8),
        (["b"], 2),
    ]
    assert tuning.summary["tuned.mean_iou"] == pytest.approx(0.25, abs=0.01)
    assert tuning.samples["dataset"].tolist() == ["a", "a", "b"] * 2
    best = tuning.folder / "best.yaml"
    assert [each.summary["seen_in_development"] for each in run(suite=suite, method=best, **bare)] == [2, 1]
    (elsewhere,) = run(dataset=poles(3), method=best, **bare)
    assert (elsewhere.summary["seen_in_development"], elsewhere.summary["seen_in_training"]) == (0, 0)


def test_a_set_that_a_suite_renames_keeps_its_exposure_and_its_site(poles, quick, bare, tmp_path):
    def described(name, site):
        config = {"root": str(poles(2, 2).root), "label_column": 4, "labels": {"wood": 1, "leaf": 2}}
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(config | {"site": site}))
        return str(tmp_path / f"{name}.yaml")

    def marks(method, **data):
        return [(r.summary["seen_in_development"], r.met_site) for r in run(method=method, **data, **bare)]

    north, south, far = described("north", "wood"), described("south", "wood"), described("far", "hill")
    suite = {"datasets": {"one": north, "two": far}}
    declaring = {"_target_": "probes.Cut", "developed_on": {"north": ["p0"]}}
    assert marks(declaring, suite=suite) == [(1, True), (0, False)]
    best = tune(suite=suite, method="probes.Cut", search=CUTS, trials=1, **quick).folder / "best.yaml"
    assert marks(best, dataset=north) == [(2, True)]
    assert marks(best, dataset=south) == [(0, True)]


def test_a_model_remembers_what_its_parameters_were_chosen_on(suite_of, quick, bare):
    suite = suite_of(("a", "a", [9]), ("b", "b", [2]))
    (first, _), method = yaml.safe_load(suite.read_text())["datasets"], {"name": "forest", "trees": 3}
    del quick["executor"], first["name"], first["site"]
    first["root"] = str(suite.parent / first["root"])
    training = train(dataset=first, method=method | {"developed_on": {"b": "all"}}, **quick)
    with pytest.warns(TreebenchWarning, match="Do not cite"):
        runs = run(suite=suite, model=training.model_path, **bare)
    assert suite_matrix(runs)["seen_sets"][0] == "a, b"


def test_a_learner_is_fitted_on_the_other_sites(suite_of, bare):
    # The commoner class is wood at one site and leaf at the other, so each teaches the wrong one.
    runs = run(
        suite=suite_of(("a1", "a", [9]), ("a2", "a", [9]), ("b", "b", [2, 2])), method="majority", **bare
    )
    assert [each.summary["accuracy"] for each in runs] == pytest.approx([0.1, 0.1, 0.2], abs=0.01)
    assert not any(each.met_site or each.summary["seen_in_training"] for each in runs)


def test_a_training_is_validated_by_site_and_its_model_knows_the_sets(suite_of, quick, bare):
    suite, forest = suite_of(("a", "a", [9]), ("b", "b", [2])), {"name": "forest", "trees": 3}
    del quick["executor"]
    training = train(suite=suite, method=forest, **quick)
    crossed = run(suite=suite, method=forest, **bare)
    scores = [each.summary["mean_iou"] for each in crossed]
    assert [training.summary[f"held_out.{name}.mean_iou"] for name in "ab"] == scores
    assert training.summary["held_out.mean_iou"] == pytest.approx(np.mean(scores))
    thinned = run(suite=suite, model=training.model_path, transforms={"thin": {"keep": 0.9}}, **bare)
    assert suite_matrix(thinned)["seen_sets"][0] == "a, b"


def test_the_stored_formats_of_a_suite_open():
    stored = Path(__file__).parents[2] / "stored"
    tuned = load_run(stored / "run_v3")
    assert (tuned.site, tuned.suite["sets"], tuned.choices[0]["held_out"]) == ("one", ["one", "two"], ["one"])
    assert suite_matrix([tuned])["one"][0] == tuned.samples["mean_iou"][0]
    tuning = load_tuning(stored / "tuning_v2")
    assert tuning.samples["dataset"].tolist() == ["one", "two"] * 2
    assert list(tuning.best["developed_on"]) == ["heidelberg_sparse", "pear_shoots", "one", "two"]
