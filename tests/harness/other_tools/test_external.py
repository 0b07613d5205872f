import sys
from dataclasses import replace
from pathlib import Path

import laspy
import numpy as np
import pytest

from treebench.datasets import ConfigError, Frame, InputError, PointCloud, ReadOptions
from treebench.harness import External, load_run
from treebench.harness.execution.external import split_command

DATA = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
QUICK = ["baselines=false", "pictures=0", "tracking.enabled=false"]
TOOL = """
import sys
rows = [line.split() for line in open(sys.argv[1])]
assert all(len(row) == 3 for row in rows), "the labels leaked"
with open(sys.argv[2], "w") as file:
    for x, y, z in reversed(rows):
        print(x, y, z, int(float(z) < 2.5), file=file)
"""
TEXT = ["method=external", "method.input_format=txt", "method.format.column=4"]
CLOUD = PointCloud(np.arange(12.0).reshape(4, 3), fields={"ground": np.array([True, False, False, False])})


@pytest.fixture(autouse=True)
def _tool(tmp_path, labelled_folder):
    (tmp_path / "my tool (1).py").write_text(TOOL)


def only_run():
    (folder,) = Path("results/runs").iterdir()
    return load_run(folder)


@pytest.mark.parametrize(
    "command",
    [
        f"[{sys.executable},my tool (1).py,{{input}}, {{output}}]",
        f"'{sys.executable}' 'my tool (1).py' {{input}} '{{output}}'",
    ],
)
def test_a_command_is_run_on_each_blinded_sample(treebench, command):
    assert treebench("run", *DATA, *TEXT, f"method.command={command}", *QUICK)[0] == 0
    assert only_run().summary["accuracy"] == 1


def test_predict_takes_yaml_with_bare_placeholders(treebench):
    Path("tool.yaml").write_text(
        f"name: external\ncommand: [{sys.executable}, my tool (1).py, {{input}}, {{output}}]\n"
        "input_format: txt\nformat: {column: 4}\n"
    )
    words = ["task=leaf_wood", "method=tool.yaml", "input=trees/oak_2020.txt", "output=out", "pictures=0"]
    assert treebench("predict", *words)[0] == 0
    assert np.array_equal(laspy.read("out/oak_2020.laz").wood, np.loadtxt("trees/oak_2020.txt")[:, 3] == 1)


def test_stderr_reaches_the_samples_error_and_no_shell_reads_the_words(treebench):
    command = (
        f"method.command=[{sys.executable},-c,import sys; sys.exit(sys.argv[1]),'$HOME, ${{x}} *',{{input}}]"
    )
    assert treebench("run", *DATA, *TEXT, command, *QUICK, "executor=serial")[0] == 1
    assert only_run().samples["error"][0].endswith("ended with status 1. $HOME, ${x} *")


def test_laz_carries_ground_as_its_class():
    script = "import shutil, sys; shutil.copy(*sys.argv[1:])"
    layout = {"column": "classification", "no_tree": 2}
    method = External(
        command=[sys.executable, "-c", script, "{input}", "{output}"], task="crowns", format=layout
    )
    assert method.predict(CLOUD).tree_id.tolist() == [0, 1, 1, 1]


def test_a_program_answers_in_metres_whatever_crs_it_writes():
    script = (
        "import sys, laspy, pyproj; las = laspy.read(sys.argv[1]); "
        "las.header.add_crs(pyproj.CRS('EPSG:26910+6360')); las.write(sys.argv[2])"
    )
    layout = {"column": "classification", "no_tree": 2}
    method = External(
        command=[sys.executable, "-c", script, "{input}", "{output}"], task="crowns", format=layout
    )
    cloud = replace(CLOUD, frame=Frame(vertical_units="us_ft"))
    assert method.predict(cloud).tree_id.tolist() == [0, 1, 1, 1]


def test_a_cloud_over_the_default_limit_is_read_back(monkeypatch, tmp_path):
    monkeypatch.setitem(ReadOptions.__init__.__kwdefaults__, "max_points", 3)
    command = [sys.executable, tmp_path / "my tool (1).py", "{input}", "{output}"]
    method = External(command=command, task="leaf_wood", input_format="txt", format={"column": 4})
    assert method.predict(PointCloud(CLOUD.xyz + 0.25)).labels.tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("command", "error", "message"),
    [
        ([sys.executable, "-c", "print('no licence')", "{input}"], InputError, "wrote nothing.*no licence"),
        (["./absent-tool", "{input}"], ConfigError, "Cannot start"),
        ([sys.executable], ConfigError, "never gets the cloud"),
    ],
)
def test_a_useless_command_says_what_is_wrong(command, error, message):
    with pytest.raises(error, match=message):
        External(command=command, task="leaf_wood").predict(CLOUD)


@pytest.mark.parametrize("windows", [True, False])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\Tools\seg.exe {input}", [r"C:\Tools\seg.exe", "{input}"]),
        (
            r'"C:\Program Files\seg.exe" -o "D:\my out\" x',
            [r"C:\Program Files\seg.exe", "-o", "D:\\my out\\", "x"],
        ),
        (r"'C:\My tools\seg.exe' --in=D:\scans\ x", [r"C:\My tools\seg.exe", "--in=D:\\scans\\", "x"]),
        (r"\\server\share\seg.exe C:\Users\O'Neil\(1)", [r"\\server\share\seg.exe", r"C:\Users\O'Neil\(1)"]),
        (r".\tools\seg.exe {output_dir}\trees.csv", [r".\tools\seg.exe", r"{output_dir}\trees.csv"]),
        (r"""C:\R\R.exe -e "f(\"{input}\", 'a b')" """, [r"C:\R\R.exe", "-e", """f("{input}", 'a b')"""]),
    ],
)
def test_a_windows_path_keeps_its_backslashes(line, words, windows):
    assert split_command(line, windows=windows) == words


def test_a_backslash_still_escapes_in_a_posix_line():
    assert split_command(r"my\ tool \(1\) a\\b 'c\d'", windows=False) == ["my tool", "(1)", r"a\b", r"c\d"]


@pytest.mark.parametrize("command", [r"C:\Tools\new\seg.exe {input}", r"[C:\Tools\new\seg.exe,{input}]"])
def test_a_windows_path_passes_the_command_line_whole(treebench, command):
    treebench("run", *DATA, *TEXT, f"method.command={command}", *QUICK, "executor=serial")
    assert r"Cannot start 'C:\Tools\new\seg.exe'" in only_run().samples["error"][0]
