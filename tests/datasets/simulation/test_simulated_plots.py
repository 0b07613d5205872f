import numpy as np
import pytest

from treebench.datasets import ConfigError, SimulatedPlots

SMALL = {"side_m": 5, "stems_per_ha": 1600, "angular_step_deg": 0.6, "shrubs_per_m2": 0.1}


def test_the_bark_at_breast_height_has_the_listed_diameter_on_leaning_stems():
    sample = SimulatedPlots(**SMALL, leaning=1, forked=0)[0]
    trees = sample.reference
    assert len(trees.table) == 4 and set(sample.cloud.fields) == {"intensity"}
    assert trees.table.z.to_numpy() == pytest.approx(trees.terrain.z_at(trees.table[["x", "y"]].to_numpy()))
    for tree in trees.table.itertuples():
        curve = trees.stem_curves.query(f"tree_id == {tree.tree_id}")[["x", "y", "z"]].to_numpy()
        along_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1)))
        low, breast, high = np.array([np.interp([1.2, 1.3, 1.4], along_m, c) for c in curve.T]).T
        axis, xyz = (high - low) / 0.2, sample.cloud.xyz[trees.tree_id == tree.tree_id]
        band = xyz[np.abs((xyz - breast) @ axis) < 0.1] - breast
        assert 2 * np.median(np.linalg.norm(np.cross(band, axis), axis=1)) == pytest.approx(
            tree.dbh_m, abs=0.008
        )
        assert xyz[:, 2].max() - tree.z < tree.height_m + 0.1


def test_a_round_plot_with_a_thick_stem_repeats_exactly():
    first, second = (
        SimulatedPlots(**SMALL, shape="round", thick_stems=1, stations=1, count=n)[0] for n in (1, 2)
    )
    assert np.array_equal(first.cloud.xyz, second.cloud.xyz)
    assert np.hypot(*first.cloud.xyz[:, :2].T).max() <= 4.5
    assert np.hypot(*first.reference.surveyed_area.T) == pytest.approx(2.5)
    assert (first.reference.table.dbh_m > 0.95).sum() == 1


def test_a_plot_with_no_room_says_so():
    with pytest.raises(ConfigError, match="no room"):
        SimulatedPlots(**SMALL, thick_stems=40)[0]
