import re
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from omegaconf import OmegaConf

from treebench.datasets import ConfigError, InputError, PointCloud, write_cloud
from treebench.datasets.simulation.scanners.caster import Beam, Caster
from treebench.datasets.simulation.scanners.sensor import Sensor
from treebench.datasets.simulation.scene import Material, Surface, blades
from treebench.methods.stalk_leaf import Yang2022, fit_intensity_polynomials

SCANNER = (500_000.0, 3_500_000.0, 12.0)
POSES = [(10, angle) for angle in range(0, 81, 10)] + [(r, 0) for r in (4, 5, 6, 7, 8, 12, 14, 16, 18, 20)]


def scan_panels(poses, **response):
    """A disc of 30 cm at each range and angle. Beams overhang its rim, which dims those points."""
    sensor = Sensor(
        beam=Beam(diameter_m=0.006, divergence_rad=0.0003, rays=7),
        range_noise_m=0.002,
        intensity_noise=0.08,
        **response,
    )
    rng = np.random.default_rng(1)
    y, z = np.mgrid[-0.16:0.16:0.004, -0.16:0.16:0.008].reshape(2, -1)
    for range_m, angle_deg in poses:
        across = 0.15 * np.array([np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg)), 0])
        panel = blades(
            [range_m, 0, 0], across, [0, 0, 0.15], Surface(material=Material.LEAF, reflectance=0.5)
        )
        aims = np.column_stack([np.full_like(y, range_m), y, z])
        returns = sensor.measure(
            Caster(panel), np.zeros(3), aims / np.linalg.norm(aims, axis=1)[:, None], rng
        )
        yield PointCloud.from_coordinates(
            returns.xyz + SCANNER, fields={"intensity": (1e4 * returns.intensity).astype(np.uint16)}
        )


@pytest.mark.parametrize(("angle_exponent", "range_exponent"), [(1, 2), (0.5, 1)])
def test_fit_recovers_the_sensors_response(angle_exponent, range_exponent):
    panels = list(scan_panels(POSES, angle_exponent=angle_exponent, range_exponent=range_exponent))
    fit = fit_intensity_polynomials(panels, scanner_position=SCANNER)
    angle_deg, range_m = np.linspace(0, 75, 50), np.linspace(4, 20, 50)
    by_angle = np.cos(np.radians(angle_deg)) ** angle_exponent
    assert polyval(angle_deg, fit["angle_coefficients"]) == pytest.approx(by_angle, rel=0.04)
    by_range = 5000 * (10 / range_m) ** range_exponent
    assert polyval(range_m, fit["range_coefficients"]) == pytest.approx(by_range, rel=0.04)
    assert fit["max_incidence_deg"] == 60
    assert fit["calibrated_range_m"] == pytest.approx([4, 20], abs=0.05)


@pytest.mark.parametrize("poses", [POSES[:9], POSES[9:], [(4 + 2 * i, 10 * i) for i in range(9)]])
def test_poses_that_cannot_tell_angle_from_range_are_refused(poses):
    with pytest.raises(InputError, match="do not fix the polynomials"):
        fit_intensity_polynomials(list(scan_panels(poses)), scanner_position=SCANNER)


def test_unusable_scans_are_refused():
    xyz = np.random.default_rng(0).random((100, 3))
    for panels, message in [
        ([], "no calibration scans"),
        ([PointCloud(xyz)], "intensity"),
        ([PointCloud(xyz, fields={"intensity": xyz[:, 0]})], "not flat"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_intensity_polynomials(panels, scanner_position=SCANNER)
    with pytest.raises(ConfigError, match="degree"):
        fit_intensity_polynomials([], scanner_position=SCANNER, angle_degree=0)


def test_the_manuals_example_goes_from_files_to_a_method(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("panels").mkdir()
    for index, panel in enumerate(scan_panels(POSES)):
        write_cloud(
            Path(f"panels/{index}.laz"),
            PointCloud(panel.frame.to_source(panel.xyz) - SCANNER, fields=panel.fields),
        )
    page = (Path(__file__).parents[3] / "docs/methods/stalk_leaf/yang2022.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    config = OmegaConf.to_container(OmegaConf.load("my_scanner.yaml"))
    method = Yang2022(**{key: value for key, value in config.items() if key != "_target_"})
    assert polyval(60, method.angle_coefficients) == pytest.approx(0.5, abs=0.02)
    near, far = polyval([5, 10], method.range_coefficients)
    assert near / far == pytest.approx(4, rel=0.04)
