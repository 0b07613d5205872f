import sys

import numpy as np
import psutil
import pytest

from treebench.harness import predict

HELD = '''
import os, pathlib, time
from dataclasses import dataclass

from treebench.datasets.types.tree_tables import trees_from_points


@dataclass(frozen=True)
class Held:
    """A tree for each square of the orchard. From its third call on it waits while `calls/hold` exists."""

    def predict(self, cloud):
        folder = pathlib.Path(__file__).with_name("calls")
        number = len(list(folder.glob("call-*"))) + 1
        (folder / f"call-{number:02}-{os.getppid()}-{os.getpid()}").touch()
        while number >= 3 and (folder / "hold").exists():
            time.sleep(0.05)
        column, row = ((cloud.xyz[:, :2] + cloud.frame.origin_m[:2] + 4) // 10 % 100).astype(int).T
        return trees_from_points(cloud.xyz, None, (1 + 100 * column + row) * ~cloud.fields["ground"])
'''
KEYS = {"task": "crowns", "method": "held.Held", "pictures": 0}
SURVEY = {**KEYS, "survey": True, "chunk_m": 25, "buffer_m": 8}
CHUNKS = 9


@pytest.fixture
def field(lab, orchard, monkeypatch):
    (lab.folder / "held.py").write_text(HELD)
    monkeypatch.syspath_prepend(lab.folder)
    monkeypatch.delitem(sys.modules, "held", raising=False)
    lab.tiles = orchard.tiles(lab.folder / "tiles")

    def start_held(keys, *words):
        """Returns once the third call waits."""
        for call in lab.folder.glob("calls/*"):
            call.unlink()
        lab.hold.touch()
        process = lab.start(
            "treebench", "predict", f"input={lab.tiles}", *(f"{k}={v}" for k, v in keys.items()), *words
        )
        lab.wait_for(lambda: any(call >= "call-03" for call in lab.calls()) or process.poll() is not None)
        return process

    lab.start_held = start_held
    return lab


def test_serial_local_and_dask_write_the_same_trees_also_after_kills(field, orchard):
    port = field.free_port()
    address = f"tcp://127.0.0.1:{port}"
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    field.start("dask", "scheduler", "--port", port, *local_only)
    workers = [
        field.start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local_only) for _ in range(2)
    ]
    serial, local, dask = (field.folder / name for name in ("serial", "local", "dask"))
    predict(input=field.tiles, output=serial, **SURVEY)
    assert len(field.calls()) == CHUNKS

    process = field.start_held(SURVEY, f"output={local}", "executor=local")
    its_worker = psutil.Process(int(field.calls()[-1].split("-")[3]))
    process.kill()
    field.wait_for(lambda: not its_worker.is_running() or its_worker.status() == psutil.STATUS_ZOMBIE)
    field.hold.unlink()
    predict(input=field.tiles, output=local, executor={"workers": 2}, **SURVEY)
    assert len(field.calls()) == CHUNKS + 1

    process = field.start_held(SURVEY, f"output={dask}", "executor=dask", f"executor.address={address}")
    (busy,) = (worker for worker in workers if str(worker.pid) == field.calls()[-1].split("-")[2])
    busy.kill()
    field.hold.unlink()
    assert process.wait(180) == 0

    assert len(set(orchard.labels(serial))) == 37
    for other in (local, dask):
        assert (other / "survey.trees.csv").read_text() == (serial / "survey.trees.csv").read_text()
        assert np.array_equal(orchard.labels(other), orchard.labels(serial))
        assert (other / "survey.canopy.tif").read_bytes() == (serial / "survey.canopy.tif").read_bytes()


@pytest.mark.filterwarnings("ignore:.*side by side")
def test_files_that_were_finished_before_a_kill_are_kept_and_a_hang_costs_one(field):
    process = field.start_held(KEYS, "output=out")
    assert field.calls()[0].endswith(f"-{process.pid}")  # a small job starts no worker
    process.kill()
    process.wait()
    keys = {"input": sorted(field.tiles.iterdir())[:3], "output": field.folder / "out", **KEYS}
    limited = predict(executor={"time_limit_s": 0.5}, **keys)
    assert [each.resumed for each in limited] == [True, True, False]
    assert "t02.laz: Stopped at the time limit" in limited[2].error
