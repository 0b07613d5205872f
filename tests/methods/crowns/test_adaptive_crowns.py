import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.crowns import AdaptiveCrowns
from treebench.methods.crowns._adaptive._scale import local_bandwidths_m


def cones(rows, apart_m, radius_m, height_m, slope, step_m=0.25):
    xy = np.indices((round(rows * apart_m / step_m),) * 2).reshape(2, -1).T * step_m
    reach_m = np.linalg.norm(xy % apart_m - apart_m / 2, axis=1)
    return np.column_stack([xy, height_m - slope * reach_m])[reach_m <= radius_m]


def spires(step_m=0.25):
    return cones(6, 4, 3, 20, 3, step_m)


def bushes():
    return cones(2, 12, 4, 4.4, 1)


def predict(xyz, **fields):
    return AdaptiveCrowns().predict(PointCloud(xyz, fields=fields, normalized=True))


def test_one_config_finds_narrow_spires_and_wide_bushes_in_one_cloud():
    table = predict(np.vstack([spires(), np.add(bushes(), [60, 0, 0])])).table
    tall = table["height_m"] > 10
    assert (tall.sum(), (~tall).sum()) == (36, 4)
    assert np.allclose(table.loc[tall, ["x", "y"]] % 4, 2, atol=0.3)
    assert np.allclose(table.loc[~tall, ["x", "y"]] % 12, 6)


def test_the_bandwidth_follows_the_stand_and_hardly_its_density():
    narrow, dense, wide = (
        np.median(local_bandwidths_m(xyz, 14)) for xyz in (spires(), spires(0.1), bushes())
    )
    assert narrow < 1.5 < 2 < wide
    assert dense == pytest.approx(narrow, rel=0.15)


def test_a_low_skirt_joins_its_crown_but_ground_and_distant_herbs_do_not():
    crowns = bushes()
    xyz = np.vstack([crowns, [[12, 12, 0.5], [2.2, 6, 0.2]]])
    tree_id = predict(xyz, ground=np.arange(len(xyz)) == len(xyz) - 1).tree_id
    assert crowns[:, 2].min() < 0.5
    assert tree_id[:-2].all()
    assert not tree_id[-2:].any()


def test_ties_break_alike_in_any_order():
    xyz = np.minimum(spires(), [np.inf, np.inf, 18])
    order = np.random.default_rng(0).permutation(len(xyz))
    first, second = predict(xyz), predict(xyz[order])
    assert len(first.table) == 36
    assert first.table.equals(second.table)
    assert np.array_equal(first.tree_id[order], second.tree_id)


@pytest.mark.parametrize("xyz", [np.empty((0, 3)), np.array([[0.0, 0, 9]]), cones(1, 8, 4, 0.5, 0)])
def test_no_trees_give_an_empty_table(xyz):
    trees = predict(xyz)
    assert trees.table.empty
    assert not trees.tree_id.any()
