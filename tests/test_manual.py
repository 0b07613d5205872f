import re
import shlex
from pathlib import Path

import pytest

from treebench.harness._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [code for kind, code in fenced if kind == language]


@pytest.mark.parametrize("name", ["running.md", "datasets.md"])
def test_python_examples_run_and_print(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(ROOT / "docs" / name, "python")), {})
    assert capsys.readouterr().out


def test_the_own_method_example_runs(tmp_path, monkeypatch, capsys):
    page = ROOT / "docs" / "extending.md"
    source = blocks(page, "python")[0]
    assert len(source.splitlines()) < 30
    (tmp_path / "my_methods.py").write_text(source)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    quick = [
        "dataset.count=1",
        "dataset.points=3000",
        "baselines=false",
        "tracking.enabled=false",
        "pictures=0",
    ]
    assert main([*shlex.split(blocks(page, "")[0])[2:], *quick]) == 0
    assert "Upright neighbours=40" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
