"""Every method gives the same result in a thread pool, in a child process and in a DataLoader's worker."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# With one thread, a library starts no pool that a fork could break.
TWO_THREADS = dict.fromkeys(["NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"], "2")


@pytest.fixture(scope="module")
def digests(tmp_path_factory):
    folder = tmp_path_factory.mktemp("concurrency")
    subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("concurrent_use.py"), "digests.json"],
        env={**os.environ, **TWO_THREADS, "OMP_WAIT_POLICY": "PASSIVE"},
        cwd=folder,
        check=True,
    )
    return json.loads((folder / "digests.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("way", ["threads", "spawn", "fork", "loader"])
def test_results_are_the_same_as_alone(digests, way):
    if way == "fork" and sys.platform != "linux":
        pytest.skip("Windows has no fork, and on macOS the system's own libraries do not survive one")
    assert {"crowns/li2021", "inventory/luo2019", "leaf_wood/path_forest"} <= set(digests["alone"])
    assert digests[way] == digests["alone"]


def test_nothing_starts_the_thread_pool_of_numba():
    """Without TBB, that pool ends either a forked child or a process that uses it from two threads."""
    starters = re.compile(
        r"(njit|compiled|linked)\(.*\bparallel=|import .*\b(prange|get_num_threads)|numba\.(prange|get_num_t)"
    )
    sources = [
        path for folder in ("datasets", "methods", "harness") for path in (ROOT / folder).rglob("*.py")
    ]
    assert sources
    assert [path for path in sources if starters.search(path.read_text(encoding="utf-8"))] == []
