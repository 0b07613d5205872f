import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.leaf_wood import Linearity


def test_a_line_is_wood_and_a_sheet_is_leaf():
    line = np.arange(300)[:, None] * [0, 0, 0.01] + [5, 0, 0]
    sheet = np.argwhere(np.ones((40, 40, 1))) * 0.01
    labels = Linearity().predict(PointCloud(np.concatenate([line, sheet]))).labels
    assert labels[:300].all()
    assert not labels[300:].reshape(40, 40)[8:-8, 8:-8].any()


@pytest.mark.parametrize(("threshold", "label"), [(0.74, 1), (0.76, 0)])
def test_threshold_on_a_cross_of_linearity_three_quarters(threshold, label):
    cross = PointCloud(np.array([[2, 0, 0], [-2, 0, 0], [0, 1, 0], [0, -1, 0]]))
    assert Linearity(threshold=threshold).predict(cross).labels.tolist() == [label] * 4


@pytest.mark.parametrize("count", [0, 1, 50])
def test_points_without_extent_are_leaf(count):
    assert Linearity().predict(PointCloud(np.ones((count, 3)))).labels.tolist() == [0] * count
