import pytest

from treebench.datasets import ConfigError
from treebench.harness import list_configs
from treebench.harness.cli.composition import compose_jobs
from treebench.harness.cli.overrides import parse_command
from treebench.harness.config.building import build_dataset, build_method, build_task_for, build_transforms


def jobs(*words):
    return compose_jobs("run", parse_command(["data_root=absent", *words]))


@pytest.mark.parametrize("name", list_configs()["experiment"])
def test_each_shipped_experiment_composes_and_builds(name):
    configs = jobs(f"experiment={name}", *["dataset=simulated_uav"] * name.startswith("stress_"))
    assert len({repr(config) for config in configs}) == len(configs)
    for config in configs:
        task = build_task_for(config.get("task"), build_dataset(config["dataset"], None).instance)
        assert hasattr(
            build_method(config.get("method"), task.name, seed=0, device="auto").instance, "predict"
        )
        assert len(build_transforms(config["transforms"])) == name.startswith("stress_")


def test_all_tasks_has_each_task_on_simulated_data():
    datasets = [build_dataset(config["dataset"], None).instance for config in jobs("experiment=all_tasks")]
    assert sorted(each.task for each in datasets if each.simulated) == list(list_configs()["task"])


def test_the_twenty_draws_come_from_the_papers_table():
    methods = [config["method"] for config in jobs("experiment=lu2022_draws")]
    assert len(methods) == 20
    assert {each["trim_steps"] for each in methods} == {40, 45, 50}
    assert {each["wood_neighbours"] for each in methods} <= set(range(10, 29, 2))
    assert {round(1000 * each["verticality_tolerance"]) for each in methods} <= set(range(80, 111, 5))


def test_listed_jobs_cross_with_sweeps_and_yield_to_the_command(tmp_path):
    path = tmp_path / "own.yaml"
    path.write_text(
        "dataset: simulated_trees\nhydra: {sweeper: {params: {seed: '0,1'}}}\n"
        "jobs:\n- {method: lu2022, method.trim_steps: 30}\n- {method: linearity}\n"
    )
    listed = [
        (c["method"]["name"], c["method"].get("trim_steps"), c["seed"]) for c in jobs(f"experiment={path}")
    ]
    assert listed == [("lu2022", 30, 0), ("lu2022", 30, 1), ("linearity", None, 0), ("linearity", None, 1)]
    (only,) = jobs(f"experiment={path}", "method=majority", "seed=5")
    assert (only["method"]["name"], "trim_steps" in only["method"], only["seed"]) == ("majority", False, 5)
    path.write_text("jobs: [method=lu2022]")
    with pytest.raises(ConfigError, match="list of settings"):
        jobs(f"experiment={path}")


def test_a_list_may_hold_paths_that_hydra_cannot_parse():
    (config,) = jobs("dataset=phytograph", "dataset.exclude=[样地 (1).laz, 'a,b.laz']")
    assert config["dataset"]["exclude"] == ["样地 (1).laz", "a,b.laz"]


@pytest.mark.parametrize(
    ("words", "methods"),
    [
        ([], ["lu2022", "path_forest"]),
        (["method=linearity"], ["linearity"]),
        (["method.trim_steps=30"], ["lu2022"]),
    ],
)
def test_an_experiment_compares_with_others_unless_the_command_is_about_the_method(words, methods):
    assert [config["method"]["name"] for config in jobs("experiment=demo", *words)] == methods


def test_only_run_compares_with_other_methods():
    assert len(compose_jobs("tune", parse_command(["experiment=demo"]))) == 1
