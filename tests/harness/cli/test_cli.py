import re
import shutil
import subprocess
import sys
from pathlib import Path

import laspy
import numpy as np
import pytest

from treebench.harness import list_configs, load_run

DESCRIPTION = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
QUICK = ["baselines=false", "pictures=0", "tracking.enabled=false", "executor=serial"]
BELOW = "method=own_methods.Below"
PREDICT = ["predict", "task=leaf_wood", BELOW, "pictures=false"]

pytestmark = pytest.mark.usefixtures("labelled_folder")


def saved_runs(output="results"):
    return sorted(
        (load_run(folder) for folder in Path(output, "runs").iterdir()), key=lambda run: run.started
    )


def test_help_and_list_import_nothing_heavy(tmp_path):
    script = "import sys; from treebench.harness.cli import main; main(['-h']); main(['list']); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    ).stdout.split()
    assert {"predict", "lu2022", "phytograph"} <= set(words)
    assert not {"numpy", "torch", "mlflow", "hydra"} & set(words)


def test_a_sweep_of_an_own_class_on_a_folder_described_in_words(treebench):
    status, printed = treebench("run", "-m", *DESCRIPTION, BELOW, "method.height_m=2.5,0", *QUICK)
    assert status == 0
    assert {run.method: run.summary["accuracy"] for run in saved_runs()} == {
        "Below height_m=2.5": 1,
        "Below height_m=0.0": 0.75,
    }
    assert printed.count("leaf_wood on trees") == 1


@pytest.mark.parametrize("methods", ["own_methods.Below,majority", "[own_methods.Below,majority]"])
def test_several_methods_need_no_flag(treebench, methods):
    assert treebench("run", *DESCRIPTION, f"method={methods}", *QUICK)[0] == 0
    assert {run.method: run.summary["accuracy"] for run in saved_runs()} == {"Below": 1, "majority": 0.75}


@pytest.mark.parametrize(
    "words",
    [
        ["input=trees/ash_2020.txt", "trees/ash_2021.txt"],
        ["input=", "trees/ash_2020.txt", "trees/ash_2021.txt"],
        ["input=trees", "input=trees/ash_2020.txt", "trees/ash_2021.txt"],
        ["input=trees/ash_2020.txt,trees/ash_2021.txt"],
        ["input=trees/ash_*.txt"],
    ],
)
def test_input_takes_a_pattern_however_the_shell_passes_it(treebench, words):
    status, printed = treebench(*PREDICT, *words, "output=out")
    assert status == 0, printed
    assert sorted(path.name for path in Path("out").glob("*.laz")) == ["ash_2020.laz", "ash_2021.laz"]


@pytest.mark.parametrize("default", [["input=a.laz"], ["++input=a.laz"], ["input=.", ".."]])
def test_the_last_input_holds_like_any_other_key(treebench, default):
    status, printed = treebench("check", *default, "input=b.laz", "--cfg", "job")
    assert status == 0, printed
    assert "input: b.laz\n" in printed


def test_an_experiment_with_a_launcher_is_told_of_executors(treebench):
    Path("slurm.yaml").write_text("defaults:\n  - override /hydra/launcher: submitit_slurm\n")
    status, printed = treebench("run", "-m", "experiment=slurm.yaml")
    assert (status, "executor=dask" in printed) == (2, True)


def test_list_gives_parameters_defaults_and_meanings(treebench):
    status, printed = treebench("list", "method=lu2022_paths,external,own_methods.Below", "dataset=marsh")
    assert status == 0
    assert "method.trim_steps=45\n      R, the nodes cut off the end of every shortest path." in printed
    for line in (
        "method.parts=paths  (",
        "method.command=???",
        "method.format.units=",
        "method.height_m=2.5",
    ):
        assert line in printed
    assert "dataset.root=${data_root}" in printed


def test_every_parameter_of_a_shipped_method_has_a_meaning(treebench):
    _, printed = treebench("list", *(f"method={name}" for name in list_configs()["method"]))
    assert re.findall(r"^  (method\.\S+)=.*\n(?! {6})", printed, re.MULTILINE) == []


def test_a_sweep_of_the_data_gets_a_table_each(treebench):
    _, printed = treebench("run", "-m", *DESCRIPTION, BELOW, "transforms.thin.keep=0.5,0.25", *QUICK)
    assert [run.samples["points"][0] for run in saved_runs()] == [200, 100]
    assert "on trees transforms.thin.keep=0.25" in printed


def test_yaml_files_and_a_saved_config_run_alike(treebench, tmp_path):
    (tmp_path / "conf" / "method").mkdir(parents=True)
    (tmp_path / "conf" / "method" / "low.yaml").write_text("_target_: own_methods.Below\nheight_m: 1.0\n")
    (tmp_path / "conf" / "my set.yaml").write_text(
        "root: ../trees\nlabel_column: 4\nlabels: {wood: 1, leaf: 2}\n"
    )
    assert treebench("run", "--config-dir", "conf", "dataset=conf/my set.yaml", "method=low", *QUICK)[0] == 0
    assert treebench("run", f"experiment={saved_runs()[0].folder / 'config.yaml'}", QUICK[2])[0] == 0
    first, again = saved_runs()
    assert (first.dataset, first.method, first.summary["wood_recall"]) == ("my set", "low", 0.5)
    assert (again.config, again.summary["kappa"]) == (first.config, first.summary["kappa"])


def test_a_method_on_the_command_line_replaces_the_experiments(treebench, tmp_path):
    (tmp_path / "sub").mkdir()
    data = "dataset: {root: ../trees, label_column: 4, labels: {wood: 1, leaf: 2}}\n"
    (tmp_path / "sub" / "a.yaml").write_text(data + "method: {name: linearity, threshold: 0.5}")
    (tmp_path / "sub" / "b.yaml").write_text(data + "method: majority")
    for words in (
        ["experiment=sub/a.yaml", BELOW],
        ["experiment=sub/b.yaml", BELOW],
        ["experiment=sub/b.yaml"],
    ):
        assert treebench("run", *words, *QUICK)[0] == 0
    scores = [(run.method, run.summary["accuracy"]) for run in saved_runs()]
    assert scores == [("Below", 1), ("Below", 1), ("majority", 0.75)]


def test_the_demo_is_marked_as_simulated(treebench):
    status, printed = treebench("run", "experiment=demo", "dataset.count=1", "method=linearity", *QUICK)
    assert (status, saved_runs()[0].simulated) == (0, True)
    assert "1 simulated" in printed


def test_a_failed_sample_gives_status_1(treebench):
    Path("trees/lone.txt").write_text("0 0 0 1\n")
    status, printed = treebench("run", *DESCRIPTION, BELOW, *QUICK)
    assert status == 1
    assert "Below on lone: RuntimeError: too lonely" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["rnu"], "Did you mean 'run'"),
        (["run"], "dataset=NAME"),
        (["run", "dataset=phytograph"], "data_root=DIR"),
        (["run", "dataset=phytograf"], "Did you mean 'phytograph'"),
        (["run", "experiment=demo", "sed=1"], "Did you mean 'seed'"),
        (["run", "experiment=demo", "seed=-1"], "seed=-1"),
        (["run", "experiment=demo", "seed=1,2"], "Add -m"),
        ([*PREDICT, "method=lu2022,linearity"], "Run `treebench predict` once for each."),
        (["run", "experiment=demo", "baselines=a,b"], 'write baselines="[a,b]"'),
        (["run", "-m", "experiment=demo", "hydra/launcher=joblib"], "executor=local"),
        (["tune", "-m", "+hydra.launcher.n_jobs=2"], "executor=local"),
        (["run", "-m", "experiment=demo", "hydra/sweeper=optuna"], "treebench tune"),
        (["check", "input=my", "scan.laz"], "quote a path"),
        (["list", "method=lu2021"], "Did you mean 'lu2022'"),
        (["run", "experiment=demo", BELOW, "method.height=1"], "Did you mean 'height_m'"),
        (["run", "experiment=demo", BELOW, "method.height_m=tall"], "height_m='tall'"),
        (["run", "experiment=demo", "method=absent.Method"], "Cannot import"),
        (["run", *DESCRIPTION, "read.units=yard"], "us_ft"),
        (["run", *DESCRIPTION, "output=trees/oak_2020.txt/x"], "Cannot write"),
        (["predict", "task=leaf_wood", "output=o"], "input="),
        (["predict", "input=trees", "output=o"], "task="),
        ([*PREDICT, "input=absent.laz", "output=o"], "no file or folder"),
        (["run", *DESCRIPTION, "dataset.label_column=5"], "no column 5"),
        (["run", *DESCRIPTION, "keep_fields=[intensty]"], "intensty"),
        (["run", *DESCRIPTION, "device=gpu"], "Unknown device"),
        (["run", *DESCRIPTION, "tracking=false"], "key under it"),
        (["ui"], "no runs"),
    ],
)
def test_bad_usage_gives_status_2_and_says_what_to_do(treebench, monkeypatch, words, message):
    monkeypatch.delenv("TREEBENCH_DATA", raising=False)
    status, printed = treebench(*words)
    assert status == 2
    assert message in printed


@pytest.mark.parametrize("name", ["plot.1", "样地 (1) [a], b=c", "it's ${x} \\ 2024"])
def test_predict_labels_points_in_their_order_under_any_path(treebench, name):
    source = shutil.copy("trees/oak_2020.txt", f"{name}.txt")
    assert treebench(*PREDICT, "pictures=true", f"input={source}", f"output={name}")[0] == 0
    las, rows = laspy.read(Path(name, f"{name}.laz")), np.loadtxt(source)
    np.testing.assert_allclose(las.xyz, rows[:, :3], atol=1e-6)
    assert np.array_equal(las.wood, rows[:, 3] == 1)
    assert Path(name, f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_predict_goes_on_past_a_bad_file_and_shares_no_output(treebench):
    Path("trees/empty.laz").touch()
    Path("trees/oak_2020.csv").write_text("0,0,0\n0,0,9\n")
    for _ in range(2):
        status, printed = treebench(*PREDICT, "input=trees", "output=out")
        assert status == 1
        assert "empty.laz" in printed
        assert sorted(len(laspy.read(path)) for path in Path("out").glob("*.laz")) == [2, 400, 400, 400, 400]


def test_predict_never_replaces_an_input(treebench):
    treebench(*PREDICT, "input=trees/oak_2020.txt", "output=out")
    before = Path("out/oak_2020.laz").read_bytes()
    status, printed = treebench(*PREDICT, "input=out/oak_2020.laz", "output=out")
    assert (status, Path("out/oak_2020.laz").read_bytes()) == (2, before)
    assert "would replace an input" in printed
