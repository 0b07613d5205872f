import numpy as np
import pytest

UTM = np.array([512_345.678, 5_412_345.678, 321.0])


def _clouds():
    rng = np.random.default_rng(0)
    cube = rng.random((300, 3))
    lattice = np.stack(np.meshgrid(*[np.arange(7) / 8] * 3), axis=-1).reshape(-1, 3)
    clouds = {
        "cube": cube,
        "utm": cube + UTM,
        "quantised": np.round(cube * [1, 1, 0.1], 2) + UTM,
        "lattice": lattice,
        "duplicates": np.concatenate([np.repeat(cube[:3], 160, axis=0), np.repeat(cube[:30], 3, axis=0)]),
        "one_position": np.tile(UTM, (100, 1)),
        "collinear": cube[:, :1] * [1, 2, -3],
        "flat": cube * [1, 1, 0],
        "isolated": np.concatenate([cube, [[50, 0, 0], [0, -1e4, 0], [1e9, 1e9, 1e9]]]),
        "uneven": np.concatenate([cube[:100], 0.5 + 1e-5 * rng.random((400, 3)), cube[100:200] * 100]),
        "single": cube[:1],
        "pair": cube[:2],
    }
    return {name: rng.permutation(points) for name, points in clouds.items()}


CLOUDS = _clouds()


@pytest.fixture(params=CLOUDS)
def awkward_points(request):
    return CLOUDS[request.param].copy()


@pytest.fixture(params=["cpu", "torch:cpu"])
def device(request):
    return request.param


@pytest.fixture(params=["self", "queries"])
def queries(request, awkward_points):
    """None, or a mix of points of the cloud, points near it and points far from it."""
    if request.param == "self":
        return None
    near = awkward_points[:60] + np.random.default_rng(1).normal(0, 0.1, awkward_points[:60].shape)
    return np.concatenate([near, awkward_points[:20], np.repeat(near[:1], 40, axis=0), near[:2] + 500])


@pytest.fixture
def distances2(awkward_points, queries):
    """Squared distances from every query to every point."""
    sources = awkward_points if queries is None else queries
    x, y, z = (sources[:, None, axis] - awkward_points[:, axis] for axis in range(3))
    return x * x + y * y + z * z
