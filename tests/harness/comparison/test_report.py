import base64
import csv
import html
import itertools
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from treebench.datasets import PointCloud, PointLabels, Sample, Skeleton, TreebenchWarning, Trees
from treebench.harness import load_run, report, run
from treebench.harness.config.building import build_task
from treebench.harness.results.run_folder import save_run
from treebench.harness.results.sample_views import load_view, save_view

STORED = Path(__file__).parents[2] / "stored"
ODD_NAME = r"=1+1 </script><b>x</b> | a_b *c* [d](e) 5% & \input{f} $g$ 树"
XYZ = np.column_stack([np.arange(100) % 10, np.arange(100) // 10, np.arange(100) / 25]) + 500.0


def trees(*xs):
    return Trees(pd.DataFrame({"tree_id": range(1, len(xs) + 1), "x": xs, "y": 504.0, "dbh_m": 0.3}))


def stick(x):
    return Skeleton(
        np.array([[x, 500, 500.0], [x, 500, 504]]), np.array([-1, 0]), np.ones(2), np.zeros(2, int)
    )


LABELS = PointLabels(np.arange(100) < 30), PointLabels(np.arange(100) < 20)
CASES = {
    "leaf_wood": (*LABELS, "wood called leaf", 10),
    "stalk_leaf": (*LABELS, "stalk called leaf", 10),
    "crowns": (trees(501.0, 505.0, 509.0), trees(505.0), "reference missed (2)", 2),
    "inventory": (trees(501.0, 509.0), trees(501.0, 505.0), "false detections (1)", 1),
    "skeleton": (stick(500), stick(501), "missed", 1600),
}


def write_view(task, path, name="sample"):
    reference, result = CASES[task][:2]
    sample = Sample(name=name, group=name, cloud=PointCloud(XYZ), reference=reference)
    save_view(build_task(task).instance, sample, result, path)


def rows_in(path):
    rows = re.findall(r"<tr>(<td.*?)</tr>", path.read_text(), re.DOTALL)
    return [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in rows]


def charts_in(path, kind="chart"):
    found = re.findall(
        rf'class="{kind}"></div>\n<script type="application/json">(.*?)</script>', path.read_text()
    )
    return [json.loads(each) for each in found]


@pytest.mark.parametrize("task", CASES)
def test_a_view_holds_the_errors_in_local_coordinates(task, tmp_path):
    write_view(task, tmp_path / "view.json")
    view = load_view(tmp_path / "view.json")
    xyz = {
        layer["label"]: view["step_m"] * np.frombuffer(base64.b64decode(layer["xyz"]), "<u2").reshape(-1, 3)
        for layer in view["panels"]["errors"]
    }
    label, count = CASES[task][2:]
    assert len(xyz[label]) == count
    assert np.concatenate(list(xyz.values())).max(axis=0)[:2] == pytest.approx([9, 9], abs=1e-3)


def test_names_stay_text_in_samples_csv_and_come_back(stored_run):
    names = ["=1+1", "+a", "-a", "@a", "\t=a", " =a", "'a", "007", "1-2", "NA", "a;=b", "a\rb", "12"]
    stored = stored_run("a", [0] * len(names), names=names)
    with (stored.folder / "samples.csv").open(newline="") as file:
        assert [row["sample"] for row in csv.DictReader(file)] == ["'" + n for n in names[:9]] + names[9:]
    pd.testing.assert_frame_equal(load_run(stored.folder).samples, stored.samples)


def test_names_stay_text_in_the_exports_with_their_marks(stored_run, tmp_path):
    stored_run(ODD_NAME, [20], fitted=True)
    report(output=tmp_path)
    texts = {"".join(path.suffixes): path.read_text() for path in (tmp_path / "leaderboards").iterdir()}
    row = next(csv.DictReader(texts[".csv"].splitlines()))
    assert (row["method"], row["simulated"], row["seen_in_training"]) == ("'" + ODD_NAME, "True", "1")
    rendered = MarkdownIt().enable("table").render(texts[".md"])
    assert f">{html.escape(ODD_NAME)} (fitted on scored data)</td>" in rendered
    assert r"a\_b {*}c{*} {[}d{]}(e) 5\% \& \textbackslash{}input\{f\} \$g\$" in texts[".tex"]
    assert all("(simulated)" in texts[suffix] for suffix in (".md", ".tex", ".csv"))


def test_stress_curves_join_datasets_that_are_ranked_apart(stored_run, tmp_path):
    for keep, found in ((None, 20), (0.25, 5), (0.5, 12)):
        stored_run("a", [found], keep=keep)
    *boards, stress = charts_in(report(output=tmp_path))
    assert len(boards) == 3
    assert stress["x_label"] == "transforms.thin.keep"
    assert (stress["series"][0]["x"], stress["series"][0]["y"]) == ([0.25, 0.5, 1], [0.4, 0.75, 1])


def test_random_draws_are_plotted_against_each_parameter(stored_run, tmp_path):
    stored_run("a", [20], k=1, r=7)
    stored_run("a", [5], k=2, r=6)
    drawn = [
        (c["x_label"], c["series"][0]["x"], c["series"][0]["y"]) for c in charts_in(report(output=tmp_path))
    ]
    assert drawn[1:] == [("method.k", [1, 2], [1, 0.4]), ("method.r", [6, 7], [0.4, 1])]


def test_stored_tunings_show_their_held_out_score_parameters_and_trials(tmp_path):
    for name in ("tuning_v1", "tuning_v2"):
        shutil.copytree(STORED / name, tmp_path / "tunings" / name)
    page = report(output=tmp_path)
    rows = rows_in(page)
    assert ["simulated_trees", "0.425", "0.467", "+0.042"] in rows
    assert ["neighbours", "20", "33", "8 to 120"] in rows
    assert ["mean of sites", "0.426", "0.414", "-0.013"] in rows
    assert ["two", "0.416", "0.416", "untuned", "untuned"] in rows
    trials = charts_in(page)[2]
    assert (trials["x_label"], trials["series"][0]["x"]) == ("neighbours", [33, 112])


def test_a_tuning_within_a_run_shows_its_choices(stored_run, tmp_path):
    stored_run("a", [5, 5])
    tuned = stored_run("a", [20, 20])
    choices = [{"held_out": ["plot0"], "parameters": {"k": 3}}, {"held_out": ["plot1"], "parameters": {}}]
    save_run(replace(tuned, method="a tuned", config=tuned.config | {"trials": 4}, choices=choices))
    rows = rows_in(report(output=tmp_path))
    assert rows[-3:] == [
        ["plots (simulated)", "0.400", "1.000", "+0.600"],
        ["plot0", "3"],
        ["plot1", "untuned"],
    ]


def test_the_first_releases_results_open_and_a_classifier_shows_its_confusion_and_gain(tmp_path):
    shutil.copytree(STORED / "first_release" / "results", tmp_path, dirs_exist_ok=True)
    page = report(output=tmp_path).read_text()
    assert "Left out" not in page and "forest trained on simulated_trees (simulated)" in page
    assert "no held-out score" in page

    (path,) = tmp_path.glob("models/*/training.json")
    scores = {"crowns.trained.f1": 0.6, "crowns.before.f1": 0.7, "crowns.single_scale.f1": 0.5}
    scores |= {"balanced_accuracy": 0.625, "baseline.majority.balanced_accuracy": 0.5}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"summary": scores}))
    path.with_name("confusion.csv").write_text("state,over,correct\nover,3,1\ncorrect,5,5\n")
    page = report(output=tmp_path)
    assert rows_in(page)[-5:] == [
        ["the shipped model", "0.700", "0.600", "-0.100"],
        ["a single scale", "0.500", "0.600", "+0.100"],
        ["over", "3 (75%)", "1 (25%)"],
        ["correct", "5 (50%)", "5 (50%)"],
        ["balanced_accuracy", "0.500", "0.625", "+0.125"],
    ]
    assert "Training does worse than the shipped model." in page.read_text()
    path.write_text("{")
    with pytest.warns(TreebenchWarning, match="not a whole training"):
        report(output=tmp_path)


def test_methods_are_charted_against_samples_with_the_hardest_first(stored_run, tmp_path):
    stored_run("a", [20, 5, 20])
    stored_run("b", [5, 0, 20])
    (grid,) = charts_in(report(output=tmp_path), "grid")
    assert (grid["methods"], grid["samples"]) == (["a", "b"], ["plot1", "plot0", "plot2"])
    assert grid["texts"] == [["0.400", "1.000", "1.000"], ["0.000!", "0.400", "1.000"]]


@pytest.mark.parametrize(("groups", "p"), [(5, "-"), (6, "0.031")])
def test_no_p_is_printed_where_no_test_could_succeed_and_no_empty_column(stored_run, tmp_path, groups, p):
    stored_run("a", [20] * groups)
    stored_run("b", [5] * groups)
    page = report(output=tmp_path)
    assert ["a", "b", "pooled_f1", "+0.600", p, p] in rows_in(page)
    heading = next((tmp_path / "leaderboards").glob("*.md")).read_text().splitlines()[0]
    assert ("p vs first" in heading) == (p != "-")
    assert "dbh_rmse_m" in heading and "height_rmse_m" not in heading


def test_a_run_stores_one_sample_of_every_method_to_show_side_by_side(toy_trees, tmp_path):
    quick = {"pictures": 1, "tracking": {"enabled": False}, "executor": "serial", "baselines": False}
    runs = run(dataset=toy_trees, method=["majority", "linearity"], output=tmp_path, **quick)
    shutil.copy(STORED / "view_v1.json", runs[0].folder / "views" / "2-twig.json")
    found = re.findall(r'id="view-1-\d+">(.*?)</script>', report(output=tmp_path).read_text())
    views = {view["sample"]: view for view in map(json.loads, found)}
    first = views[runs[0].samples["sample"][0]]
    assert len(first["methods"]) == 2 and first["reference"]["layers"]
    assert (len(views["twig"]["methods"]), views["twig"]["reference"]) == (1, None)


def test_stored_views_open_and_the_second_format_knows_where_it_lies():
    old, new = (load_view(STORED / f"view_v{version}.json") for version in (1, 2))
    assert old["panels"]["errors"] == new["panels"]["errors"]
    assert [axis["start"] + m for axis, m in zip(new["axes"], new["corner_m"], strict=True)] == [
        5e5,
        6e6,
        100,
    ]


def test_a_damaged_run_is_named_and_the_rest_reported(stored_run, tmp_path):
    stored_run("whole", [20])
    (stored_run("damaged", [20]).folder / "samples.csv").unlink()
    with pytest.warns(TreebenchWarning, match="not a whole run"):
        page = report(output=tmp_path).read_text()
    assert "<td>whole</td>" in page and "Left out:" in page


def test_the_command(treebench, stored_run, tmp_path):
    assert treebench("report")[0] == 2
    stored_run("a", [20])
    assert treebench("report", f"output={tmp_path}", "metric=speed")[0] == 2
    assert treebench("report", f"output={tmp_path}", "metric=dbh_rmse_m")[0] == 0
    assert "Ordered by dbh_rmse_m; lower is better" in (tmp_path / "report.html").read_text()


def azimuths(page):
    eyes = page.evaluate(
        "[...document.querySelectorAll('.scene')].map((each) => each._fullLayout.scene._scene.getCamera().eye)"
    )
    return np.array([np.arctan2(eye["y"], eye["x"]) for eye in eyes])


def drag(page, scene):
    page.wait_for_timeout(1000)  # plotly's camera ignores the mouse for half a second after each redraw
    box = page.locator(".scene").nth(scene).bounding_box()
    page.mouse.move(box["x"] + 50, 350)
    page.mouse.down()
    for x in range(70, 150, 20):  # as a hand does, with frames drawn on the way
        page.mouse.move(box["x"] + x, 350)
        page.evaluate("new Promise(requestAnimationFrame)")
    page.mouse.up()
    page.wait_for_timeout(500)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_the_report_works_offline_in_a_browser(stored_run, tmp_path):
    from playwright.sync_api import sync_playwright

    best, other = stored_run(ODD_NAME, [20] * 6), stored_run("other", [5] * 6)
    save_run(replace(other, summary=other.summary | {"time_s": 4000.0}))
    write_view("leaf_wood", other.folder / "views" / "first.json", ODD_NAME + "1")
    for place, task in enumerate(["leaf_wood", "skeleton"], start=1):
        write_view(task, best.folder / "views" / f"{place}-a.json", f"{ODD_NAME}{place}")
    url, requests, errors = report(output=tmp_path).as_uri(), [], []
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(offline=True, viewport={"width": 800, "height": 600})
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda m: (m.type == "error" or "Too many" in m.text) and errors.append(m.text))
        page.goto(url)
        assert page.locator(".leaderboard tbody td").first.text_content() == ODD_NAME
        page.locator(".chart").scroll_into_view_if_needed()
        assert page.locator(".legendtext").first.text_content() == ODD_NAME
        assert "measured on other data" in page.locator("tfoot").text_content()
        assert page.locator("canvas").count() == 0

        ticks = [tick.bounding_box() for tick in page.locator(".chart .xtick text").all()]
        assert len(ticks) > 2 and all(a["x"] + a["width"] < b["x"] for a, b in itertools.pairwise(ticks))

        page.locator("button.view").first.click()
        canvases = page.locator("#viewer canvas").element_handles()
        legends = [each.locator(".legendtext").all_text_contents() for each in page.locator(".scene").all()]
        assert legends == [["leaf", "wood"]] * 3
        assert page.locator("option:checked").all_text_contents() == [ODD_NAME, "other"]
        before = azimuths(page)
        drag(page, 1)
        turned = azimuths(page) - before
        assert abs(turned[1]) > 0.2 and turned == pytest.approx(turned[1], abs=0.05)
        page.locator("#close").dispatch_event("click")
        page.locator("button.view").last.dispatch_event("click")
        assert "missed" in page.locator(".scene").nth(1).locator(".legendtext").all_text_contents()
        assert all(each.evaluate("canvas => canvas.isConnected") for each in canvases)  # no new WebGL context
        browser.close()
    assert [each for each in requests if not each.startswith(("data:", "blob:"))] == [url]
    assert errors == []
