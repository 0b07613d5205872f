import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import laspy
import numpy as np
import psutil
import pyproj
import pytest

from treebench.harness import load_run

UNRULY = '''
import ctypes, os, pathlib, time
from dataclasses import dataclass

import numpy as np

from treebench.datasets import PointLabels
from threshold import HEIGHT_M


@dataclass(frozen=True)
class Unruly:
    """Notes each call in `folder`. From call number `at` on it waits while `folder/hold` exists, or misbehaves once."""

    folder: str
    at: int = 0
    fault: str = ""
    runs_outside = True  # spares it the warm-up, so that each call is that of a sample

    def predict(self, cloud):
        folder = pathlib.Path(self.folder)
        number = len(list(folder.glob("call-*"))) + 1
        (folder / f"call-{number}-{os.getppid()}-{os.getpid()}").touch()
        print("chatter")
        while number >= self.at and (folder / "hold").exists():
            time.sleep(0.05)
        if number == self.at and self.fault == "hang":
            time.sleep(600)
        if number == self.at and self.fault == "segfault":
            ctypes.string_at(0)
        if number == self.at and self.fault == "memory":
            block = np.ones(100_000_000)
            time.sleep(600)
        return PointLabels((cloud.xyz[:, 2] < HEIGHT_M) ^ (cloud.xyz[:, 0] > 0.5))
'''


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


def kill_family(process):
    if process.poll() is None:
        for member in [*process.children(recursive=True), process]:
            try:
                member.kill()
            except psutil.NoSuchProcess:
                continue
    process.wait()


@pytest.fixture
def lab(tmp_path, labelled_folder):
    """Real processes in a scratch folder that holds the toy trees and the method `unruly.Unruly`."""
    (tmp_path / "unruly.py").write_text(UNRULY)
    (tmp_path / "threshold.py").write_text("HEIGHT_M = 2.5\n")
    (tmp_path / "calls").mkdir()
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NO_PROXY": "127.0.0.1",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    processes = []

    def start(program, *words):
        command = [Path(sys.executable).with_name(program), *map(str, words)]
        processes.append(psutil.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.DEVNULL))
        return processes[-1]

    def start_run(*words):
        data = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
        quick = ["baselines=false", "pictures=0", "tracking.enabled=false"]
        return start("treebench", "run", *data, "method=unruly.Unruly", "method.folder=calls", *quick, *words)

    def runs():
        return sorted(
            (load_run(path.parent) for path in tmp_path.glob("results/runs/*/run.json")),
            key=lambda r: r.started,
        )

    def run(*words, status=0):
        assert start_run(*words).wait(180) == status
        return runs()[-1]

    def free_port():
        with socket.create_server(("127.0.0.1", 0)) as probe:
            return probe.getsockname()[1]

    yield SimpleNamespace(
        folder=tmp_path,
        hold=tmp_path / "calls" / "hold",
        calls=lambda: sorted(path.name for path in tmp_path.glob("calls/call-*")),
        start=start,
        start_run=start_run,
        run=run,
        runs=runs,
        free_port=free_port,
        wait_for=wait_for,
        kill_family=kill_family,
    )
    for process in processes:
        kill_family(process)


CORNER = np.array([500_000.0, 5_400_000.0, 0.0])


@pytest.fixture(scope="session")
def orchard():
    """36 cones of known height, 10 m apart on a slope. Tiles and chunks of 25, 35 or 45 m cut some."""
    random = np.random.default_rng(0)
    xy = random.uniform(-4, 55.99, (18_000, 2))
    tops = np.indices((6, 6)).reshape(2, -1).T * 10.0 + random.uniform(-0.5, 0.5, (36, 2)) + 1
    xy[:36] = tops
    heights_m = random.uniform(10, 16, 36)
    distances_m = np.linalg.norm(xy[:, None] - tops, axis=2)
    nearest, distance_m = distances_m.argmin(axis=1), distances_m.min(axis=1)
    tree_id = np.where(distance_m < 3.5, nearest + 1, 0)
    z = 100 + 0.1 * xy[:, 0] + np.where(tree_id > 0, heights_m[nearest] - 2 * distance_m, 0)
    xyz = np.column_stack([xy, z])

    def las(rows=slice(None), epsg=32633, scale=0.001):
        header = laspy.LasHeader(version="1.4", point_format=6)
        header.offsets, header.scales = CORNER, [scale] * 3
        if epsg:
            header.add_crs(pyproj.CRS.from_epsg(epsg))
        record = laspy.LasData(header)
        record.xyz = xyz[rows] + CORNER
        record.classification = np.where(tree_id[rows] > 0, 1, 2)
        record.gps_time = np.arange(len(xy))[rows]
        return record

    def tiles(folder, overlap_m=0.0):
        """Three by three. `gps_time` is each point's row in the orchard."""
        folder.mkdir(parents=True)
        edges = [-10, 20, 40, 70]
        for column, row in np.ndindex(3, 3):
            low, high = np.array([[edges[column + end], edges[row + end]] for end in (0, 1)])
            inside = ((xy >= low - overlap_m) & (xy < high + overlap_m)).all(axis=1)
            las(inside).write(folder / f"t{column}{row}.laz")
        return folder

    def labels(folder):
        """Of each point in the labelled tiles, which must agree. -1 where none has it."""
        found = np.full(len(xy), -1)
        for path in folder.glob("*.laz"):
            tile = laspy.read(path)
            rows = np.asarray(tile.gps_time).astype(int)
            assert ((found[rows] == -1) | (found[rows] == tile.tree_id)).all()
            found[rows] = tile.tree_id
        return found

    return SimpleNamespace(
        xyz=xyz,
        tree_id=tree_id,
        tops=tops + CORNER[:2],
        heights_m=heights_m,
        las=las,
        tiles=tiles,
        labels=labels,
    )
