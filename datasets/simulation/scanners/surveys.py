"""The instruments that scan a single tree from the ground, and where they are put."""

import numpy as np

from ...arrays import Floats
from ..plants.habits import Form
from .caster import Beam
from .sensor import Sensor
from .terrestrial import TerrestrialScanner, stations_around

_INTENSITY_NOISE = 0.08
_POSES = 60
_LANE_LENGTH_M, _LANE_GAP_M = 24.0, 8.0


def tripod_scanner(angular_step_deg: float = 0.02, range_noise_m: float = 0.004) -> TerrestrialScanner:
    beam = Beam(diameter_m=0.005, divergence_rad=0.0003, rays=4)
    sensor = Sensor(beam=beam, range_noise_m=range_noise_m, intensity_noise=_INTENSITY_NOISE)
    return TerrestrialScanner(sensor=sensor, angular_step_deg=angular_step_deg, registration_error_m=0.002)


def backpack_scanner() -> TerrestrialScanner:
    """A coarse, noisy sweep, to be made from each pose of a walk. Each pose has its own error."""
    beam = Beam(diameter_m=0.01, divergence_rad=0.003, rays=4)
    sensor = Sensor(beam=beam, range_noise_m=0.03, intensity_noise=_INTENSITY_NOISE)
    return TerrestrialScanner(sensor=sensor, angular_step_deg=0.2, registration_error_m=0.005)


def stations_for_tree(form: Form, count: int, rng: np.random.Generator) -> Floats:
    return stations_around(count, form.height_m * (form.crown_radius + rng.uniform(0.05, 0.4)) + 2, rng)


def walked_path(rng: np.random.Generator) -> Floats:
    """(poses, 3) places on an S of three lanes. The origin lies between two lanes, 2 m or more from each."""
    corners = np.array([[-1, -1], [1, -1], [1, 0], [-1, 0], [-1, 1], [1, 1]]) * [
        _LANE_LENGTH_M / 2,
        _LANE_GAP_M,
    ]
    walked_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
    pace = np.cumsum(rng.uniform(0.5, 1.5, _POSES))
    place = np.interp(pace / pace[-1] * walked_m[-1], walked_m, corners @ [1, 1j])
    place += complex(rng.uniform(-4, 4), rng.uniform(2, _LANE_GAP_M - 2))
    place *= np.exp(2j * np.pi * rng.random())
    return np.column_stack([place.real, place.imag, rng.normal(1.9, 0.03, _POSES)])
