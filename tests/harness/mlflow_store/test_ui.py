import re
import shutil
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from treebench.harness import run

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def first_screen(address, home, chromium, picture):
    """The headings and cells of the table that lie within a laptop's window."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.route(lambda url: not url.startswith(home), lambda route: route.abort())
        page.set_default_timeout(240_000)
        page.goto(address)
        page.locator(".ag-cell[col-id*=mean_iou]").first.wait_for()
        page.screenshot(path=picture)
        cells = page.locator(".ag-header-cell, .ag-cell").evaluate_all(
            "all => all.filter(e => e.getBoundingClientRect().right <= innerWidth).map(e => e.innerText.trim())"
        )
        browser.close()
    return cells


def still_running(processes):
    """After two minutes at most, which a busy computer may need."""
    for _ in range(120):
        _, left = psutil.wait_procs(processes, timeout=1)
        processes = []
        for process in left:
            with suppress(psutil.NoSuchProcess):
                processes += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return processes


def test_ui_opens_on_the_runs_with_their_score_and_leaves_no_process(toy_trees, tmp_path):
    output = tmp_path / "my results"
    run(dataset=toy_trees, method="majority", baselines=False, pictures=0, output=output, executor="serial")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [Path(sys.executable).with_name("treebench"), "ui", f"output={output}", f"port={port}"]
    server = psutil.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    home, chromium = f"http://127.0.0.1:{port}", shutil.which("chromium")
    try:
        address = next(found[1] for line in server.stdout if (found := re.search(r"leaf_wood: (\S+)", line)))
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"leaf_wood" in direct.open(f"{home}/api/2.0/mlflow/experiments/get?experiment_id=1").read()
        cells = chromium and first_screen(address, home, chromium, tmp_path / "ui.png")
    finally:
        family = [*server.children(recursive=True), server]
        server.terminate()
        alive = still_running(family)
        server.stdout.close()
    assert alive == []
    if not chromium:
        pytest.skip("needs chromium on the PATH to see the table")
    # All leaf: an IoU of 0.75 for leaf and 0 for wood.
    assert {"mean_iou", "0.375"} <= set(cells)
    assert any("majority on folder" in cell for cell in cells)  # beside the code of the run's colour
