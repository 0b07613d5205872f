import ast
import json
import re
import runpy
import shlex
from functools import cache
from pathlib import Path

import laspy
import numpy as np
import pyogrio
import pytest
import rasterio
import yaml

import treebench.harness
from treebench.datasets import PointCloud, write_cloud
from treebench.harness import list_configs, load_dataset, load_run
from treebench.harness.cli import main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return [code for kind, code in FENCED.findall(page.read_text(encoding="utf-8")) if kind == language]


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Does what a tutorial says, with ``smaller`` keys added to its commands. Gives all that was printed."""
    monkeypatch.chdir(tmp_path)
    quick = ["tracking.enabled=false", "executor=serial"]
    added = {"run": [*quick, "pictures=0"], "tune": quick, "train": quick[:1]}

    def tutorial(name, smaller=""):
        text = (DOCS / "tutorials" / f"{name}.md").read_text(encoding="utf-8")
        printed, variables = "", {}
        for block in FENCED.finditer(text):
            language, code = block.groups()
            if language == "yaml":
                Path(re.findall(r"Save this as `(.+?)`", text[: block.start()])[-1]).write_text(code)
            elif language == "python":
                exec(code, variables)
            else:
                for _, verb, *words in map(shlex.split, code.splitlines()):
                    more = [*added[verb], *smaller.split()] if verb in added else []
                    assert main([verb, *(pasted(word, printed) for word in words), *more]) == 0
            printed += capsys.readouterr().out
        return printed

    return tutorial


def pasted(word, printed):
    """The line that an earlier command printed, in place of a setting with NAME in it."""
    key, _, path = word.partition("=")
    return re.search(rf"(?m)^{key}=.*{Path(path).name}$", printed)[0] if "NAME" in word else word


def stored_runs():
    return [load_run(folder) for folder in sorted(Path("results/runs").iterdir())]


def test_the_tutorial_that_compares_methods(follow):
    printed = follow("compare_methods", "dataset.count=2 dataset.points=3000 dataset.angular_step_deg=0.15")
    assert {run.method for run in stored_runs()} == {
        "path_forest",
        "lu2022",
        "lu2022_paths",
        "linearity",
        "majority",
    }
    assert all(column in printed for column in ("mean_iou", "failed"))
    assert "lu2022_paths" in Path("results/report.html").read_text(encoding="utf-8")


def test_the_tutorial_that_sweeps(follow):
    printed = follow("sweep_parameters", "dataset.count=2 dataset.side_m=20")
    radii = re.findall(r"(?m)^ *watershed top_radius_m=([\d.]+)  ", printed)
    assert (radii[0], len(radii)) == ("0.5", 4)
    scores = {
        run.method: run.summary["pooled_f1"] for run in stored_runs() if "seed1" in run.samples.to_csv()
    }
    assert scores["watershed_tuned"] > scores["watershed"]


def test_the_tutorial_that_trains(follow):
    printed = follow("train_classifier", "dataset.count=2 dataset.points_per_m2=10")
    assert all(words in printed for words in ("balanced_accuracy", "F of the crowns"))
    shipped, trained = sorted(stored_runs(), key=lambda run: "model.npz" in str(run.config))
    assert trained.summary["pooled_f1"] > shipped.summary["pooled_f1"]


def test_the_tutorial_that_maps_a_scan(follow):
    printed = follow("scan_to_map")
    assert re.search(r"suits +task=crowns", printed)
    crowns = pyogrio.read_info("trees/plot.crowns.geojson")
    assert crowns["crs"] == "EPSG:32632"
    assert f"{crowns['features']} trees. The tallest" in printed
    assert len(np.unique(laspy.read("trees/plot.laz").tree_id)) - 1 == crowns["features"] > 20
    with rasterio.open("trees/plot.canopy.tif") as canopy:
        assert canopy.crs.to_epsg() == 32632
        assert canopy.bounds.left < crowns["total_bounds"][2] < canopy.bounds.right + 1
    assert Path("trees/plot.png").is_file()


def test_the_notebook_is_its_page():
    page = DOCS / "tutorials" / "scan_to_map.md"
    stored = page.with_suffix(".ipynb").read_text(encoding="utf-8")
    notebook_text = runpy.run_path(DOCS / "building" / "notebook.py")["notebook_text"]
    assert stored == notebook_text(page.read_text(encoding="utf-8")), "see CONTRIBUTING.md"
    code = ["".join(cell["source"]) for cell in json.loads(stored)["cells"] if cell["cell_type"] == "code"]
    assert [cell.removeprefix("!") for cell in code] == [
        block.strip() for _, block in FENCED.findall(page.read_text(encoding="utf-8"))
    ]


@pytest.mark.parametrize(
    "name", ["how_to/scans/in_python", "reference/geometry", "reference/simulator", "tasks/stalk_leaf"]
)
def test_python_examples_run_and_print(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(DOCS / f"{name}.md", "python")), {})
    assert capsys.readouterr().out


def test_the_own_method_example_runs(tmp_path, monkeypatch, capsys):
    page = DOCS / "how_to/extending/own_method.md"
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
        "executor=serial",
    ]
    assert main([*shlex.split(blocks(page, "")[0])[2:], *quick]) == 0
    assert "Upright neighbours=40" in capsys.readouterr().out


def test_the_own_folder_example_runs(labelled_folder, tmp_path, monkeypatch):
    page = DOCS / "how_to/extending/own_dataset.md"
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
    (tmp_path / "survey.yaml").write_text(blocks(DOCS / "how_to/extending/own_dataset.md", "yaml")[1])
    (tmp_path / "plots").mkdir()
    write_cloud(tmp_path / "plots" / "plot_01.laz", PointCloud.from_coordinates([[0, 0, 0], [10, 10, 20]]))
    (tmp_path / "plots" / "survey.csv").write_text("plot,easting,northing,h,d\n1,2,3,18,25\n2,4,5,12,14\n")
    dataset = load_dataset(tmp_path / "survey.yaml")
    assert dataset.task == "crowns"
    assert dataset[0].reference.table[["height_m", "dbh_m"]].to_numpy().tolist() == [[18, 0.25]]


def messages_in_the_source():
    """Each string of the source, with … in place of what is filled in."""
    for path in (path for top in ("harness", "datasets", "methods") for path in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.JoinedStr):
                yield "".join(part.value if isinstance(part, ast.Constant) else "…" for part in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value


def test_each_common_error_is_one_that_the_code_gives():
    page = (DOCS / "reference" / "errors.md").read_text(encoding="utf-8")
    quoted = re.findall(r"(?m)^\| `([^`]+)` \|", page)
    source = "\n".join(messages_in_the_source())
    assert len(quoted) > 20
    assert [message for message in quoted if message not in source] == []


@cache
def built(page):
    """The page as the site has it."""
    text = page.read_text(encoding="utf-8")
    return (
        runpy.run_path(DOCS / "building" / "reference.py")["filled"](text)
        if "<!-- generated" in text
        else text
    )


@cache
def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", built(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_has_every_method_and_function():
    assert set(list_configs()["method"]) <= anchors(DOCS / "reference" / "method_parameters.md")
    assert "| `method.trim_steps` | `45` |" in built(DOCS / "reference" / "method_parameters.md")
    assert {name.lower() for name in treebench.harness.__all__} <= anchors(
        DOCS / "reference" / "python_api.md"
    )


def test_each_task_and_each_method_is_on_a_page():
    assert set(list_configs()["task"]) <= {page.stem for page in (DOCS / "tasks").iterdir()}
    pages = "".join(page.read_text(encoding="utf-8") for page in (DOCS / "methods").rglob("*.md"))
    assert [name for name in list_configs()["method"] if not re.search(rf"(`|# ){name}\b", pages)] == []


def test_links_lead_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        prose = FENCED.sub("", page.read_text(encoding="utf-8"))
        for path, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', prose):
            target = (page.parent / (path or page.name)).resolve()
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.relative_to(ROOT)}: {path}#{anchor}")
    assert broken == []


def test_the_citation_names_this_version():
    version = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"]
    assert f'\nversion = "{version}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")
