import io
import shlex
import subprocess
import sys
import threading
from itertools import count

import pytest

from treebench.harness import waits
from treebench.harness.cli import main
from treebench.harness.cli.encoding import any_text_printable
from treebench.harness.console import with_progress
from treebench.harness.quoting import as_typed


def windows_pipe(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", pipe)
    return pipe


def test_signs_are_spelled_out_where_the_output_lacks_them(monkeypatch):
    pipe = windows_pipe(monkeypatch)
    with any_text_printable():
        print("p ≤ 0.05 ± é 样")
    assert pipe.buffer.getvalue().decode("cp1252").strip() == r"p <= 0.05 ± é \u6837"
    assert pipe.errors == "strict"


def test_verbs_print_tables_and_chinese_paths_to_a_windows_pipe(labelled_folder, tmp_path, monkeypatch):
    scans, output = labelled_folder.rename(tmp_path / "样地"), f"output={tmp_path / '结果'}"
    data = [f"dataset.root={scans}", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
    quick = ["method=linearity", "pictures=0", "tracking.enabled=false", "executor=serial"]
    pipe = windows_pipe(monkeypatch)
    assert main(["run", *data, *quick, "baselines=[majority]", output]) == 0
    assert main(["check", f"input={scans}"]) == 0
    assert rb"leaf_wood on \u6837\u5730" in pipe.buffer.getvalue()


@pytest.mark.parametrize("value", ["a/b.npz", "my runs/best.yaml", "[x,y,z]", "it's (1)", '$HOME "a" \\ !'])
def test_a_printed_setting_is_one_word_of_a_posix_shell(value):
    assert shlex.split(as_typed("key", value, windows=False)) == [f"key={value}"]


@pytest.mark.parametrize("value", [r"C:\runs\best.yaml", r"C:\my $runs\it's.yaml", "D:\\a b\\", 'a "b"'])
def test_a_printed_setting_is_quoted_as_windows_expects(value):
    assert as_typed("key", value, windows=True) == f"key={subprocess.list2cmdline([value])}"


def test_cmd_gets_no_bare_operator():
    assert as_typed("key", r"C:\R&D", windows=True) == r'key="C:\R&D"'


def test_a_log_gets_a_line_while_an_item_is_under_way(monkeypatch):
    said = threading.Event()

    class Log(io.StringIO):
        def write(self, text):
            if "] oaks: 2 of 3 done\n" in text:
                said.set()

    monkeypatch.setattr(sys, "stderr", Log())
    monkeypatch.setattr(waits, "_SHORTEST_GAP_S", 0.01)
    for number in with_progress(range(3), 3, "oaks"):
        if number == 2:
            assert said.wait(60)


def test_only_the_first_compiling_of_a_kept_kernel_is_announced(tmp_path, monkeypatch, capsys):
    from numba import config

    from treebench.datasets.compiling.kernel import compiled

    def double(x):
        return 2 * x

    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    lines = []
    for _ in range(2):
        monkeypatch.setattr(waits, "_compile_events", count())
        with waits.compile_notice():
            kernel = compiled()(double)
            assert (kernel(1), kernel(0.5)) == (2, 1)
        lines.append(capsys.readouterr().err.count("compiling, first use only"))
    assert lines == [1, 0]
