import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial import cKDTree

from treebench.datasets.errors import ConfigError, InputError
from treebench.methods import geometry
from treebench.methods.geometry import devices

NOTHING = np.empty((0, 3))


def test_nearest_match_brute_force_with_ties_to_the_lower_index(awkward_points, queries, distances2, device):
    ranking = np.argsort(distances2, axis=1, kind="stable")
    for k in (1, 20, 75):
        indices, distances_m = geometry.nearest_neighbours(awkward_points, k, queries=queries, device=device)
        np.testing.assert_array_equal(indices, ranking[:, :k])
        np.testing.assert_allclose(distances_m, np.take_along_axis(distances2, indices, 1) ** 0.5, rtol=1e-6)


@pytest.mark.parametrize("radius_m", [0, 0.125, 0.8])
def test_balls_match_brute_force(awkward_points, queries, distances2, device, radius_m):
    inside = distances2 <= radius_m**2
    offsets, indices = geometry.radius_neighbours(awkward_points, radius_m, queries=queries, device=device)
    counts = geometry.count_neighbours(awkward_points, radius_m, queries=queries, device=device)
    np.testing.assert_array_equal(counts, inside.sum(axis=1))
    np.testing.assert_array_equal(np.diff(offsets), counts)
    np.testing.assert_array_equal(indices, inside.nonzero()[1])


@pytest.mark.parametrize(("device", "count"), [("cpu", 15_000), ("torch:cpu", 2_000)])
def test_a_large_uneven_cloud_matches_scipy(device, count):
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.normal(size=(count, 3)) ** 3, 1 + 1e-5 * rng.random((count // 5, 3))])
    tree = cKDTree(points)
    np.testing.assert_array_equal(
        geometry.nearest_neighbours(points, 12, device=device)[0], tree.query(points, 12)[1]
    )
    np.testing.assert_array_equal(
        geometry.count_neighbours(points, 0.1, device=device),
        tree.query_ball_point(points, 0.1, return_length=True),
    )


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    points = np.random.default_rng(0).random((30_000, 3))
    results = []
    for threads in (1, 3):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        results.append(
            [geometry.neighbourhood_covariance(points, **size) for size in ({"k": 9}, {"radius_m": 0.05})]
        )
    np.testing.assert_array_equal(*results)


def test_k_is_capped_at_the_number_of_points(device):
    points = np.random.default_rng(0).random((300, 3))
    indices, _ = geometry.nearest_neighbours(points, 1000, device=device)
    np.testing.assert_array_equal(indices, cKDTree(points).query(points, 300)[1])


def test_spacing_ignores_duplicates_and_outliers(device):
    grid = np.stack(np.meshgrid(np.arange(30), np.arange(30), [0]), axis=-1).reshape(-1, 3) * 0.02
    points = np.concatenate([np.repeat(grid, 40, axis=0), [[1e6, 0, 0]]])
    assert geometry.point_spacing_m(points, device=device) == pytest.approx(0.02)
    assert geometry.point_spacing_m(np.ones((5, 3)), device=device) == 0


def test_empty_input(device):
    some = np.ones((2, 3))
    assert geometry.nearest_neighbours(NOTHING, 3, device=device)[0].shape == (0, 0)
    assert geometry.nearest_neighbours(NOTHING, 3, queries=some, device=device)[0].shape == (2, 0)
    assert geometry.nearest_neighbours(some, 3, queries=NOTHING, device=device)[0].shape == (0, 2)
    assert geometry.radius_neighbours(NOTHING, 1, queries=some, device=device)[0].tolist() == [0, 0, 0]
    assert geometry.count_neighbours(NOTHING, 1, queries=some, device=device).tolist() == [0, 0]
    assert geometry.neighbourhood_covariance(NOTHING, k=3, device=device).shape == (0, 3, 3)
    assert geometry.local_shape(NOTHING, k=3, queries=some, device=device).linearity.tolist() == [0, 0]
    assert geometry.neighbour_graph(NOTHING, 3, device=device).shape == (0, 0)
    assert geometry.point_spacing_m(NOTHING, device=device) == 0


def test_any_numeric_layout_is_accepted(device):
    points = np.asfortranarray([[0, 0, 0], [3, 4, 0], [9, 9, 9]], dtype=np.int16)
    points.flags.writeable = False
    assert geometry.nearest_neighbours(points, np.int64(2), device=device)[1][0].tolist() == [0, 5]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.ones((4, 2)), "shape"),
        ([[0, 0, 0], [0, np.nan, 0]], "row 1"),
        ([[np.inf] * 3], "finite"),
        ("a", "numbers"),
    ],
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(InputError, match=message):
        geometry.nearest_neighbours(points, 1)
    with pytest.raises(InputError, match="queries"):
        geometry.count_neighbours(np.ones((1, 3)), 1, queries=points)


@pytest.mark.parametrize(
    "settings",
    [{}, {"k": 3, "radius_m": 1}, {"k": 0}, {"k": 2.5}, {"k": True}, {"radius_m": -1}, {"radius_m": np.nan}],
)
def test_bad_neighbourhoods_are_refused(settings):
    with pytest.raises(ConfigError):
        geometry.local_shape(np.ones((4, 3)), **settings)


@pytest.mark.parametrize("name", ["gpu", "cuda:", "cuda:99", None])
def test_unknown_or_absent_devices_are_refused(name):
    with pytest.raises(ConfigError, match="cpu"):
        geometry.nearest_neighbours(NOTHING, 1, device=name)


@pytest.mark.skipif(devices._has_gpu_driver(), reason="with a GPU driver, auto has to ask torch")
def test_auto_does_not_import_torch_without_a_gpu_driver(tmp_path):
    code = (
        "import sys; from treebench.methods.geometry import count_neighbours;"
        "count_neighbours([], 1); sys.exit('torch' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
