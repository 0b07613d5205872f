import numpy as np
import pytest
from scipy.spatial import KDTree

from treebench.datasets import SimulatedSkeletons, Skeleton
from treebench.datasets.simulation.sets.skeletons import Zhao2026Firs, _as_cylinders, _main_branches
from treebench.datasets.types.branches import branches_of
from treebench.datasets.types.volumes import wood_summary


def test_the_reference_drops_short_and_thin_branches_with_all_they_carry():
    xyz = [[0, 0, 0], [0, 0, 1], [0, 0, 2], [0.5, 0, 1], [0, 2, 1], [-1, 0, 1], [-2, 0, 1], [3, 0, 1]]
    radius_m = [0.1, 0.1, 0.1, 0.05, 0.01, 0.02, 0.001, 0.05]
    whole = Skeleton(xyz, [-1, 0, 1, 1, 1, 1, 5, 3], radius_m, [0, 0, 0, 1, 1, 1, 1, 2])
    kept = _main_branches(whole, 1.0, 0.03)
    assert (kept.xyz == whole.xyz[[0, 1, 2, 5, 6]]).all()
    assert list(kept.parent) == [-1, 0, 1, 1, 3]
    assert (kept.unscored.xyz == whole.xyz[[1, 3, 4, 7]]).all()
    assert list(kept.unscored.parent) == [-1, 0, 0, 1]


@pytest.mark.parametrize(("scanner", "scatter_m"), [("terrestrial", (0, 0.008)), ("backpack", (0.015, 0.03))])
def test_the_bole_is_scanned_round_its_reference_with_the_scanner_s_noise(scanner, scatter_m):
    sample = SimulatedSkeletons(kinds=("fir",), scanner=scanner, points=5000)[0]
    stem, xyz = sample.reference.order == 0, sample.cloud.xyz
    bole, axis = xyz[xyz[:, 2] < 8], sample.reference.xyz[stem]
    x, y, radius_m = (
        np.interp(bole[:, 2], axis[:, 2], v) for v in (*axis.T[:2], sample.reference.radius_m[stem])
    )
    error_m = np.hypot(bole[:, 0] - x, bole[:, 1] - y) - radius_m
    assert abs(error_m.mean()) < 0.01
    assert scatter_m[0] < error_m.std() < scatter_m[1]
    assert np.median(KDTree(xyz).query(sample.reference.xyz[~stem])[0]) < 0.2


def test_the_firs_have_the_published_sizes_and_branch_counts():
    tree = Zhao2026Firs(seed=1, points=200)[0].reference
    branches, stem = branches_of(tree), tree.order == 0
    assert len(branches) == 1 + 36
    assert tree.xyz[:, 2].max() == pytest.approx(22.83)
    assert branches.path_xyz[branches.start[branches.order == 1], 2].min() == pytest.approx(12.09)
    assert 2 * np.interp(1.3, tree.xyz[stem, 2], tree.radius_m[stem]) == pytest.approx(0.34, abs=0.01)


def test_the_reference_holds_the_volume_of_the_tapering_wood():
    cone = _as_cylinders(Skeleton([(0, 0, 0), (0, 0, 1), (0, 0, 3)], [-1, 0, 1], [0.3, 0.2, 0], [0, 0, 0]))
    assert wood_summary(cone)["volume_m3"] == pytest.approx(np.pi * 0.3**2)
