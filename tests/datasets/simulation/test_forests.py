import numpy as np
import pytest

from treebench.datasets import SimulatedForests
from treebench.datasets.simulation.forests.kernels import GROUND, VOXEL_M, echoes, fill_voxels
from treebench.datasets.simulation.forests.planting import FOREST_TYPES


def test_a_layer_lets_through_what_beer_and_lambert_say():
    extinction, owner = np.zeros((4, 4, 40), np.float32), np.ones((4, 4, 40), np.int16)
    extinction[:, :, 20:28] = 0.5
    depths = np.random.default_rng(0).exponential(1, (20_000, 1))
    still = np.zeros((len(depths), 2))
    heights_m, tree = echoes(extinction, owner, still + 0.5, still, still[:, None].copy(), depths, 1.0)
    assert (tree == GROUND).mean() == pytest.approx(np.exp(-0.5 * 2), abs=0.01)
    assert ((heights_m >= 5) & (heights_m <= 7))[tree != GROUND].all()


def test_a_clump_fills_the_volume_of_its_ellipsoid():
    extinction, owner = np.zeros((24, 24, 24), np.float32), np.zeros((24, 24, 24), np.int16)
    fill_voxels(
        extinction, owner, np.full((1, 3), 3.0), np.array([2.0]), np.ones(1), np.ones(1), np.array([7])
    )
    assert (owner == 7).sum() * VOXEL_M**3 == pytest.approx(4 / 3 * np.pi * 2**2, rel=0.05)


@pytest.mark.parametrize("forest", FOREST_TYPES)
def test_every_type_has_trees_on_ground_at_about_its_density(forest):
    sample = SimulatedForests(count=1, forests=(forest,), side_m=25, points_per_m2=(10, 10))[0]
    on_ground = sample.cloud.fields["classification"] == 2
    assert on_ground.any()
    assert not sample.reference.tree_id[on_ground].any()
    assert sample.reference.table["height_m"].max() > 2
    assert 4 < len(sample.cloud) / 25**2 < 20


def test_a_plot_depends_on_its_seed_and_not_on_the_count():
    first, same, other = (
        SimulatedForests(count=count, seed=seed, side_m=12)[0].cloud.xyz
        for count, seed in [(1, 0), (5, 0), (1, 1)]
    )
    np.testing.assert_array_equal(first, same)
    assert not np.array_equal(first, other)
