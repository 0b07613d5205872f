import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

import psutil

from treebench.harness import run


def test_ui_serves_the_logged_runs_and_leaves_no_process(toy_trees, tmp_path):
    output = tmp_path / "my results"
    run(dataset=toy_trees, method="majority", baselines=False, pictures=0, output=output)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [Path(sys.executable).with_name("treebench"), "ui", f"output={output}", f"port={port}"]
    server = psutil.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL)
    url = f"http://127.0.0.1:{port}/api/2.0/mlflow/experiments/get-by-name?experiment_name=leaf_wood"
    answer = b""
    try:
        for _ in range(240):
            try:
                answer = (
                    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60).read()
                )
                break
            except urllib.error.URLError:
                time.sleep(0.5)
    finally:
        family = [*server.children(recursive=True), server]
        server.terminate()
        _, alive = psutil.wait_procs(family, timeout=20)
    assert b"leaf_wood" in answer
    assert not [process for process in alive if process.status() != psutil.STATUS_ZOMBIE]
