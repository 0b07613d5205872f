import base64
import csv
import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from treebench.datasets import PointCloud, PointLabels, Sample, Skeleton, TreebenchWarning, Trees
from treebench.harness import load_run, report
from treebench.harness.config.building import build_task
from treebench.harness.results.sample_views import load_view, save_view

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


def charts_in(path):
    found = re.findall(
        r'class="chart"></div>\n<script type="application/json">(.*?)</script>', path.read_text()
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
    run = stored_run("a", [0] * len(names), names=names)
    with (run.folder / "samples.csv").open(newline="") as file:
        assert [row["sample"] for row in csv.DictReader(file)] == ["'" + n for n in names[:9]] + names[9:]
    pd.testing.assert_frame_equal(load_run(run.folder).samples, run.samples)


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


def test_random_draws_and_trials_are_plotted_against_each_parameter(stored_run, tmp_path):
    stored_run("a", [20], k=1, r=7)
    stored_run("a", [5], k=2, r=6)
    tuning = tmp_path / "tunings" / "one"
    tuning.mkdir(parents=True)
    (tuning / "tuning.json").write_text(json.dumps({"name": "a on plots", "metric": "f1"}))
    (tuning / "trials.csv").write_text("value,param_k\n0.5,3\n,4\n0.7,5\n")
    drawn = [
        (c["x_label"], c["series"][0]["x"], c["series"][0]["y"]) for c in charts_in(report(output=tmp_path))
    ]
    assert drawn[1:] == [
        ("method.k", [1, 2], [1, 0.4]),
        ("method.r", [6, 7], [0.4, 1]),
        ("k", [3, 5], [0.5, 0.7]),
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


def drag_round(page):
    """By how many radians a drag turns the 3D view."""
    page.wait_for_timeout(1000)  # plotly's camera ignores the mouse for half a second after each redraw

    def azimuth():
        eye = page.evaluate("document.getElementById('viewer')._fullLayout.scene._scene.getCamera().eye")
        return np.arctan2(eye["y"], eye["x"])

    before = azimuth()
    page.mouse.move(400, 300)
    page.mouse.down()
    for x in range(420, 540, 20):  # as a hand does, with frames drawn on the way
        page.mouse.move(x, 300)
        page.evaluate("new Promise(requestAnimationFrame)")
    page.mouse.up()
    return abs(azimuth() - before)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_the_report_works_offline_in_a_browser(stored_run, tmp_path):
    from playwright.sync_api import sync_playwright

    run = stored_run(ODD_NAME, [20] * 6)
    for place, task in enumerate(CASES, start=1):
        write_view(task, run.folder / "views" / f"{place}-a.json", ODD_NAME)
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
        assert page.locator(".legendtext").first.text_content() == ODD_NAME
        assert "measured on other data" in page.locator("tfoot").text_content()
        assert page.locator("canvas").count() == 0

        canvases = []
        for button in page.locator("button.view").all():
            button.dispatch_event("click")
            canvases.append(page.locator("#viewer #scene canvas").element_handle())
            page.locator("#close").dispatch_event("click")
        assert all(each.evaluate("canvas => canvas.isConnected") for each in canvases)  # one WebGL context
        page.locator("button.view").first.click()
        page.get_by_role("button", name="prediction").click()
        assert page.locator("#viewer .legendtext").all_text_contents() == ["leaf", "wood"]
        picture = page.screenshot()
        assert drag_round(page) > 0.2
        assert page.screenshot() != picture
        browser.close()
    assert [each for each in requests if not each.startswith(("data:", "blob:"))] == [url]
    assert errors == []
