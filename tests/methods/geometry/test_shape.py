import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from treebench.methods import geometry
from treebench.methods.geometry.cpu import axes_of_covariance
from treebench.methods.geometry.groups import group_shape

FEATURES = ("linearity", "planarity", "sphericity", "verticality", "curvature")


def covariance_of(points):
    return np.cov((points - points[0]).T, bias=True) if len(points) > 1 else np.zeros((3, 3))


def assert_axes_fit(covariance, eigenvalues, normals, directions):
    expected = np.linalg.eigvalsh(covariance)[:, ::-1]
    tolerance = 1e-6 * expected[:, :1]
    assert (np.abs(eigenvalues - expected) <= tolerance).all()
    assert (eigenvalues >= 0).all() and (np.diff(eigenvalues) <= 0).all()
    for axes, values in ((normals, expected[:, 2:]), (directions, expected[:, :1])):
        np.testing.assert_allclose(np.linalg.norm(axes, axis=1), 1, atol=1e-6)
        assert (axes[:, 2] >= 0).all()
        assert (np.abs(np.einsum("mij,mj->mi", covariance, axes) - values * axes) <= tolerance).all()


@pytest.mark.parametrize("size", [{"k": 20}, {"radius_m": 0.4}], ids=str)
def test_covariance_and_axes_match_numpy(awkward_points, queries, distances2, device, size):
    rows = slice(None, None, 1 + len(distances2) // 150)
    members = distances2[rows].argsort(kind="stable")[:, :20] if "k" in size else distances2[rows] <= 0.4**2
    expected = np.array([covariance_of(awkward_points[member]) for member in members])
    covariance = geometry.neighbourhood_covariance(awkward_points, queries=queries, device=device, **size)
    tolerance = 1e-9 * np.trace(expected, axis1=1, axis2=2)[:, None, None] + 1e-15
    assert (np.abs(covariance[rows] - expected) <= tolerance).all()
    shape = geometry.local_shape(awkward_points, queries=queries, device=device, **size)
    assert_axes_fit(covariance, shape.eigenvalues, shape.normals, shape.directions)
    for name in FEATURES:
        assert (getattr(shape, name) >= 0).all() and (getattr(shape, name) <= 1).all()
        assert not getattr(shape, name)[rows][~expected.any(axis=(1, 2))].any()


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
@pytest.mark.parametrize(
    "values",
    [
        (1, 0, 0),
        (1, 1, 0),
        (1, 1, 1),
        (1, 1e-9, 1e-11),
        (1, 1 - 1e-9, 1 - 2e-9),
        (1, 1, 1 - 1e-13),
        (3, 2, 1),
    ],
)
def test_the_solver_is_accurate_at_repeated_eigenvalues(values, scale):
    turns = np.concatenate([Rotation.random(300, 0).as_matrix(), Rotation.create_group("O").as_matrix()])
    covariance = turns * np.multiply(values, scale) @ turns.transpose(0, 2, 1)
    eigenvalues, normals, directions = axes_of_covariance(covariance)
    assert_axes_fit(covariance, eigenvalues, normals, directions)
    np.testing.assert_allclose(eigenvalues / scale, np.tile(values, (len(turns), 1)), rtol=1e-6, atol=1e-14)
    np.testing.assert_allclose((normals * directions).sum(axis=1), 0, atol=1e-6)


def test_features_of_a_box_of_known_size(device):
    corners = np.array([[x, y, z] for x in (-4, 4) for y in (-2, 2) for z in (-1, 1)])
    shape = geometry.local_shape(corners, k=8, device=device)
    features = [getattr(shape, name)[0] for name in FEATURES]
    assert features == pytest.approx([12 / 16, 3 / 16, 1 / 16, 1, 1 / 21])
    assert np.abs(shape.directions[0]) == pytest.approx([1, 0, 0], abs=1e-6)


def test_group_shape_matches_numpy(awkward_points):
    labels = np.resize([3, 0, -1, 1], len(awkward_points))
    counts, centroids, shape = group_shape(awkward_points, labels)
    groups = [awkward_points[labels == label] for label in range(4)]
    assert counts.tolist() == [len(group) for group in groups]
    expected = [group.mean(axis=0) if len(group) else np.zeros(3) for group in groups]
    np.testing.assert_allclose(centroids, expected, rtol=1e-12, atol=1e-12)
    covariance = np.array([covariance_of(group) for group in groups])
    assert_axes_fit(covariance, shape.eigenvalues, shape.normals, shape.directions)


def test_group_shape_of_nothing():
    assert group_shape(np.empty((0, 3)), []).centroids.shape == (0, 3)
