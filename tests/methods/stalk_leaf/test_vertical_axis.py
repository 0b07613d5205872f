import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.stalk_leaf import VerticalAxis


@pytest.mark.parametrize("scale", [0.1, 2.4])
def test_stalk_is_a_cylinder_on_the_base_at_any_scale(scale):
    stalk = np.linspace([0, 0, 0], [0, 0, 1], 50)
    leaf = np.linspace([0.001, 0, 0.6], [0.401, 0, 0.6], 201)  # most points, so the median is off the axis
    labels = VerticalAxis().predict(PointCloud(scale * np.vstack([stalk, leaf]) + [3, 4, 5])).labels
    assert labels[:50].all()
    assert np.array_equal(labels[50:], leaf[:, 0] < 0.05)
