"""Simulated broadleaf saplings and potted shoots."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import Fraction, parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import PointLabels
from ..cereals.ground import pot
from ..cereals.sensing import thinned
from ..cereals.surfaces import scatter
from ..forests.species import log_uniform
from ..plants.sapling import SaplingForm, grow_sapling
from .base import SimulatedDataset, source_digest
from .cereals import SENSORS, Points, SensorKind

Height = Annotated[float, Field(ge=0.2, le=5)]

# The surfaces are sampled more densely than the scan, so that they hide one another.
_FEWEST_SURFACE_POINTS, _SURFACE_POINTS_PER_POINT = 30_000, 3


@dataclass(frozen=True, kw_only=True)
class SimulatedSaplings(SimulatedDataset):
    """Seeded broadleaf saplings and shoots, each of its own form and under its own sensor. No intensity.

    Attributes:
        count: Number of plants. A plant does not depend on it.
        seed: Different seeds share no plant.
        height_m: Each plant draws the length of its stem between these two, evenly by ratio.
        sensors: Each plant draws one.
        points: Each plant draws its count between these two, evenly by ratio, and meets it roughly.
        pot_share: Of the plants, this share keeps its pot, whose points are labelled -1 and not scored.
        petioles_as_wood: Otherwise they are leaf.
    """

    count: PositiveInt = 16
    seed: NonNegativeInt = 0
    height_m: tuple[Height, Height] = (0.3, 3.0)
    sensors: Annotated[tuple[SensorKind, ...], Field(min_length=1)] = ("laser", "photogrammetry")
    points: tuple[Points, Points] = (5000, 50_000)
    pot_share: Fraction = 0.15
    petioles_as_wood: bool = False

    _task = "leaf_wood"

    def load(self, index: int) -> Sample:
        # Separate streams keep the plant the same under any sensor.
        growth, sensing = np.random.default_rng([index, self.seed, 4]).spawn(2)
        form = SaplingForm.drawn(log_uniform((min(self.height_m), max(self.height_m)), growth), growth)
        plant = grow_sapling(form, growth)
        is_potted, pot_radius_m = growth.random() < self.pot_share, form.stem_m * growth.uniform(0.05, 0.14)
        ground = [each.grid for each in pot(np.zeros(3), pot_radius_m, growth)] if is_potted else []
        parts = (plant.wood, plant.petioles, plant.blades, ground)
        sizes = [len(part) for part in parts]
        count = int(log_uniform((min(self.points), max(self.points)), sensing))
        dense = scatter(
            [grid for part in parts for grid in part],
            np.repeat([True, True, False, False], sizes).tolist(),
            max(_FEWEST_SURFACE_POINTS, _SURFACE_POINTS_PER_POINT * count),
            sensing,
        )
        sensor = SENSORS[self.sensors[sensing.integers(len(self.sensors))]]
        xyz, rows = sensor(dense, form.radius_m, sensing)
        kept = thinned(xyz, count, sensing)
        wood = np.repeat([1, int(self.petioles_as_wood), 0, -1], sizes)[dense.owner[rows[kept]]]
        name = self._name(index)
        return Sample(
            name=name, group=name, cloud=PointCloud(xyz[kept].astype(float)), reference=PointLabels(wood)
        )

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])

    def _name(self, index: int) -> str:
        return f"sapling_seed{self.seed}_{index:04d}"
