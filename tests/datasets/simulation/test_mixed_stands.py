import numpy as np
import pytest

from treebench.datasets import AssembledPlots, InputError, SimulatedStands


@pytest.fixture
def stock(tmp_path):
    """A pole of 30 m, far from the origin."""
    z = np.linspace(0, 30, 3000)
    np.savetxt(tmp_path / "pole.xyz", np.column_stack([0.1 * np.cos(90 * z), 0.1 * np.sin(90 * z), z]) + 500)
    return {"tree_folder": tmp_path, "trees": ("pole.xyz",), "side_m": 8, "stems_per_ha": 2500}


def test_assembled_trees_stand_on_the_ground_in_two_storeys(stock):
    sample = AssembledPlots(**stock)[0]
    xyz, trees = sample.cloud.xyz, sample.reference
    assert sample.simulated
    assert sample.name.startswith("assembled")
    assert len(trees.table) == 16
    assert trees.table.height_m.min() < 0.7 * trees.table.height_m.max()
    for tree in trees.table.itertuples():
        own = xyz[trees.tree_id == tree.tree_id]
        foot = own[own[:, 2].argmin()]
        assert np.abs(foot[:2]).max() < 4.2
        assert np.linalg.norm(xyz[trees.tree_id == 0] - foot, axis=1).min() < 0.2


def test_an_assembled_plot_depends_on_its_seed_and_its_files_alone(stock):
    digest = AssembledPlots(**stock).sample_digest(1)
    assert np.array_equal(AssembledPlots(**stock)[1].cloud.xyz, AssembledPlots(**stock, count=2)[1].cloud.xyz)
    assert AssembledPlots(**stock, count=2).sample_digest(1) == digest
    assert AssembledPlots(**stock, seed=1).sample_digest(1) != digest
    np.savetxt(stock["tree_folder"] / "pole.xyz", np.random.default_rng(0).random((50, 3)))
    assert AssembledPlots(**stock).sample_digest(1) != digest


def test_a_missing_tree_is_named_with_the_way_to_get_it(tmp_path):
    with pytest.raises(InputError, match=r"oak\.laz.*treebench download"):
        AssembledPlots(tree_folder=tmp_path, trees=("oak.laz",))[0]


def test_a_uav_sees_crowns_far_better_than_stems():
    sample = SimulatedStands(side_m=6, points_per_m2=200, leaf_off=0)[0]
    xyz, trees = sample.cloud.xyz, sample.reference
    assert len(xyz) / 10**2 == pytest.approx(200, rel=0.2)
    tallest = trees.table.loc[trees.table.height_m.idxmax()]
    shares = (xyz[trees.tree_id == tallest.tree_id, 2] - tallest.z) / tallest.height_m
    assert shares.max() == pytest.approx(1, abs=0.05)
    assert (shares < 0.1).mean() < 0.02
    assert (trees.tree_id == -1).any()
