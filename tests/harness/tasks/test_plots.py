import json
import threading
from dataclasses import dataclass

import laspy
import numpy as np
import pandas as pd
import pytest

from treebench.datasets import (
    ConfigError,
    InputError,
    PointCloud,
    PointLabels,
    Skeleton,
    Terrain,
    TreebenchWarning,
    Trees,
    write_cloud,
)
from treebench.harness import apply, evaluate, predict
from treebench.harness.tasks.inventory.stand_summary import diameter_distribution, scanned_area_m2
from treebench.harness.tasks.inventory.tree_form import described_trees
from treebench.methods import Method
from treebench.methods.inventory.tree_by_tree import TreeParts

MAP = np.array([500_000.0, 5_700_000.0, 300.0])
FEET = [(0, 0, 0), (4, 0, 0), (0, 4, 0)]
LEVEL = Terrain(z=np.zeros((2, 2)), corner_xy=(-50, -50), cell_m=100)


def tube(start, end, radius_m, count):
    random = np.random.default_rng(count)
    axis = np.subtract(end, start)
    outward = np.cross(random.normal(size=(count, 3)), axis)
    outward *= radius_m / np.linalg.norm(outward, axis=1, keepdims=True)
    return (start + random.random((count, 1)) * axis + outward).round(4)


def tree(foot=(0, 0, 0), reach_m=1.5):
    """A stem 20 cm thick and 6 m tall, with two level limbs at 4 m."""
    limbs = [tube((0, 0, 4), end, 0.03, 500) for end in ((reach_m, 0, 4), (0, 1.5, 4))]
    return np.vstack([tube((0, 0, 0), (0, 0, 6), 0.1, 5000), *limbs]) + foot


def ground(side_m=10):
    return np.random.default_rng(0).random((30_000, 3)) * [side_m, side_m, 0.005] - [3, 3, 0]


def stand():
    """The points, and the tree of each."""
    parts = [ground(), *map(tree, FEET)]
    return np.vstack(parts), np.repeat([0, 7, 8, 9], [len(part) for part in parts])


@dataclass(frozen=True, kw_only=True)
class WoodBelow(Method):
    def predict(self, cloud):
        return PointLabels(cloud.xyz[:, 2] < 5)


@dataclass(frozen=True, kw_only=True)
class Pole(Method):
    """Fails on a tree east of x = 2 m, if asked to."""

    fails_east: bool = False

    def predict(self, cloud):
        if self.fails_east and cloud.frame.to_source(cloud.xyz)[:, 0].min() > 2:
            raise RuntimeError("no luck")
        x, y = np.median(cloud.xyz[:, :2], axis=0)
        return Skeleton(
            [[x, y, z] for z in np.quantile(cloud.xyz[:, 2], [0, 1])], [-1, 0], [0.1, 0.1], [0, 0]
        )


def test_trees_that_stand_apart_each_give_what_they_give_alone():
    feet = MAP + np.array([(0, 0, 0), (7, 0, 2), (0, 7, 0.5)])
    nodes = apply(np.vstack([tree(foot) for foot in feet]), task="skeleton").table
    alone = apply(tree(feet[1]), task="skeleton")
    assert alone.tree_id is None and "tree_id" not in alone.table
    assert nodes[nodes["parent_id"] < 0].sort_values("z")[list("xyz")].to_numpy() == pytest.approx(
        feet[[0, 2, 1]], abs=0.1, rel=0
    )
    uphill = nodes[nodes["tree_id"] == nodes["tree_id"][nodes["x"].idxmax()]]
    assert uphill[list("xyz")].to_numpy() == pytest.approx(
        alone.table[list("xyz")].to_numpy(), abs=1e-3, rel=0
    )


def test_trees_whose_crowns_meet_are_told_apart_by_their_stems():
    xyz = np.vstack([tree(reach_m=2.85), tree((3, 0, 0))])
    result = apply(xyz, task="skeleton", method=Pole())
    assert (result.notes["trees"], result.notes["trees_from"]) == (2, "inventory")
    with pytest.warns(TreebenchWarning, match="not seem to suit"):
        assert apply(stand()[0], task="skeleton", method=Pole(), plot=False).tree_id is None


@pytest.mark.parametrize(
    "more",
    [
        tube((3, 0, 4), (3, 0, 5.5), 0.05, 1000),  # a piece of a neighbour's crown
        tube((1.5, 0, 4), (1.5, 0, 1), 0.01, 500),  # a hanging twig
        tube((0.1, 0, 0), (1.5, 0, 6), 0.08, 4000),  # a second stem from the same foot
        ground(2) + np.array([2, 2, 0]),
    ],
)
def test_one_tree_is_left_whole(more):
    result = apply(np.vstack([tree(), more]), task="leaf_wood", method=WoodBelow())
    assert result.tree_id is None and result.labels.min() == 0


def test_the_ground_of_a_plot_is_neither_leaf_nor_wood(tmp_path):
    xyz, truth = stand()
    write_cloud(tmp_path / "plot.laz", PointCloud(xyz + MAP))
    keys = {"task": "leaf_wood", "method": WoodBelow(), "input": tmp_path / "plot.laz"}
    (done,) = predict(**keys, output=tmp_path / "out", pictures=0)
    written = laspy.read(done.files[0])
    assert "3 trees" in done.description
    assert (written["wood"][truth == 0] == -1).all() and not written["tree_id"][truth == 0].any()
    assert (written["wood"][(xyz[:, 2] > 0.3) & (xyz[:, 2] < 4.9)] == 1).all()
    assert (written["wood"][xyz[:, 2] > 5.3] == 0).all()
    applied = apply(**keys)
    assert np.array_equal(applied.labels, written["wood"])
    assert evaluate(applied, (truth > 0) & (xyz[:, 2] < 5))["accuracy"] > 0.98


def test_a_files_own_ids_are_kept_and_one_failure_costs_one_tree():
    xyz, truth = stand()
    table = pd.DataFrame(xyz, columns=list("xyz")).assign(treeID=np.where(truth, truth, np.nan))
    with pytest.warns(TreebenchWarning, match="1 of 3 trees.*Tree 8: RuntimeError: no luck"):
        result = apply(table, task="skeleton", method=Pole(fails_east=True), tree_ids="treeid")
    assert np.array_equal(result.tree_id, truth)
    assert (set(result.table["tree_id"]), result.notes["failed_trees"]) == ({7, 9}, "8")
    with pytest.raises(InputError, match="failed on every tree"):
        apply(
            table.assign(x=table["x"] + 9), task="skeleton", method=Pole(fails_east=True), tree_ids="treeID"
        )
    with pytest.raises(InputError, match="no column 'id'"):
        apply(table, task="skeleton", tree_ids="id")


def test_the_result_is_the_same_on_any_number_of_threads(monkeypatch):
    cloud = PointCloud(stand()[0], fields={"id": stand()[1]})
    tables = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        tables.append(apply(cloud, task="skeleton", tree_ids="id").table)
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_an_object_that_may_keep_state_stays_on_one_thread_and_sees_no_ids(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    seen = set()

    class Watching:
        def predict(self, cloud):
            seen.update([threading.get_ident(), *cloud.fields])
            return WoodBelow().predict(cloud)

    apply(
        PointCloud(stand()[0], fields={"id": stand()[1]}), task="leaf_wood", method=Watching(), tree_ids="id"
    )
    assert seen == {threading.get_ident()}


def test_one_setting_gives_every_trees_model_and_the_plots_summary(tmp_path):
    xyz, truth = stand()
    write_cloud(tmp_path / "plot.laz", PointCloud(xyz + MAP))
    (tmp_path / "out" / "plot.trees").mkdir(parents=True)
    for name in ("tree_99.laz", "notes.txt"):
        (tmp_path / "out" / "plot.trees" / name).touch()
    (tmp_path / "out" / "plot.treebench.json").write_text(json.dumps({"input": str(tmp_path / "plot.laz")}))
    (done,) = predict(
        task="inventory",
        input=tmp_path / "plot.laz",
        output=tmp_path / "out",
        pictures=0,
        tree_models=True,
        tree_clouds=True,
        tree_methods={"leaf_wood": WoodBelow(), "skeleton": Pole()},
    )
    assert not done.error
    trees, nodes, summary = (
        pd.read_csv(tmp_path / "out" / f"plot.{key}.csv") for key in ("trees", "skeleton", "summary")
    )
    assert trees["crown_base_m"].tolist() == pytest.approx([4] * 3, abs=0.1)
    assert trees["crown_area_m2"].tolist() == pytest.approx([1.4] * 3, abs=0.15)
    assert trees["lean_deg"].max() < 1
    assert trees["stem_volume_m3"].tolist() == pytest.approx([np.pi * 0.01 * 5] * 3, rel=0.05)
    assert nodes["z"][nodes["parent_id"] < 0].tolist() == pytest.approx([300] * 3, abs=0.02)
    per_ha = summary[["area_m2", "stems_per_ha", "basal_area_m2_per_ha", "volume_m3_per_ha"]].iloc[0]
    assert per_ha.tolist() == pytest.approx([100, 300, 3 * np.pi, 15 * np.pi], rel=0.05)

    plot, folder = laspy.read(done.files[0]), tmp_path / "out" / "plot.trees"
    assert {path.stem for path in folder.iterdir()} == {"tree_1", "tree_2", "tree_3", "notes"}
    second = laspy.read(folder / "tree_2.laz")
    assert np.array_equal(second.xyz, plot.xyz[plot["tree_id"] == 2])
    assert np.array_equal(second["wood"], plot["wood"][plot["tree_id"] == 2])
    assert (plot["wood"][truth == 0] == -1).all()


def test_an_inventory_measures_the_files_own_trees():
    xyz, truth = stand()
    bush = np.random.default_rng(0).random((300, 3)) * 0.5 + [5, 5, 0.3]
    cloud = PointCloud(np.vstack([xyz, bush]), fields={"id": np.append(truth, [40] * 300)})
    methods = {"leaf_wood": WoodBelow(), "skeleton": Pole(fails_east=True)}
    with pytest.warns(TreebenchWarning, match="2 of 4 trees"):
        result = apply(
            cloud, task="inventory", tree_ids="id", tree_models=True, tree_methods=methods, plot_area_m2=400
        )
    trees = result.table.set_index("tree_id")
    assert trees.loc[[7, 8, 9], ["x", "y", "dbh_m"]].to_numpy() == pytest.approx(
        np.array([(x, y, 0.2) for x, y, _ in FEET]), abs=0.02
    )
    assert (trees["quality"][40], trees["height_m"][40]) == ("no_dbh", pytest.approx(0.8, abs=0.05))
    assert trees["volume_m3"].isna().tolist() == (trees["fault"] != "").tolist() == [False, True, False, True]
    summary = result.tables["summary"].iloc[0]
    assert summary[["stems_per_ha", "stems_with_dbh", "stems_with_volume"]].tolist() == [100, 3, 2]


def test_herbs_at_the_foot_do_not_carry_the_crown_to_the_ground():
    herbs = np.random.default_rng(0).uniform([-1, -1, 0.1], [1, 1, 0.4], (2000, 3))
    xyz = np.vstack([tree(), tube((0, 0, 1.6), (1.5, 0, 1.6), 0.03, 500), herbs])
    xyz[:, 2] *= 0.6
    table = pd.DataFrame({"tree_id": [1], "x": 0.0, "y": 0.0, "z": 0.0})
    stem = Skeleton([[0, 0, 0], [0, 0, 3.6]], [-1, 0], [0.1, 0.1], [0, 0])
    described = described_trees(xyz, Trees(table), {1: TreeParts(np.arange(len(xyz)), skeleton=stem)})
    assert described["crown_base_m"].item() == pytest.approx(0.6 * 1.6, abs=0.05)


def test_a_plot_without_trees_has_a_summary_of_none(tmp_path):
    class NoTrees:
        def predict(self, cloud):
            table = pd.DataFrame(columns=["tree_id", "x", "y"])
            return Trees(table, tree_id=np.zeros(len(cloud), int), terrain=LEVEL)

    result = apply(stand()[0], task="inventory", method=NoTrees(), tree_models=True)
    assert result.tables["summary"][["stems_per_ha", "volume_m3_per_ha"]].to_numpy().tolist() == [[0, 0]]
    with pytest.warns(TreebenchWarning, match="found no stems"):
        assert tmp_path / "cloud.diameters.csv" in result.save(tmp_path)
    with pytest.raises(InputError, match="found no points of a tree"):
        apply(stand()[0], task="skeleton", tree_methods={"inventory": NoTrees()})


def test_zhao2026_keeps_its_own_way_to_the_trees():
    result = apply(stand()[0], method={"name": "zhao2026", "plot": True})
    assert (result.notes["trees_from"], (result.table["parent_id"] < 0).sum()) == ("method", 3)


def test_the_scanned_area_has_the_shadows_and_neither_overhang_nor_gaps_between_plots():
    xyz = (np.random.default_rng(0).random((60_000, 3)) - 0.5) * [20, 20, 0]
    disc = xyz[(np.hypot(*xyz[:, :2].T) < 10) & (np.hypot(*(xyz[:, :2] - 3).T) > 2)]
    cloud = PointCloud(np.vstack([disc, disc + np.array([40, 5, 0]), 2 * xyz + [0, 0, 10]]))
    assert scanned_area_m2(cloud, LEVEL) == pytest.approx(200 * np.pi, rel=0.01)
    assert np.isnan(scanned_area_m2(cloud, None))


def test_diameter_classes_hold_their_lower_bound_and_list_empty_ones():
    classes = diameter_distribution(pd.DataFrame({"dbh_m": [0.15, 0.199, np.nan, 0.26]}), 500)
    assert classes["dbh_from_m"].tolist() == pytest.approx([0.15, 0.2, 0.25])
    assert classes["stems_per_ha"].tolist() == [40, 0, 20]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"task": "skeleton", "tree_models": True}, "needs task=inventory"),
        ({"task": "crowns", "plot": True}, "needs task=leaf_wood or task=skeleton"),
        ({"task": "skeleton", "plot": False, "tree_ids": "id"}, "With plot=false"),
        ({"task": "skeleton", "tree_methods": {"skeleton": "zhao2026"}}, "own method is method="),
        ({"task": "skeleton", "tree_methods": {"inventory": "lu2022"}}, "not for task=inventory"),
        ({"task": "inventory", "plot_area_m2": 400}, "Add tree_models=true"),
    ],
)
def test_keys_that_would_do_nothing_are_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        apply(tree(), **keys)
