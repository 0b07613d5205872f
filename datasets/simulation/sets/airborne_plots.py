"""Simulated forest plots under an airborne scanner."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Array, Floats, Ints
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import UNLABELLED
from ...types.terrain import Terrain
from ...types.tree_tables import trees_from_points
from ...types.trees import NO_TREE
from ..scanners.airborne import Flight
from ..scanners.caster import Caster
from ..scene import Material, Scene
from ..stands.canopy import rough_slope, stand_scene
from ..stands.stand_types import STAND_TYPES, STANDS, Planting, Stand, plant_stand
from .base import SimulatedDataset, source_digest

_MARGIN_M = 8.0
_UNCLASSIFIED, _GROUND = 1, 2


@dataclass(frozen=True, kw_only=True)
class SimulatedAirbornePlots(SimulatedDataset):
    """Seeded square plots, scanned from the air by casting rays, with an exact tree id per point.

    The forest goes on beyond the plot. Points of trees that are rooted outside it are not scored.

    Attributes:
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot and no tree.
        stands: Taken in turn: scrub, groves, broadleaf, boreal, mountain, open_conifer.
        side_m: Of the plot.
        points_per_m2: Counting every echo; met to within about a tenth.
        scan_angle_deg: The greatest angle of a pulse from the vertical.
    """

    count: PositiveInt = 12
    seed: NonNegativeInt = 0
    stands: Annotated[tuple[Stand, ...], Field(min_length=1)] = STANDS
    side_m: Annotated[float, Field(ge=10, le=320)] = 40.0
    points_per_m2: Annotated[float, Field(ge=1, le=500)] = 25.0
    scan_angle_deg: Annotated[float, Field(ge=1, le=35)] = 20.0

    _task = "crowns"

    def load(self, index: int) -> Sample:
        # Separate streams keep the forest the same under any scanner.
        growth, survey = np.random.default_rng([index, self.seed, 1]).spawn(2)
        stand, grown_m = STAND_TYPES[self._stand(index)], self.side_m + 2 * _MARGIN_M
        terrain = rough_slope(grown_m, growth.uniform(*stand.slope_deg), growth)
        plantings = plant_stand(stand, grown_m, growth)
        scene, heights_m = stand_scene(plantings, terrain, growth)
        scan = self._flight(survey).scan(Caster(scene), self.side_m, self.points_per_m2, survey)
        return labelled_plot(self._name(index), scan, scene, plantings, heights_m, terrain, self.side_m)

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "stands": self._stand(index)}
        return digest_of(source_digest(), settings, index)

    def _stand(self, index: int) -> Stand:
        return self.stands[index % len(self.stands)]

    def _name(self, index: int) -> str:
        return f"{self._stand(index)}_seed{self.seed}_{index:03d}"

    def _flight(self, rng: np.random.Generator) -> Flight:
        return Flight(
            altitude_m=rng.uniform(50, 150),
            scan_angle_deg=self.scan_angle_deg,
            footprint_m=rng.uniform(0.15, 0.35),
            heading=rng.uniform(0, np.pi),
            offset=rng.random(),
        )


def labelled_plot(
    name: str,
    scan: tuple[Floats, Ints, dict[str, Array]],
    scene: Scene,
    plantings: list[Planting],
    heights_m: Floats,
    terrain: Terrain,
    side_m: float,
) -> Sample:
    """A flight's scan of a stand, with the trees that are rooted in the plot as its reference."""
    xyz, primitive, fields = scan
    on_ground = scene.material[primitive] == Material.GROUND
    fields["classification"] = np.where(on_ground, _GROUND, _UNCLASSIFIED).astype(np.uint8)

    inside = [np.abs(tree.xy).max() <= side_m / 2 for tree in plantings]
    ids = np.array([NO_TREE, *np.where(inside, np.arange(len(inside)) + 1, UNLABELLED)])
    trees = trees_from_points(xyz, xyz[:, 2] - terrain.z_at(xyz), ids[scene.plant[primitive]], renumber=False)
    rows = trees.table["tree_id"].to_numpy() - 1
    table = trees.table.assign(height_m=heights_m[rows], kind=[plantings[row].kind for row in rows])
    reference = replace(trees, table=table, terrain=terrain)
    return Sample(name=name, group=name, cloud=PointCloud(xyz, fields=fields), reference=reference)
