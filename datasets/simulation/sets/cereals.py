"""Simulated cereals and reeds, with every organ and stalk known."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import Fraction, parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.stalks import Organ, Stalks, stalk_table
from ..cereals.forms import CEREAL_FORMS, FORMS, CerealForm
from ..cereals.ground import pot, soil
from ..cereals.sensing import laser_scan, photogrammetry, thinned
from ..cereals.shoots import Shoot, Variety, grow_plant
from ..cereals.surfaces import Surface, scatter
from ..forests.species import log_uniform
from .base import SimulatedDataset, source_digest

SensorKind = Literal["laser", "photogrammetry"]
Points = Annotated[int, Field(ge=500, le=2_000_000)]

SENSORS = {"laser": laser_scan, "photogrammetry": photogrammetry}
# The surfaces are sampled more densely than the scan, so that they hide one another.
_FEWEST_SURFACE_POINTS, _SURFACE_POINTS_PER_POINT = 45_000, 4


@dataclass(frozen=True, kw_only=True)
class SimulatedCereals(SimulatedDataset):
    """Seeded plants and clumps, each of its own variety and under its own sensor. Ears count as stalk.

    The clouds have no intensity; ``SimulatedGrasses`` has.

    Attributes:
        count: Number of samples. A sample does not depend on it.
        seed: Different seeds share no plant.
        forms: The kinds of plant, taken in turn.
        sensors: Each sample draws one.
        stalks: Of each plant. None draws it by the form.
        plants: In a row. None is one, and now and then up to four.
        ground_share: Of the samples, this share keeps its pots or soil.
        points: Each sample draws its count between these two, evenly by ratio, and meets it roughly.
    """

    count: PositiveInt = 16
    seed: NonNegativeInt = 0
    forms: Annotated[tuple[CerealForm, ...], Field(min_length=1)] = CEREAL_FORMS
    sensors: Annotated[tuple[SensorKind, ...], Field(min_length=1)] = ("laser", "photogrammetry")
    stalks: Annotated[int, Field(ge=1, le=200)] | None = None
    plants: Annotated[int, Field(ge=1, le=50)] | None = None
    ground_share: Fraction = 0.2
    points: tuple[Points, Points] = (10_000, 40_000)

    _task = "stalk_leaf"

    def load(self, index: int) -> Sample:
        # Separate streams keep the plant the same under any sensor.
        growth, sensing = np.random.default_rng([index, self.seed, 3]).spawn(2)
        variety = Variety.drawn(FORMS[self._form(index)], growth)
        shoots, ground = self._planted(variety, growth)
        surfaces = [*(surface for shoot in shoots for surface in shoot.surfaces), *ground]
        count = int(log_uniform((min(self.points), max(self.points)), sensing))
        dense = scatter(
            [each.grid for each in surfaces],
            [each.closed for each in surfaces],
            max(_FEWEST_SURFACE_POINTS, _SURFACE_POINTS_PER_POINT * count),
            sensing,
        )
        sensor = SENSORS[self.sensors[sensing.integers(len(self.sensors))]]
        xyz, rows = sensor(dense, variety.radius_m, sensing)
        kept = thinned(xyz, count, sensing)
        organ, stalk_id = np.array([(each.organ, each.stalk) for each in surfaces])[dense.owner[rows[kept]]].T
        reference = Stalks(
            np.isin(organ, (Organ.STALK, Organ.EAR)).astype(np.int8),
            organ=organ,
            stalk_id=stalk_id,
            table=stalk_table([shoot.axis for shoot in shoots], [shoot.diameter_m for shoot in shoots]),
        )
        name = self._name(index)
        return Sample(name=name, group=name, cloud=PointCloud(xyz[kept].astype(float)), reference=reference)

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "forms": self._form(index)}
        return digest_of(source_digest(), settings, index)

    def _planted(self, variety: Variety, rng: np.random.Generator) -> tuple[list[Shoot], list[Surface]]:
        plants = self.plants or int(rng.choice([1, 2, 3, 4], p=(0.85, 0.07, 0.05, 0.03)))
        size_m = variety.stalk_m + variety.leaf_m / 2
        apart_m = size_m * rng.uniform(0.1, 0.5)
        feet = np.outer(np.arange(plants) - (plants - 1) / 2, [apart_m, 0, 0])
        shoots: list[Shoot] = []
        for foot in feet:
            shoots += grow_plant(variety, foot, self.stalks, len(shoots) + 1, rng)
        if rng.random() >= self.ground_share:
            return shoots, []
        crown_m = max(np.linalg.norm(feet - shoot.axis[0], axis=1).min() for shoot in shoots)
        radius_m = 1.2 * crown_m + size_m * log_uniform((0.05, 0.25), rng)
        if rng.random() < 0.6:
            return shoots, [surface for foot in feet for surface in pot(foot, radius_m, rng)]
        return shoots, [soil(np.zeros(3), 1.5 * radius_m + feet[-1, 0], 1.5 * radius_m, rng)]

    def _form(self, index: int) -> CerealForm:
        return self.forms[index % len(self.forms)]

    def _name(self, index: int) -> str:
        return f"{self._form(index)}_seed{self.seed}_{index:04d}"
