import numpy as np
import pytest

from treebench.datasets import PointCloud, UnsuitableCloudError
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.methods.crowns import Li2012, Watershed
from treebench.methods.crowns.canopy import canopy_points
from treebench.methods.crowns.plan_order import plan_order

both = pytest.mark.parametrize("method", [Watershed(), Li2012()], ids=["watershed", "li2012"])


def orchard(rows, flat_above_m=np.inf):
    """Cones 10 m high and 2.5 m in radius, 6 m apart, on level ground."""
    xy = np.indices((12 * rows, 12 * rows)).reshape(2, -1).T / 2
    reach = np.linalg.norm(xy % 6 - 3, axis=1)
    return np.column_stack([xy, np.where(reach <= 2.5, np.minimum(10 - 2 * reach, flat_above_m), 0)])


@both
def test_each_of_289_cones_is_one_tree(method):
    xyz = orchard(17)
    trees = method.predict(PointCloud(np.add(xyz, [0, 0, 300]), fields={"ground": xyz[:, 2] == 0}))
    assert len(trees.table) == 289
    assert np.allclose(trees.table[["x", "y"]] % 6, 3)
    assert np.allclose(trees.table["height_m"], 10)
    assert set(np.bincount(trees.tree_id)[1:]) == {(xyz[:, 2] > 0).sum() // 289}
    assert trees.notes["ground"] == "class"


@both
def test_equal_heights_give_the_same_trees_in_any_order(method):
    xyz = orchard(3, flat_above_m=7)
    order = np.random.default_rng(0).permutation(len(xyz))
    first, second = method.predict(PointCloud(xyz)), method.predict(PointCloud(xyz[order]))
    assert len(first.table) == 9
    assert first.table.equals(second.table)
    assert np.array_equal(first.tree_id[order], second.tree_id)


@both
@pytest.mark.parametrize("count", [0, 1, 2, 3, 500])
def test_bare_ground_has_no_trees(method, count):
    trees = method.predict(PointCloud(orchard(2)[:count] * [1, 1, 0]))
    assert trees.table.empty
    assert trees.tree_id.tolist() == [0] * count


@both
def test_a_far_outlier_changes_no_tree(method):
    xyz = orchard(3)
    trees = method.predict(PointCloud(np.vstack([xyz, [4e5, 5e6, 80]])))
    assert np.array_equal(trees.tree_id[:-1], method.predict(PointCloud(xyz)).tree_id)


def one_tree_at_a_time(xyz, method):
    """The rules as published, with their two sets of points."""
    gaps = np.linalg.norm(xyz[:, None, :2] - xyz[:, :2], axis=2)
    left, trees = list(np.argsort(-xyz[:, 2])), []
    while left:
        tree, others = left[:1], []
        for point in left[1:]:
            to_tree, to_others = gaps[point, tree].min(), gaps[point, others].min(initial=np.inf)
            is_maximum = min(to_tree, to_others) > method.search_radius_m
            spacing = method.tall_spacing_m if xyz[point, 2] > method.tall_height_m else method.spacing_m
            joins = to_tree <= to_others and not (is_maximum and to_tree > spacing)
            (tree if joins else others).append(point)
        trees.append(frozenset(tree))
        left = others
    return set(trees)


@pytest.mark.parametrize("search_radius_m", [0.5, 2.0])
def test_li2012_equals_growing_one_tree_at_a_time(search_radius_m):
    xyz = np.random.default_rng(1).uniform([-10, -10, 2], [10, 10, 20], (500, 3))
    xyz[:, :2] = np.round(xyz[:, :2] * 4) / 4  # so that distances tie
    method = Li2012(search_radius_m=search_radius_m)
    ids = method.predict(PointCloud(xyz, normalized=True)).tree_id
    assert {frozenset(np.flatnonzero(ids == i)) for i in set(ids)} == one_tree_at_a_time(xyz, method)


def test_a_missing_ground_class_is_explained():
    with pytest.raises(UnsuitableCloudError, match="ground=cloth"):
        Watershed(ground="class").predict(PointCloud(orchard(1)))


@pytest.mark.parametrize(("isolated", "kept"), [("keep", 400), ("drop", 0), ("drop_scaled", 400)])
def test_noise_and_isolated_points_in_a_sparse_scan(isolated, kept):
    sheet = np.column_stack([np.indices((20, 20)).reshape(2, -1).T * 0.8, np.full(400, 9)])
    cloud = PointCloud(
        np.vstack([sheet, [5, 5, 40], [5, 5, 90]]), fields={"noise": np.arange(402) == 401}, normalized=True
    )
    canopy = canopy_points(cloud, ground="auto", min_height_m=2, device="cpu", isolated=isolated)
    assert len(canopy.indices) == kept


@pytest.mark.parametrize("far_m", [0, 1e9])
def test_plan_order_is_that_of_lexsort(far_m):
    rng = np.random.default_rng(0)
    xyz = np.vstack([rng.integers(0, 9, (2000, 3)), rng.uniform(0, 9, (2000, 3)), [far_m, -far_m, 0]])
    assert np.array_equal(plan_order(xyz), np.lexsort(xyz.T[::-1]))


def test_the_outlines_of_a_large_cloud_are_the_hulls_of_all_their_points():
    import shapely

    rng = np.random.default_rng(0)
    xyz, ids = rng.normal(size=(210_000, 3)).round(2), rng.integers(4, 30, 210_000)
    ids[:6], xyz[3:6, 1] = [1, 2, 2, 3, 3, 3], 0  # a point, a pair and a row
    trees = trees_from_points(xyz, None, ids, renumber=False)
    for tree, outline in zip(trees.table["tree_id"], trees.outlines, strict=True):
        hull = shapely.convex_hull(shapely.linestrings(np.repeat(xyz[ids == tree, :2], 2, axis=0)))
        assert set(map(tuple, outline)) == set(map(tuple, shapely.get_coordinates(hull)))
