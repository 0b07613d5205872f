"""The mechanism, with a toy tool that runs in our own interpreter."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

from treebench.datasets import ConfigError, InputError, PointCloud
from treebench.harness import install
from treebench.harness.commands.install import peer_names
from treebench.harness.commands.tune.space import build_space, extremes, search_config
from treebench.harness.config.building import build_method
from treebench.harness.config.catalog import shipped_config
from treebench.harness.core.measuring import measured
from treebench.harness.execution.peers.environment import Tool, build
from treebench.harness.execution.peers.peer import CylinderPeer, LeafWoodPeer, PlotPeer
from treebench.harness.execution.peers.sylva import SYLVA

DRIVER = """
import os
import numpy as np

def below(xyz, height_m, fault):
    print("chatter", flush=True)
    if fault == "raise":
        raise ValueError("no stem")
    if fault == "die":
        os._exit(3)
    return {"is_wood": xyz[:, 2] < height_m, "pid": os.getpid()}

def one_stem(xyz):
    return {"tree_id": np.ones(len(xyz), int), "stems": [[1, 2, 3, 0, 0, len(xyz)]]}

def no_stem(xyz):
    return {"tree_id": np.zeros(len(xyz), int), "stems": np.zeros((0, 6))}

def child_before_parent(xyz):
    ends = {"start": [[0, 0, 1.0], [0, 0, 0]], "end": [[0, 0, 2.0], [0, 0, 1]]}
    return {**ends, "radius": [0.1, 0.2], "parent": [1, -1], "order": [0, 0]}
"""
POLE = PointCloud(np.outer(np.arange(12.0), [0, 0, 1]))


class Toy(Tool):
    python = Path(sys.executable)
    driver = property(lambda self: self.folder / "driver.py")


TOY = Toy(name="toy", title="Toy 1", licence="MIT", address="", pins="toy==1")


@dataclass(frozen=True, kw_only=True)
class Below(LeafWoodPeer):
    tool, function = TOY, "below"

    height_m: float = 2.5
    fault: str = ""


@pytest.fixture(autouse=True)
def _own_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TREEBENCH_PEERS", str(tmp_path_factory.getbasetemp() / "my peers é"))
    TOY.folder.mkdir(parents=True, exist_ok=True)
    TOY.driver.write_text(DRIVER)
    (TOY.folder / "installed").touch()


def toy(base, function):
    return type("Method", (base,), {"tool": TOY, "function": function})()


def test_one_process_serves_every_setting():
    (low, first), (high, second) = (Below(height_m=each).timed(POLE) for each in (2.5, 7.5))
    assert (low.labels.sum(), high.labels.sum()) == (3, 8)
    assert first.arrays["pid"] == second.arrays["pid"]


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(2) as pool:
        counts = pool.map(lambda height_m: Below(height_m=height_m).predict(POLE).labels.sum(), range(12))
    assert list(counts) == list(range(12))


def test_only_the_tools_own_time_is_charged(monkeypatch):
    hours = iter(np.arange(100) * 3600.0)
    # Each reading of our clock takes an hour. Only the two hours outside the method may be left.
    with monkeypatch.context() as patch:
        patch.setattr("time.perf_counter", lambda: next(hours))
        with measured() as cost:
            answer = Below().timed(POLE)[1]
    assert cost.time_s == pytest.approx(2 * 3600 + answer.wall_s, abs=1e-9)
    assert cost.peak_memory_mb >= answer.peak_memory_mb > 0


@pytest.mark.parametrize(
    ("fault", "message"), [("raise", "Toy 1 failed.*ValueError: no stem"), ("die", "status 3. chatter")]
)
def test_a_fault_costs_one_cloud_and_says_why(fault, message):
    with pytest.raises(InputError, match=message):
        Below(fault=fault).predict(POLE)
    assert Below().predict(POLE).labels.sum() == 3


def test_noise_is_in_no_tree_and_a_diameter_of_zero_is_unmeasured():
    trees = toy(PlotPeer, "one_stem").predict(replace(POLE, fields={"noise": POLE.xyz[:, 2] > 9}))
    assert trees.tree_id.tolist() == [1] * 10 + [0] * 2
    assert trees.table.height_m[0] == 10
    assert np.isnan(trees.table.dbh_m[0])
    assert toy(PlotPeer, "no_stem").predict(POLE).table.empty


def test_cylinders_in_any_order_become_a_skeleton():
    skeleton = toy(CylinderPeer, "child_before_parent").predict(POLE)
    assert skeleton.xyz[:, 2].tolist() == [0, 1, 2]
    assert skeleton.parent.tolist() == [-1, 0, 1]


def test_a_missing_tool_gives_its_command_once_before_any_work(treebench):
    status, printed = treebench("run", "-m", "dataset=simulated_uav", "method=watershed,sylva_li2012")
    assert status == 2
    assert printed.count("treebench install method=sylva_li2012") == 1
    assert not Path("results/runs").exists()


def test_other_pins_are_not_installed():
    assert TOY.is_installed
    assert not replace(TOY, pins="toy==2").is_installed


def test_an_install_that_fails_shows_the_licence_and_does_not_count(monkeypatch, capsys):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(TOY.folder))
    with pytest.raises(InputError, match="pip could not install Sylva"):
        install("sylva_qsm")
    assert "Licence: GPL-3.0" in capsys.readouterr().err
    assert SYLVA.python.exists()
    assert not SYLVA.is_installed


def test_bad_requests_say_what_to_do(tmp_path, monkeypatch):
    with pytest.raises(ConfigError, match="needs no install"):
        install("watershed")
    with pytest.raises(ConfigError, match="Did you mean 'sylva_dalponte'"):
        install("silva_dalponte")
    with pytest.raises(ConfigError, match="python=PATH"):
        install("treeqsm", python=tmp_path / "absent")
    monkeypatch.setenv("TREEBENCH_PEERS", str(TOY.driver))
    with pytest.raises(InputError, match="Set TREEBENCH_PEERS"):
        build(SYLVA, None, verify=print)


@pytest.mark.parametrize("name", peer_names())
def test_each_peer_has_a_driver_and_a_space_that_suits_it(name, monkeypatch):
    monkeypatch.setattr(Tool, "is_installed", True)
    method = build_method(name, shipped_config("method", name)["tasks"][0], seed=0, device="cpu")
    assert f"def {method.instance.function}(" in method.instance.tool.driver.read_text()
    assert search_config(method, None) == shipped_config("search", name)
    space = build_space(search_config(method, None), method)
    for end in (0, -1):
        setting = {key: extremes(each)[end] for key, each in space.items()}
        changed = replace(method.instance, **setting)
        assert {key: type(getattr(changed, key)) for key in setting} == {
            k: type(v) for k, v in setting.items()
        }
