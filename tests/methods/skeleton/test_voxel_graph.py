import numpy as np
import pytest

from treebench.datasets import PointCloud, UnsuitableCloudError
from treebench.methods.skeleton import VoxelGraph

STEM = np.linspace([0, 0, 0], [0, 0, 6], 600)


def test_it_keeps_a_branch_drops_a_spur_and_bridges_a_gap():
    branch, spur = np.linspace([0, 0, 4], [2, 0, 4], 200), np.linspace([0, 0, 1], [0, 0.18, 1], 20)
    stem = np.vstack([STEM[np.abs(STEM[:, 2] - 2.5) > 0.4], STEM + np.array([0, 0, 6])])
    skeleton = VoxelGraph(voxel_m=0.1).predict(PointCloud(np.vstack([stem, branch, spur])))
    lengths_m = np.linalg.norm(skeleton.xyz[1:] - skeleton.xyz[skeleton.parent[1:]], axis=1)
    assert (skeleton.parent < 0).sum() == 1
    assert np.bincount(skeleton.order[1:], lengths_m) == pytest.approx([12, 2], abs=0.2)
    assert skeleton.xyz[:, 1].max() < 0.1


def test_a_line_of_duplicates_is_one_stem():
    skeleton = VoxelGraph().predict(PointCloud(np.repeat(STEM[::15], 3, axis=0)))
    assert list(skeleton.parent) == list(range(-1, 39))


def test_a_cloud_inside_one_voxel_is_refused():
    with pytest.raises(UnsuitableCloudError, match="voxel_m"):
        VoxelGraph(voxel_m=10).predict(PointCloud(STEM))
