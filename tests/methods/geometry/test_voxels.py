import numpy as np
import pytest

from treebench.datasets.errors import ConfigError
from treebench.methods.geometry import voxel_thin
from treebench.methods.geometry.ordering import spatial_order


@pytest.mark.parametrize("voxel_m", [1e-12, 0.2])
def test_voxels_match_numpy(awkward_points, voxel_m):
    centroids, voxel_of_point = voxel_thin(awkward_points, voxel_m)
    cells, expected = np.unique(np.floor(awkward_points / voxel_m), axis=0, return_inverse=True)
    assert len(centroids) == len(cells) == len(set(zip(voxel_of_point, expected.ravel(), strict=True)))
    means = [awkward_points[voxel_of_point == voxel].mean(axis=0) for voxel in range(len(cells))]
    np.testing.assert_allclose(centroids, means, rtol=1e-13, atol=1e-13)


def test_no_points_give_no_voxels():
    centroids, voxel_of_point = voxel_thin(np.empty((0, 3)), 1)
    assert (centroids.shape, voxel_of_point.shape) == ((0, 3), (0,))


def test_a_voxel_needs_a_size():
    with pytest.raises(ConfigError, match="voxel_m"):
        voxel_thin(np.ones((2, 3)), 0)


def test_spatial_order_does_not_depend_on_the_input_order(awkward_points):
    order, backwards = spatial_order(awkward_points), awkward_points[::-1]
    assert sorted(order) == list(range(len(awkward_points)))
    np.testing.assert_array_equal(awkward_points[order], backwards[spatial_order(backwards)])


def test_spatial_order_keeps_neighbours_together_despite_an_outlier():
    points = np.concatenate([np.random.default_rng(0).random((8000, 3)), [[1e15, 0, 0]]])
    steps_m = np.linalg.norm(np.diff(points[spatial_order(points)], axis=0), axis=1)
    assert np.median(steps_m) < 0.07  # The mean spacing is 0.05; in random order the median step is 0.66.
