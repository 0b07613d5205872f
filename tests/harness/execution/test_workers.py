import operator
import os
import signal
import sys
import time
from functools import partial

import pytest

from treebench.harness.execution.workers.executors import Call, Local
from treebench.harness.execution.workers.payload import Payload


def answers(*functions):
    with Local(time_limit_s=120).opened() as run:
        return [answer for _, answer in run([Call(operator.call, (Payload(each),)) for each in functions])]


def test_a_worker_keeps_to_the_share_of_a_slurm_job(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    threads, hungry = answers(partial(os.getenv, "OMP_NUM_THREADS"), lambda: (b"x" * 10**9, time.sleep(100)))
    assert threads == "1"
    assert "memory limit of 0.84 GB" in hungry.reason


def test_a_method_may_print_what_the_code_page_lacks(monkeypatch, capfd):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert answers(partial(print, "height ≤ 2 m")) == [None]
    assert r"height \u2264 2 m" in capfd.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_killed_worker_points_to_memory():
    (lost,) = answers(lambda: os.kill(os.getpid(), signal.SIGKILL))
    assert "when memory runs out" in lost.reason
