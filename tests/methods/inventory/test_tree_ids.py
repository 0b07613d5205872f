import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from treebench.datasets import PointCloud
from treebench.methods.inventory import StemTracking
from treebench.methods.inventory.stem_tracking.sharing.clumps import clumps_of
from treebench.methods.inventory.stem_tracking.sharing.routes import NOBODY, network_of


def stem(x, diameter_m, length_m, points_per_m=1500):
    rng, count = np.random.default_rng(0), int(points_per_m * length_m)
    place = x + (diameter_m / 2 + rng.normal(0, 0.003, count)) * np.exp(2j * np.pi * rng.random(count))
    return np.column_stack([place.real, place.imag, rng.uniform(0, length_m, count)])


def ball(centre, radius_m, count):
    offsets = np.random.default_rng(1).uniform(-1, 1, (2 * count, 3))
    return centre + radius_m * offsets[np.linalg.norm(offsets, axis=1) < 1]


def conifer(x, height_m, radius_m, count):
    """Foliage down to the ground, and no stem to be seen."""
    depth, out, turn = np.random.default_rng(2).random((3, count))
    place = x + radius_m * depth**0.5 * out * np.exp(2j * np.pi * turn)
    return np.column_stack([place.real, place.imag, 0.2 + (height_m - 0.2) * (1 - depth**0.5)])


def ids_of(*parts):
    trees = StemTracking().predict(PointCloud(np.vstack(parts), normalized=True))
    return trees.table, np.split(trees.tree_id, np.cumsum([len(part) for part in parts])[:-1])


TALL = np.vstack([stem(0, 0.35, 14), ball((0, 0, 14), 3, 20_000)])


@pytest.mark.parametrize(("distance_m", "spacing_m"), [(14, 0.5), (6, 0.1)])
def test_stray_points_do_not_join_a_distant_shrub_to_a_tree(distance_m, spacing_m):
    x = np.arange(0.3, distance_m, spacing_m)
    strays = np.column_stack([x, 0 * x, 0 * x + 1.7])
    table, (tree, _, shrub) = ids_of(TALL, strays, ball((distance_m, 0, 1.5), 1.2, 4000))
    assert len(table) == 1
    assert tree.mean() > 0.99
    assert not shrub.any()


def test_a_young_conifer_does_not_go_to_the_tree_that_it_touches():
    table, (tree, young) = ids_of(TALL, conifer(1.2, 4, 1.2, 8000))
    assert tree.mean() > 0.99
    assert (young == table.tree_id[0]).mean() < 0.1


def test_a_tree_whose_stem_is_barely_seen_gets_a_row_without_a_diameter():
    faint = np.vstack([stem(5, 0.2, 11, points_per_m=5), ball((5, 0, 12), 2.3, 8000)])
    table, (_, own) = ids_of(TALL, faint)
    _, row = table.itertuples()
    assert (row.x, row.y, row.height_m) == pytest.approx((5, 0, 14.3), abs=0.3)
    assert np.isnan(row.dbh_m)
    assert row.quality == "no_dbh"
    assert (own == row.tree_id).mean() > 0.9


def test_each_clump_keeps_the_cheapest_routes_that_scipy_finds():
    rng = np.random.default_rng(0)
    xyz = rng.uniform(0, 4, (1500, 3))
    clumps = clumps_of(xyz, xyz[:, 2], "cpu")
    network = network_of(clumps, rng.normal(2, 1, len(clumps.pairs)))
    sources, roots = np.full(len(clumps), NOBODY), np.arange(7) * 100
    sources[roots] = np.arange(7)
    costs = dijkstra(csr_array((network.costs, network.ends, network.starts)), indices=roots).T
    routes = network.routes(sources, 3)
    assert np.sort(routes.costs) == pytest.approx(np.sort(costs)[:, :3])
    assert np.array_equal(np.sort(routes.trees), np.sort(np.argsort(costs)[:, :3]))
