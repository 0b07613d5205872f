"""Simulated reeds, each scanned from one station, like those of Yang et al. 2022."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import PointLabels
from ..plants.grass import LeafHabit, Species, grow_grass
from ..scanners.caster import Beam, Caster
from ..scanners.sensor import Returns, Sensor
from ..scanners.terrestrial import TerrestrialScanner
from ..scene import Material
from .base import SimulatedDataset, source_digest

# Intensity is reflectance * cos(incidence) ** ANGLE_EXPONENT * (REFERENCE_RANGE_M / range) ** RANGE_EXPONENT.
ANGLE_EXPONENT = 1.0
RANGE_EXPONENT = 2.0
ANGULAR_STEP_DEG = 0.025
SENSOR = Sensor(
    beam=Beam(diameter_m=0.018, divergence_rad=0.00015, rays=12),
    range_noise_m=0.01,
    range_exponent=RANGE_EXPONENT,
    angle_exponent=ANGLE_EXPONENT,
    intensity_noise=0.08,
)

_TRIPOD_HEIGHT_M = 1.6
_FIRST_DISTANCE_M = 7.0
_PILOT_COARSENESS = 3


@dataclass(frozen=True)
class _Kind:
    species: Species
    habit: LeafHabit
    points: tuple[int, int]


# The paper's three groups, with point counts just inside the ranges of its table 2.
_GIANT = _Kind("giant_reed", "drooping", (29_000, 49_000))
_DROOPING = _Kind("reed", "drooping", (16_000, 17_500))
_UPRIGHT = _Kind("reed", "upright", (6_700, 14_500))
_DROOPING_IN_TURN = (_GIANT, _DROOPING, _GIANT, _GIANT, _DROOPING, _GIANT, _DROOPING, _GIANT)


@dataclass(frozen=True, kw_only=True)
class SimulatedGrasses(SimulatedDataset):
    """Seeded reeds and giant reeds, with an exact stalk or leaf label and a raw intensity per point.

    Drooping and upright plants alternate, and a sample's name gives its species and habit. As in a real single
    scan, the scanner is at the origin of the file's frame: ``cloud.frame.to_local([[0, 0, 0]])``.

    Attributes:
        count: Number of plants. A plant does not depend on it.
        seed: Different seeds share no plant.
        range_noise_m: Standard deviation along the beam.
    """

    count: PositiveInt = 16
    seed: NonNegativeInt = 0
    range_noise_m: Annotated[float, Field(ge=0, le=0.5)] = SENSOR.range_noise_m

    _task = "stalk_leaf"

    def load(self, index: int) -> Sample:
        growth, survey = np.random.default_rng([index, self.seed]).spawn(2)
        kind = _kind_of(index)
        plant = grow_grass(kind.species, kind.habit, growth)
        sensor = replace(SENSOR, range_noise_m=self.range_noise_m)
        returns = scan_to_count(Caster(plant), sensor, survey.uniform(*kind.points), survey)

        fields = {"intensity": returns.intensity.astype(np.float32)}
        cloud = PointCloud.from_coordinates(returns.xyz - returns.origin, fields=fields)
        stalk = PointLabels(plant.material[returns.primitive] == Material.WOOD)
        return Sample(name=self._name(index), group=self._name(index), cloud=cloud, reference=stalk)

    def sample_digest(self, index: int) -> str:
        settings = parameters_of(self) | {"count": None}
        return digest_of(source_digest(), "grasses", settings, range(self.count)[index])

    def _name(self, index: int) -> str:
        kind = _kind_of(index)
        return f"{kind.species}_{kind.habit}_seed{self.seed}_{index:03d}"


def _kind_of(index: int) -> _Kind:
    return _UPRIGHT if index % 2 else _DROOPING_IN_TURN[index // 2 % len(_DROOPING_IN_TURN)]


def scan_to_count(caster: Caster, sensor: Sensor, points: float, rng: np.random.Generator) -> Returns:
    """Scans from the distance that gives about this many points. The paper gives counts, but no distances."""
    azimuth = rng.uniform(0, 2 * np.pi)

    def sweep(distance_m: float, step_deg: float) -> Returns:
        station = [distance_m * np.cos(azimuth), distance_m * np.sin(azimuth), _TRIPOD_HEIGHT_M]
        scanner = TerrestrialScanner(sensor=sensor, angular_step_deg=step_deg)
        return scanner.scan(caster, np.array([station]), rng)

    distance_m = _FIRST_DISTANCE_M
    for _ in range(2):
        pilot = sweep(distance_m, _PILOT_COARSENESS * ANGULAR_STEP_DEG)
        distance_m *= _PILOT_COARSENESS * np.sqrt(len(pilot) / points)
    return sweep(distance_m, ANGULAR_STEP_DEG)
