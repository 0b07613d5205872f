import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from treebench.datasets.machine import core_count, may_be_forked, memory_gb, thread_count

GB = 10**9
UNLIMITED_V1 = 9223372036854771712


@pytest.fixture(autouse=True)
def _large_host(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=512 * GB))
    for name in [name for name in os.environ if name.startswith(("SLURM_", "NUMBA_NUM"))]:
        monkeypatch.delenv(name)


def system(root, membership, files):
    paths = {
        "proc/self/cgroup": membership,
        **{f"sys/fs/cgroup/{name}": text for name, text in files.items()},
    }
    for name, text in paths.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return root


@pytest.mark.parametrize(
    ("membership", "files", "share"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 4 * GB}, (2, 4)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, (64, 512)),
        ("0::/", {"cpu.max": "9900000 100000", "memory.max": 999 * GB}, (64, 512)),
        ("0::/", {"cpu.max": "10000 100000", "memory.max": 4 * GB, "memory.high": 3 * GB}, (1, 3)),
        (
            "0::/job/step",
            {
                "job/memory.max": 8 * GB,
                "job/step/memory.max": "max",
                "job/cpu.max": "800000 100000",
                "job/step/cpu.max": "300000 100000",
                "other/memory.max": GB,
            },
            (3, 8),
        ),
        (
            "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/",
            {
                "cpu/cpu.cfs_quota_us": 400000,
                "cpu/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": GB,
            },
            (4, 1),
        ),
        (
            "4:memory:/slurm/job_7\n3:cpuset:/other\n2:cpu:/",
            {
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": UNLIMITED_V1,
                "memory/slurm/job_7/memory.limit_in_bytes": 16 * GB,
            },
            (64, 16),
        ),
    ],
    ids=["v2", "v2 unlimited", "beyond the host", "part of a core", "nested", "v1 container", "v1 job"],
)
def test_the_tightest_cgroup_sets_the_share(tmp_path, membership, files, share):
    root = system(tmp_path, membership, files)
    assert (core_count(root), memory_gb(root)) == share


@pytest.mark.parametrize(
    ("variables", "cores", "mebibytes"),
    [
        ({"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "8", "MEM_PER_NODE": "3000"}, 4, 3000),
        ({"CPUS_ON_NODE": "8", "MEM_PER_CPU": "500"}, 8, 4000),
        ({"CPUS_PER_TASK": "", "MEM_PER_NODE": "0"}, 64, 512 * GB / 2**20),
    ],
)
def test_slurm_sets_the_share_without_cgroups(tmp_path, monkeypatch, variables, cores, mebibytes):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert (core_count(tmp_path), memory_gb(tmp_path)) == (cores, pytest.approx(mebibytes * 2**20 / GB))


def test_a_system_without_affinity_or_cgroups_has_all_its_cores(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    assert (core_count(tmp_path), memory_gb(tmp_path)) == (os.cpu_count(), 512)


def test_threads_follow_the_share_unless_the_user_sets_them(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert thread_count() == 1
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert thread_count() == 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and affinity masks")
def test_a_forked_child_knows_it_and_follows_its_affinity(tmp_path):
    program = """
import os
from treebench.datasets.machine import core_count, may_be_forked
if os.fork() == 0:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    print(may_be_forked(), core_count())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.split() == ["True", "1"]
    assert not may_be_forked()
