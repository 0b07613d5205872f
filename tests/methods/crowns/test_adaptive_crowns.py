import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.crowns import AdaptiveCrowns
from treebench.methods.crowns.adaptive.scale import local_bandwidths_m
from treebench.methods.crowns.adaptive.spacing import local_spacings_m
from treebench.methods.crowns.adaptive.summits import find_summits, split_at_summits
from treebench.methods.crowns.adaptive.tidying import drop_covered_fragments, merge_lobes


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


def bandwidth_m(xyz, ground=None):
    ground = np.empty((0, 3)) if ground is None else ground
    return np.median(local_bandwidths_m(xyz, local_spacings_m(xyz, "cpu"), ground, 14))


def test_one_config_finds_narrow_spires_and_wide_bushes_in_one_cloud():
    table = predict(np.vstack([spires(), np.add(bushes(), [60, 0, 0])])).table
    tall = table["height_m"] > 10
    assert (tall.sum(), (~tall).sum()) == (36, 4)
    assert np.allclose(table.loc[tall, ["x", "y"]] % 4, 2, atol=0.3)
    assert np.allclose(table.loc[~tall, ["x", "y"]] % 12, 6)


def test_the_bandwidth_follows_the_stand_and_hardly_its_density():
    narrow, dense, wide = map(bandwidth_m, (spires(), spires(0.1), bushes()))
    assert narrow < 1.5 < 2 < wide
    assert dense == pytest.approx(narrow, rel=0.15)


def test_the_ground_tells_a_round_cut_out_from_a_grove_in_the_open():
    stand = cones(10, 4, 3, 20, 1)
    grove = stand[np.linalg.norm(stand[:, :2] - 20, axis=1) < 20]
    floor = [1, 1, 0]
    assert bandwidth_m(grove, grove * floor) == pytest.approx(bandwidth_m(stand, stand * floor), rel=0.03)
    assert bandwidth_m(grove, stand * floor) > 1.2 * bandwidth_m(stand, stand * floor)


def test_the_spacing_is_that_of_each_part():
    dense, sparse = cones(8, 4, 3, 20, 1, 0.25), cones(8, 4, 3, 20, 1, 1.0) + np.array([32, 0, 0])
    xyz = np.vstack([dense, sparse])
    spacings_m = local_spacings_m(xyz, "cpu")
    assert np.allclose(spacings_m[xyz[:, 0] < 24], 0.25)
    assert np.allclose(spacings_m[xyz[:, 0] > 40], 1.0)


def test_each_summit_is_found_once_across_tiles():
    row = np.vstack([cones(1, 4, 3, 20, 1) + np.array([x, 0, 0]) for x in range(0, 280, 4)])
    summits = row[find_summits(row, np.full(len(row), 0.25), 1, "cpu")]
    assert sorted(summits.tolist()) == [[x, 2, 20] for x in range(2, 280, 4)]


@pytest.mark.parametrize(("closed", "trees"), [(True, 4), (False, 1)])
def test_only_a_closed_canopy_is_split_at_its_summits(closed, trees):
    xyz = cones(2, 4, 3, 20, 1)
    summits = find_summits(xyz, np.full(len(xyz), 0.25), 1, "cpu")
    crown, kept = split_at_summits(xyz, np.zeros(len(xyz), int), summits, np.full(len(xyz), closed), "cpu")
    assert len(set(crown)) == len(set(crown[kept])) == len(kept) == trees


def test_a_lobe_joins_its_crown_but_a_neighbour_does_not():
    bush = cones(1, 8, 3, 8, 0.5)
    xyz = np.vstack([bush, bush + np.array([6, 0, 0])])
    crown = np.r_[bush[:, 0] < 3, np.full(len(bush), 2)]
    merged = merge_lobes(xyz, crown, np.full(len(xyz), 2.3), "cpu")
    assert np.array_equal(merged, np.where(crown == 2, 2, 0))


def test_a_few_points_are_a_tree_in_the_open_but_not_under_a_crown():
    tall, small = cones(1, 8, 3, 20, 1), cones(1, 8, 0.8, 6, 1)
    xyz = np.vstack([tall, small, small + np.array([10, 0, 0])])
    crown = np.repeat([0, 1, 2], [len(tall), len(small), len(small)])
    left = drop_covered_fragments(xyz, np.full(len(xyz), 0.25), crown, "cpu")
    assert np.array_equal(left, np.where(crown == 1, -1, crown))


def test_a_stray_point_sets_the_height_but_not_the_position():
    table = predict(np.vstack([cones(1, 8, 4, 6, 1, 0.1), [[5.5, 4, 6.3]]])).table
    assert table[["x", "y", "z", "height_m"]].to_numpy().tolist() == [pytest.approx([4, 4, 6, 6.3])]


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
