import numpy as np
import pytest

from treebench.datasets import SimulatedAirbornePlots
from treebench.datasets.simulation.scanners.airborne import _resolved


@pytest.mark.parametrize("index", range(6))
def test_points_agree_with_the_reference(index):
    sample = SimulatedAirbornePlots(side_m=20, points_per_m2=15)[index]
    cloud, trees = sample.cloud, sample.reference
    heights = cloud.xyz[:, 2] - trees.terrain.z_at(cloud.xyz)
    ground = cloud.fields["classification"] == 2
    assert len(cloud) / 20**2 == pytest.approx(15, rel=0.12)
    assert np.abs(heights[ground]).max() < 0.4
    assert not trees.tree_id[ground].any()
    assert heights[trees.tree_id == 0].max() < 2
    assert cloud.fields["return_number"].max() > 1
    assert (cloud.fields["return_number"] <= cloud.fields["number_of_returns"]).all()
    seen = trees.table["z"] - trees.terrain.z_at(trees.table[["x", "y"]].to_numpy())
    assert abs(np.median(seen - trees.table["height_m"])) < 1


def test_a_plot_depends_on_its_seed_and_its_forest_not_on_the_scanner():
    def plot(**settings):
        return SimulatedAirbornePlots(side_m=20, stands=("broadleaf",), **settings)[0]

    first = plot()
    assert np.array_equal(first.cloud.xyz, plot(count=1).cloud.xyz)
    assert set(plot(points_per_m2=4).reference.table["height_m"]) <= set(first.reference.table["height_m"])
    assert not set(plot(seed=1).reference.table["height_m"]) & set(first.reference.table["height_m"])


def test_close_hits_merge_and_faint_ones_are_lost():
    ranges, powers = np.array([[50.5, 50.0, 60.0, 70.0, np.inf]]), np.array([[0.04, 0.04, 0.01, 0.2, 1.0]])
    _, range_m, primitive, power = _resolved(ranges, np.array([[0, 1, 2, 3, -1]]), powers)
    assert (range_m.tolist(), primitive.tolist(), power.tolist()) == ([50, 70], [1, 3], [0.08, 0.2])
