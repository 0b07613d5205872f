import numpy as np
import pytest
import torch

from treebench.datasets import ConfigError
from treebench.methods.geometry.torch_backend import TorchBackend
from treebench.methods.geometry.torch_backend.eigen import principal_axes_of
from treebench.methods.geometry.torch_backend.tree import LeafTree


def awkward_cloud():
    """A lattice full of ties, a pile of copies, a line, a tight clump and far strays, at a UTM position."""
    rng = np.random.default_rng(0)
    parts = [
        rng.integers(0, 6, (250, 3)) * 0.25,
        np.full((120, 3), 0.5),
        np.linspace(0, 1, 60)[:, None] * [1, 2, 3],
        rng.normal(3, 1e-3, (150, 3)),
        rng.normal(0, 500, (7, 3)),
    ]
    return rng.permutation(np.concatenate(parts)) + np.array([500_000, 5_400_000, 300])


def every_result(backend, points, queries):
    return [
        *backend.nearest(points, queries, 9),
        *backend.within(points, queries, 0.5),
        backend.count_within(points, queries, 0.5),
        backend.covariance(points, queries, 9, None),
        backend.covariance(points, queries, None, 0.5),
        *backend.principal_axes(points, queries, 9, None),
        *backend.principal_axes(points, queries, None, 0.5),
    ]


@pytest.mark.parametrize("shift", [None, 0.125, 40.0])
@pytest.mark.parametrize(("count", "k"), [(1, 1), (2, 2), (25, 25), (49, 1), (587, 12), (587, 200)])
def test_searches_match_brute_force_with_ties_by_index(count, k, shift):
    points = awkward_cloud()[:count]
    queries = None if shift is None else points[::3] + shift
    squared = (((points if queries is None else queries)[:, None] - points) ** 2).sum(2)
    backend = TorchBackend("cpu")

    indices, distances = backend.nearest(points, queries, k)
    np.testing.assert_array_equal(indices, squared.argsort(1, kind="stable")[:, :k])
    np.testing.assert_allclose(distances, np.sqrt(np.sort(squared)[:, :k]), rtol=1e-6)
    expected = [np.cov((points[row] - points[row[0]]).T, bias=True) for row in indices if k > 1]
    if expected:
        np.testing.assert_allclose(backend.covariance(points, queries, k, None), expected, atol=1e-9)

    inside = squared <= 0.25
    offsets, members = backend.within(points, queries, 0.5)
    np.testing.assert_array_equal(np.diff(offsets), inside.sum(1))
    np.testing.assert_array_equal(members, inside.nonzero()[1])
    expected = [np.cov(points[row].T, bias=True) if row.sum() > 1 else np.zeros((3, 3)) for row in inside]
    np.testing.assert_allclose(backend.covariance(points, queries, None, 0.5), expected, atol=1e-9)


@pytest.mark.parametrize("budget", [300, 5000])
def test_chunking_changes_no_bit(budget):
    points = awkward_cloud()
    whole = every_result(TorchBackend("cpu"), points, points[:150])
    chunked = every_result(TorchBackend("cpu", budget), points, points[:150])
    for actual, expected in zip(chunked, whole, strict=True):
        np.testing.assert_array_equal(actual, expected)


@pytest.mark.parametrize("own_queries", [True, False])
def test_no_tensor_lands_on_the_default_device(own_queries):
    class DeviceLog(torch.overrides.TorchFunctionMode):
        def __torch_function__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            if isinstance(result, torch.Tensor):
                devices.add(result.device.type)
            return result

    devices = set()
    points = awkward_cloud()
    queries = None if own_queries else points[:50] + 0.1
    expected = every_result(TorchBackend("cpu"), points, queries)
    with torch.device("meta"), DeviceLog():
        results = every_result(TorchBackend("cpu", 20_000), points, queries)
    assert devices == {"cpu"}
    for actual, wanted in zip(results, expected, strict=True):
        np.testing.assert_array_equal(actual, wanted)


def test_a_pile_of_copies_is_not_compared_with_itself(monkeypatch):
    sizes = []
    offsets = LeafTree.offsets

    def recording(tree, queries, leaves):
        sizes.append(leaves.numel() * tree.leaf_size)
        return offsets(tree, queries, leaves)

    monkeypatch.setattr(LeafTree, "offsets", recording)
    indices, _ = TorchBackend("cpu", 10_000).nearest(np.ones((20_000, 3)), None, 5)
    assert (indices == np.arange(5)).all()
    assert max(sizes) <= 10_000
    assert sum(sizes) < 20_000 * 100


@pytest.mark.parametrize(
    "spectrum",
    [(3, 2, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1), (0, 0, 0), (1, 1e-9, 1e-12), (1, 1 - 1e-10, 0.5)],
)
@pytest.mark.parametrize("scale", [1e-20, 1.0, 1e12])
def test_eigen_solver_recovers_a_known_spectrum(spectrum, scale):
    rotations = np.linalg.qr(np.random.default_rng(1).normal(size=(200, 3, 3)))[0]
    rotations[0] = np.eye(3)
    matrices = rotations * spectrum @ rotations.transpose(0, 2, 1)
    matrices = (matrices + matrices.transpose(0, 2, 1)) / 2
    values, normals, directions = (a.numpy() for a in principal_axes_of(torch.from_numpy(matrices * scale)))
    np.testing.assert_allclose(values / scale, np.tile(spectrum, (200, 1)), atol=1e-13)
    for vectors, value in ((normals, spectrum[2]), (directions, spectrum[0])):
        np.testing.assert_allclose(np.einsum("nij,nj->ni", matrices, vectors), value * vectors, atol=1e-12)
        np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), 1)
        assert (vectors[:, 2] >= 0).all()


@pytest.mark.parametrize("device", ["abacus", "cuda:99", "meta"])
def test_an_unusable_device_is_a_config_error(device):
    with pytest.raises(ConfigError, match="device=cpu"):
        TorchBackend(device)
