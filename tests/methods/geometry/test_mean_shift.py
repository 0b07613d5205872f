import numpy as np
import pytest
import torch

from treebench.methods.geometry.modes import mean_shift, mean_shift_step


def printed_equations(points, seed, radius_m, height_m):
    """Equations 1 to 4 of Li et al. (2021), term by term."""
    offsets = points - seed
    across = np.hypot(offsets[:, 0], offsets[:, 1]) / radius_m
    above_floor, below_ceiling = offsets[:, 2] + height_m / 4, height_m / 2 - offsets[:, 2]
    dist = np.minimum(above_floor, below_ceiling) / (3 * height_m / 8)
    weights = np.where((across <= 1) & (dist >= 0), np.exp(-0.5 * across**2) * (1 - (1 - dist) ** 2), 0)
    return weights @ offsets / weights.sum() if weights.any() else np.zeros(3)


def cones():
    rng = np.random.default_rng(0)
    xy = rng.uniform(-2, 2, (2, 800, 2))
    points = np.dstack([xy, 10 - 2 * np.linalg.norm(xy, axis=2)])
    return np.concatenate([points[0], points[1] + (5, 0, 3)])


def test_a_step_follows_the_printed_equations(awkward_points, device):
    seeds = np.concatenate([awkward_points[:40] + 0.013, awkward_points[:2] + 500])
    expected = [printed_equations(awkward_points, seed, 0.31, 0.83) for seed in seeds]
    np.testing.assert_allclose(
        mean_shift_step(awkward_points, 0.31, 0.83, device)(seeds), expected, atol=1e-9
    )


def test_seeds_climb_to_the_top_of_their_own_cone(device):
    points = cones()
    modes, reached = mean_shift(points, points, 1.5, 6, device=device)
    assert len(modes) == 2
    np.testing.assert_allclose(modes[reached[[0, -1]], :2], [[0, 0], [5, 0]], atol=0.3)
    assert modes[reached[0], 2] > np.quantile(points[:800, 2], 0.7)
    assert (reached[:800] == reached[0]).mean() > 0.9


def test_back_ends_agree_and_no_tensor_lands_on_the_default_device():
    class DeviceLog(torch.overrides.TorchFunctionMode):
        def __torch_function__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            if isinstance(result, torch.Tensor):
                devices.add(result.device.type)
            return result

    devices, points = set(), cones()
    expected_modes, expected_reached = mean_shift(points, points, 0.8, 3, device="cpu")
    with torch.device("meta"), DeviceLog():
        modes, reached = mean_shift(points, points, 0.8, 3, device="torch:cpu")
    assert devices == {"cpu"}
    np.testing.assert_array_equal(reached, expected_reached)
    np.testing.assert_allclose(modes, expected_modes, atol=1e-9)


@pytest.mark.parametrize(("point_count", "seed_count"), [(0, 1), (5, 0)])
def test_without_points_seeds_stay_and_without_seeds_there_is_no_mode(point_count, seed_count, device):
    seeds = np.ones((seed_count, 3))
    np.testing.assert_array_equal(mean_shift(cones()[:point_count], seeds, 1, 1, device=device)[0], seeds)
