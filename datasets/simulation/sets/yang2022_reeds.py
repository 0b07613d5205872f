"""Simulated reeds that meet what Yang et al. 2022 state about their 16 plants."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Floats
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import PointLabels
from ..plants.grass import LeafHabit, Sizes, Species, grow_grass
from ..scanners.caster import Caster
from ..scene import Material
from .base import SimulatedDataset, source_digest
from .grasses import SENSOR, scan_to_count

# The zero of the scale: 30 dB below a leaf that fills the beam, face on, at 10 m.
_FAINTEST_ECHO = 0.0003
# 3 dB from point to point, for blotched and withered tissue. Set to meet the paper's share of body points.
_INTENSITY_NOISE = 0.69
# Keeps these plants apart from those of SimulatedGrasses with the same seed.
_STREAM = 2022


@dataclass(frozen=True)
class _Kind:
    name: str
    species: Species
    habit: LeafHabit
    points: tuple[int, ...]
    sizes: Sizes


# The paper gives no sizes. These were set to meet its shares of stalk, body and dense points.
_REED = Sizes(
    height_m=(1.5, 2.8),
    foot_diameter_m=(0.003, 0.006),
    internode_m=(0.1, 0.17),
    leaf_length_m=(0.3, 0.5),
    leaf_width_m=(0.012, 0.022),
    bare_share=(0.15, 0.35),
    joint_swelling=(1.5, 1.9),
    sheath_swelling=1.4,
)
_UPRIGHT_REED = replace(
    _REED, foot_diameter_m=(0.003, 0.005), leaf_length_m=(0.35, 0.55), bare_share=(0.03, 0.12)
)
_GIANT_REED = replace(
    _REED,
    height_m=(2.5, 4.0),
    foot_diameter_m=(0.009, 0.014),
    internode_m=(0.11, 0.18),
    leaf_length_m=(0.45, 0.7),
    leaf_width_m=(0.02, 0.03),
)

# Point counts are those of table 2; for Giant Reed 5, whose total is misprinted, the sum of stalk and leaf.
_KINDS = (
    _Kind("giant", "giant_reed", "drooping", (51_242, 34_195, 42_636, 28_416, 38_551), _GIANT_REED),
    _Kind("drooping", "reed", "drooping", (16_936, 17_881, 15_852), _REED),
    _Kind(
        "upright",
        "reed",
        "upright",
        (7_705, 8_322, 8_821, 10_379, 7_941, 15_117, 6_421, 11_272),
        _UPRIGHT_REED,
    ),
)


def in_decibels(intensity: Floats) -> Floats:
    """Echo power above the zero of the scale. Fainter echoes are kept, and read 0."""
    decibels: Floats = 10 * np.log10(np.maximum(intensity / _FAINTEST_ECHO, 1))
    return decibels


@dataclass(frozen=True, kw_only=True)
class Yang2022Reeds(SimulatedDataset):
    """Five giant reeds, three drooping reeds and eight upright ones, in the order of the paper's table 2.

    They are leafier than ``SimulatedGrasses``, with thinner stalks, swollen joints and sheaths, and intensity
    is in decibels. The scanner is at the origin of the file's frame.

    Attributes:
        count: Number of plants. A plant does not depend on it, and the kinds repeat after the last.
        seed: Different seeds share no plant.
        kind: Takes only the giant reeds, the drooping reeds or the upright reeds.
        range_noise_m: Standard deviation along the beam. The paper's shares of points fit 5 mm better than the
            10 mm that it gives as the scanner's precision.
        footprint_m: The beam's diameter at the scanner, which the paper does not give. It widens a stalk by as much.
    """

    count: PositiveInt = 16
    seed: NonNegativeInt = 0
    kind: Literal["all", "giant", "drooping", "upright"] = "all"
    range_noise_m: Annotated[float, Field(ge=0, le=0.5)] = 0.005
    footprint_m: Annotated[float, Field(ge=0, le=0.1)] = SENSOR.beam.diameter_m

    _task = "stalk_leaf"

    def load(self, index: int) -> Sample:
        number, kind, points = self._plant(index)
        growth, survey = np.random.default_rng([number, self.seed, _STREAM]).spawn(2)
        plant = grow_grass(kind.species, kind.habit, growth, kind.sizes)
        beam = replace(SENSOR.beam, diameter_m=self.footprint_m)
        sensor = replace(
            SENSOR, beam=beam, range_noise_m=self.range_noise_m, intensity_noise=_INTENSITY_NOISE
        )
        returns = scan_to_count(Caster(plant), sensor, points, survey)

        fields = {"intensity": in_decibels(returns.intensity).astype(np.float32)}
        cloud = PointCloud.from_coordinates(returns.xyz - returns.origin, fields=fields)
        stalk = PointLabels(plant.material[returns.primitive] == Material.WOOD)
        return Sample(name=self._name(index), group=self._name(index), cloud=cloud, reference=stalk)

    def sample_digest(self, index: int) -> str:
        settings = parameters_of(self) | {"count": None, "kind": None}
        return digest_of(source_digest(), "yang2022_reeds", settings, self._plant(index)[0])

    def _name(self, index: int) -> str:
        number, kind, _ = self._plant(index)
        return f"leafy_{kind.species}_{kind.habit}_seed{self.seed}_{number:03d}"

    def _plant(self, index: int) -> tuple[int, _Kind, int]:
        """Its number among the plants of all kinds, its kind, and its point count."""
        table = [(kind, points) for kind in _KINDS for points in kind.points]
        rows = [row for row, (kind, _) in enumerate(table) if self.kind in ("all", kind.name)]
        turn, place = divmod(range(self.count)[index], len(rows))
        return turn * len(table) + rows[place], *table[rows[place]]
