import os

import numpy as np
import pandas as pd

from treebench.datasets import Terrain, Trees
from treebench.harness import run
from treebench.harness.execution.cache import Cache


def test_only_what_changed_is_done_again(lab):
    first = lab.run("executor=serial")
    again = lab.run("executor=serial")
    assert (len(lab.calls()), again.summary["cached"]) == (4, 4)
    pd.testing.assert_frame_equal(again.samples.drop(columns="cached"), first.samples.drop(columns="cached"))

    (lab.folder / "trees" / "elm_2020.txt").write_text("0 0 0 1\n0 0 3 2\n")
    assert lab.run("executor=serial").samples["cached"].tolist() == [True, True, False, True]

    (lab.folder / "threshold.py").write_text("HEIGHT_M = 1.0\n")  # which the method's module imports
    changed = lab.run("executor=serial")
    assert changed.summary["cached"] == 0
    assert changed.summary["wood_recall"] < first.summary["wood_recall"]


def test_settings_and_training_data_are_part_of_the_key(toy_trees, labelled_folder, tmp_path):
    def cached(**settings):
        usual = {"method": "majority", "baselines": False, "pictures": 0, "tracking": {"enabled": False}}
        (result,) = run(dataset=toy_trees, output=tmp_path / "out", executor="serial", **usual | settings)
        return result.summary["cached"]

    assert [cached(), cached(), cached(seed=1), cached(fit=False), cached(cache={"enabled": False})] == [
        0,
        4,
        0,
        0,
        0,
    ]
    assert [cached(transforms={"thin": {"keep": keep}}) for keep in (0.5, 0.6, 0.5)] == [0, 0, 4]
    (labelled_folder / "elm_2020.txt").write_text("0 0 0 1\n0 0 3 2\n")
    assert cached() == 0  # every fold tests it or learns from it


def test_trees_come_back_whole(tmp_path):
    table = pd.DataFrame(
        {"tree_id": [1, 2], "x": [0.1, 2], "y": [0, 1], "dbh_m": [np.nan, 0.3], "quality": ["a", "b"]}
    )
    terrain = Terrain(z=np.eye(2), corner_xy=(1, 2), cell_m=0.5)
    trees = Trees(table, tree_id=np.array([0, 2, 1]), outlines=(np.eye(2), np.ones((3, 2))), terrain=terrain)
    cache = Cache(folder=tmp_path)
    cache.put("a" * 64, trees)
    back = cache.get("a" * 64)
    pd.testing.assert_frame_equal(back.table, trees.table)
    assert (back.tree_id.tolist(), back.outlines[1].shape, back.terrain.corner_xy) == (
        [0, 2, 1],
        (3, 2),
        (1, 2),
    )


def test_the_cap_drops_the_least_used_and_a_damaged_entry_is_a_miss(tmp_path):
    (tmp_path / "mine.npz").write_bytes(bytes(10**6))
    cache = Cache(folder=tmp_path, max_gb=0.00025)
    for age, letter in enumerate("ab"):
        cache.put(letter * 64, np.zeros(12_000))
        os.utime(tmp_path / f"{letter * 64}.npz", (age, age))
    cache.get("a" * 64)
    cache.put("c" * 64, np.zeros(12_000))
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["a", "c", "m"]
    (tmp_path / f"{'a' * 64}.npz").write_bytes(b"PK")
    assert cache.get("a" * 64) is None


def test_pictures_are_drawn_again_only_if_they_would_differ(toy_trees, tmp_path, monkeypatch):
    from treebench.harness.tasks.point_labels.task import LeafWood

    titles, usual = [], LeafWood.draw
    monkeypatch.setattr(LeafWood, "draw", lambda *given: titles.append(given[-1]) or usual(*given))

    def evidence(**settings):
        quick = {"baselines": False, "pictures": 1, "tracking": {"enabled": False}, "executor": "serial"}
        (result,) = run(dataset=toy_trees, method="majority", output=tmp_path / "out", **quick | settings)
        return {path.relative_to(result.folder): path.read_bytes() for path in result.folder.glob("*/1-*")}

    first = evidence()
    assert sorted(path.suffix for path in first) == [".json", ".png"]
    assert (evidence(), len(titles)) == (first, 1)
    assert evidence(transforms={"jitter": {"sigma_m": 0.01}}) != first
    assert titles == [titles[0]] * 2
