import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from treebench.datasets import PointCloud, write_cloud
from treebench.harness import load_dataset, load_run
from treebench.harness.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [code for kind, code in fenced if kind == language]


@pytest.mark.parametrize("name", ["python.md", "datasets.md", "geometry.md", "simulator.md", "stalk_leaf.md"])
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


def test_the_own_folder_example_runs(labelled_folder, tmp_path, monkeypatch):
    page = ROOT / "docs" / "datasets.md"
    layout, command = blocks(page, "")[:2]
    description, *scans = layout.split()
    (tmp_path / description).write_text(blocks(page, "yaml")[0])
    (tmp_path / "scans").mkdir()
    x, y, z, label = np.loadtxt(labelled_folder / "oak_2020.txt").T
    for scan in scans:
        np.savetxt(tmp_path / scan, np.column_stack([1000 * x, 1000 * z, -1000 * y, label]), fmt="%.1f")
    monkeypatch.chdir(tmp_path)
    quick = ["method=linearity", "baselines=false", "tracking.enabled=false", "pictures=0", "executor=serial"]
    assert main([*shlex.split(command)[1:], *quick]) == 0
    (folder,) = tmp_path.glob("results/runs/*")
    samples = load_run(folder).samples
    assert list(samples["group"]) == ["tree1", "tree1", "tree2"]
    assert list(samples["count_wood_as_wood"] + samples["count_wood_as_leaf"]) == [100] * 3
    assert np.ptp(load_dataset(description)[0].cloud.xyz[:, 2]) == pytest.approx(np.ptp(z), abs=0.001)


def test_the_field_sheet_example_reads(tmp_path):
    (tmp_path / "survey.yaml").write_text(blocks(ROOT / "docs" / "datasets.md", "yaml")[1])
    (tmp_path / "plots").mkdir()
    write_cloud(tmp_path / "plots" / "plot_01.laz", PointCloud.from_coordinates([[0, 0, 0], [10, 10, 20]]))
    (tmp_path / "plots" / "survey.csv").write_text("plot,easting,northing,h,d\n1,2,3,18,25\n2,4,5,12,14\n")
    dataset = load_dataset(tmp_path / "survey.yaml")
    assert dataset.task == "crowns"
    assert dataset[0].reference.table[["height_m", "dbh_m"]].to_numpy().tolist() == [[18, 0.25]]


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_anchors_name_a_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
