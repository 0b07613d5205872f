"""Simulated forests of many kinds under many airborne scanners."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Floats, Ints
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.tree_tables import trees_from_points
from ..forests.foliage import clothe
from ..forests.planting import FOREST_TYPES, FORESTS, ForestType, plant_forest
from ..forests.species import log_uniform
from ..forests.survey import survey
from .base import SimulatedDataset, source_digest

Density = Annotated[float, Field(ge=0.2, le=1000)]

_MARGIN_M = 5.0
_UNCLASSIFIED, _GROUND = 1, 2


@dataclass(frozen=True, kw_only=True)
class SimulatedForests(SimulatedDataset):
    """Seeded square plots, each with its own species, stand and scanner, and an exact tree id per point.

    Foliage is a turbid medium, which is coarser than that of ``SimulatedAirbornePlots`` and far quicker. The
    reference lists every tree that has a point, however hidden it is or cut by the plot's edge.

    Attributes:
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot and no tree.
        forests: The types of forest, taken in turn.
        side_m: Of the plot.
        points_per_m2: Each plot draws its density between these two, evenly by ratio, and meets it roughly.
    """

    count: PositiveInt = 22
    seed: NonNegativeInt = 0
    forests: Annotated[tuple[ForestType, ...], Field(min_length=1)] = FOREST_TYPES
    side_m: Annotated[float, Field(ge=10, le=150)] = 40.0
    points_per_m2: tuple[Density, Density] = (2.0, 60.0)

    _task = "crowns"

    def load(self, index: int) -> Sample:
        xyz, heights_m, tree = self._scanned(index)
        classes = np.where(tree < 0, _GROUND, _UNCLASSIFIED).astype(np.uint8)
        name = self._name(index)
        return Sample(
            name=name,
            group=name,
            cloud=PointCloud(xyz, fields={"classification": classes}),
            reference=trees_from_points(xyz, heights_m, tree.clip(min=0), renumber=False),
        )

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "forests": self._forest(index)}
        return digest_of(source_digest(), settings, index)

    def _scanned(self, index: int) -> tuple[Floats, Floats, Ints]:
        """The points, their heights above the ground, and their tree: 0 for undergrowth, -1 for ground."""
        # Separate streams keep the forest the same under any scanner.
        growth, flight = np.random.default_rng([index, self.seed, 2]).spawn(2)
        forest, grown_m = self._forest(index), self.side_m + 2 * _MARGIN_M
        trees = plant_forest(forest, grown_m, growth)
        clumps = clothe(trees, grown_m, growth)
        aspect = growth.uniform(0, 2 * np.pi)
        gradient = np.tan(np.radians(FORESTS[forest].slope_deg * growth.random() ** 2))
        uphill = gradient * np.array([np.cos(aspect), np.sin(aspect)])

        # The scan is made over level ground, so each crown is sheared against the slope that it then gets.
        of_tree = clumps.tree > 0
        stems = np.column_stack([trees["x"], trees["y"]])[clumps.tree[of_tree] - 1]
        clumps.xyz[of_tree, 2] -= (clumps.xyz[of_tree, :2] - stems) @ uphill
        xyz, tree = survey(clumps, grown_m, log_uniform(self.points_per_m2, flight), flight)
        xyz[:, :2] -= grown_m / 2
        inside = np.abs(xyz[:, :2]).max(axis=1) <= self.side_m / 2
        xyz, tree = xyz[inside], tree[inside]
        heights_m = xyz[:, 2].copy()
        xyz[:, 2] += xyz[:, :2] @ uphill
        return xyz, heights_m, tree

    def _forest(self, index: int) -> ForestType:
        return self.forests[index % len(self.forests)]

    def _name(self, index: int) -> str:
        return f"{self._forest(index)}_seed{self.seed}_{index:04d}"
