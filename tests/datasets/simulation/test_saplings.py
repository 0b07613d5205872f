from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import ConfigError, SimulatedSaplings
from treebench.datasets.simulation.plants.sapling import SaplingForm, grow_sapling

SMALL = SimulatedSaplings(count=1, height_m=(1, 1), points=(2000, 2000), pot_share=0)


@pytest.mark.parametrize("sensor", ["laser", "photogrammetry"])
def test_a_sapling_has_the_size_asked_for_and_wood_at_its_foot(sensor):
    sample = replace(SMALL, sensors=(sensor,))[0]
    heights_m, wood = sample.cloud.xyz[:, 2], sample.reference.labels
    assert 1500 < len(wood) <= 2000
    assert 0.8 < heights_m.max() < 1.5
    assert wood[heights_m < 0.05].mean() > 0.9
    assert wood[heights_m > 0.7].mean() < 0.5


def test_a_sapling_depends_on_the_seed_and_not_on_the_count():
    assert np.array_equal(SMALL[0].cloud.xyz, replace(SMALL, count=3)[0].cloud.xyz)
    assert SMALL.sample_digest(0) == replace(SMALL, count=3).sample_digest(0)
    assert SMALL[0].cloud.xyz.max() != replace(SMALL, seed=1)[0].cloud.xyz.max()


def test_petioles_change_only_labels():
    as_leaf, as_wood = SMALL[0], replace(SMALL, petioles_as_wood=True)[0]
    assert np.array_equal(as_leaf.cloud.xyz, as_wood.cloud.xyz)
    assert set(as_wood.reference.labels - as_leaf.reference.labels) == {0, 1}


def test_a_pot_is_neither_leaf_nor_wood():
    sample = replace(SMALL, pot_share=1)[0]
    assert set(sample.reference.labels[sample.cloud.xyz[:, 2] < -0.03]) == {-1}


def test_each_blade_starts_at_the_end_of_its_petiole():
    rng = np.random.default_rng(0)
    plant = grow_sapling(replace(SaplingForm.drawn(1.0, rng), leaflet_pairs=0), rng)
    ends = [petiole[-1, :-1].mean(axis=0) for petiole in plant.petioles]
    assert np.allclose(ends, [blade[0].mean(axis=0) for blade in plant.blades])


def test_a_grown_tree_is_refused():
    with pytest.raises(ConfigError, match="height_m"):
        SimulatedSaplings(height_m=(1, 20))
