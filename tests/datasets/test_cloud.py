import numpy as np
import pytest

from treebench.datasets import InputError, PointCloud, PointLabels, Sample, Skeleton


def test_y_up_millimetres_become_z_up_metres_and_go_back():
    source = np.array([[0, 0, 0], [1000, 0, 0], [0, 2000, 0], [0, 0, 3000]], dtype=float)
    cloud = PointCloud.from_coordinates(source, units="mm", up="y")
    edges = cloud.xyz[1:] - cloud.xyz[0]
    np.testing.assert_allclose(edges, [[1, 0, 0], [0, 0, 2], [0, -3, 0]])
    assert np.linalg.det(edges) > 0  # turned, not mirrored
    np.testing.assert_allclose(cloud.frame.to_source(cloud.xyz), source, atol=1e-9)


def test_a_utm_offset_leaves_local_coordinates_identical():
    near = np.round(np.random.default_rng(0).uniform(0, 30, (500, 3)), 4)
    far = near + np.array([478_000.25, 5_427_000.5, 300])
    assert np.array_equal(PointCloud.from_coordinates(near).xyz, PointCloud.from_coordinates(far).xyz)


def test_normalized_heights_are_kept():
    assert PointCloud.from_coordinates([[0, 0, 1.1], [0, 0, 1.5]], normalized=True).xyz[:, 2].tolist() == [
        1.1,
        1.5,
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PointCloud(np.zeros((4, 2))), "shape"),
        (lambda: PointCloud([[0, 0, np.nan]]), "NaN"),
        (lambda: PointCloud(np.zeros((4, 3)), fields={"intensity": np.zeros(3)}), "intensity"),
        (lambda: PointLabels([1, 2]), "1 or 0"),
        (lambda: Skeleton(np.zeros((2, 3)), [1, -1], [1, 1], [0, 0]), "after its parent"),
        (
            lambda: Sample(name="a", group="a", cloud=PointCloud([[0, 0, 0]]), reference=PointLabels([1, 0])),
            "1 points",
        ),
    ],
)
def test_inconsistent_arrays_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
