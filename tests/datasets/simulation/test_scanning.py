import numpy as np
import pytest

from treebench.datasets.simulation.scanners.caster import Beam, Caster
from treebench.datasets.simulation.scanners.sensor import Sensor
from treebench.datasets.simulation.scanners.terrestrial import TerrestrialScanner
from treebench.datasets.simulation.scene import Material, Scene, Surface, blades, cones

ORIGIN = np.zeros((1, 3))


def disc(x_m, radius_m=0.5, reflectance=0.4, turn_deg=0.0, y_m=0.0):
    turn = np.radians(turn_deg)
    across = radius_m * np.array([np.sin(turn), np.cos(turn), 0])
    surface = Surface(material=Material.LEAF, reflectance=reflectance)
    return blades([x_m, y_m, 0], across, [0, 0, radius_m], surface)


def pole(x_m, radius_m, relief_m=0.0):
    surface = Surface(material=Material.WOOD, reflectance=0.5, relief_m=relief_m)
    return cones([x_m, 0, -1], [x_m, 0, 1], radius_m, radius_m, surface)


def scan(scene, stations=ORIGIN, points=None, step_deg=0.05, registration_error_m=0.0, **sensor):
    scanner = TerrestrialScanner(
        sensor=Sensor(**sensor), angular_step_deg=step_deg, registration_error_m=registration_error_m
    )
    return scanner.scan(Caster(scene), stations, np.random.default_rng(0), points)


def shoot_along_x(scene, **sensor):
    return Sensor(**sensor).measure(Caster(scene), ORIGIN, np.eye(3)[:1], np.random.default_rng(0))


def test_a_pole_casts_a_shadow_of_the_right_width():
    returns = scan(Scene.joined([pole(5, 0.1), disc(10)]))
    on_disc = returns.xyz[returns.primitive == 1]
    assert abs(on_disc[:, 1]).min() == pytest.approx(10 * np.tan(np.arcsin(0.1 / 5)), abs=0.01)


def test_a_second_station_fills_the_shadow():
    returns = scan(Scene.joined([pole(5, 0.1), disc(10)]), np.array([[0, 0, 0], [0, 4.0, 0]]))
    assert abs(returns.xyz[returns.primitive == 1, 1]).min() < 0.01


@pytest.mark.parametrize("range_m", [5, 10, -20])
def test_density_falls_with_the_square_of_range(range_m):
    expected = np.pi * 0.5**2 / (range_m * np.radians(0.05)) ** 2
    assert len(scan(disc(range_m))) == pytest.approx(expected, rel=0.02)


def test_a_budget_thins_all_round_and_keeps_the_density_law():
    returns = scan(Scene.joined([disc(5), disc(-10)]), points=5000)
    assert len(np.unique(returns.xyz, axis=0)) == 5000
    assert (returns.primitive == 0).mean() == pytest.approx(0.8, abs=0.02)


def test_a_budget_above_the_full_scan_adds_nothing():
    assert np.array_equal(scan(disc(10), points=10**6).xyz, scan(disc(10)).xyz)


def test_range_noise_has_its_deviation_and_lies_along_the_beam():
    exact, noisy = scan(disc(10)).xyz, scan(disc(10), range_noise_m=0.01).xyz
    assert (noisy[:, 0].mean(), noisy[:, 0].std()) == pytest.approx((10, 0.01), abs=3e-4)
    assert np.cross(noisy, exact) == pytest.approx(0, abs=1e-9)


def test_relief_has_its_deviation():
    xyz = scan(pole(5, 0.5, relief_m=0.01)).xyz
    facing = xyz[abs(xyz[:, 1]) < 0.15]
    assert np.hypot(facing[:, 0] - 5, facing[:, 1]).std() == pytest.approx(0.01, rel=0.15)


def test_registration_error_moves_each_station_as_a_whole():
    returns = scan(disc(10), np.zeros((100, 3)), step_deg=0.5, registration_error_m=0.01)
    x_m = returns.xyz[:, 0].reshape(100, -1)
    assert x_m.mean(axis=1).std() == pytest.approx(0.01, rel=0.2)
    assert x_m.std(axis=1).max() < 0.001


@pytest.mark.parametrize(
    ("target", "sensor", "intensity"),
    [
        (disc(10), {}, 0.4),
        (disc(10, reflectance=0.8), {}, 0.8),
        (disc(20), {}, 0.1),
        (disc(10, turn_deg=60), {}, 0.2),
        (disc(20, turn_deg=60), {"range_exponent": 1, "angle_exponent": 2}, 0.05),
    ],
)
def test_intensity_follows_reflectance_range_and_incidence(target, sensor, intensity):
    assert shoot_along_x(target, **sensor).intensity == pytest.approx([intensity])


@pytest.mark.parametrize(("gap_m", "range_m", "intensity"), [(0.06, 10.03, 0.4), (1.0, 10.0, 0.2)])
def test_a_beam_split_by_an_edge_mixes_only_with_a_close_background(gap_m, range_m, intensity):
    scene = Scene.joined([disc(10, y_m=0.5), disc(10 + gap_m)])
    returns = shoot_along_x(scene, beam=Beam(divergence_rad=0.001, rays=200))
    assert returns.xyz[0, 0] == pytest.approx(range_m, abs=0.002)
    assert returns.intensity[0] == pytest.approx(intensity, abs=0.01)
