"""Grown stands of whole trees, under a low UAV or among tripods."""

from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Floats, Ints
from ...parameters import Fraction, parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import UNLABELLED
from ...types.terrain import Terrain
from ...types.trees import NO_TREE, Trees
from ..plants.habits import draw_form
from ..scanners.airborne import Flight
from ..scanners.caster import Caster
from ..scanners.plot_survey import scan_plot, station_places
from ..scene import Material, Scene, Surface, cones
from ..sets.base import SimulatedDataset, source_digest
from ..stands.canopy import soil
from ..stands.plot_stand import Standing, forked_tree, rough_ground, shrubs, single_tree, twin_trees
from ..stands.stand_types import STAND_TYPES, Planting, Stand, plant_stand

_STANDS: tuple[Stand, ...] = ("boreal", "broadleaf", "mountain")
_SCANNED_MARGIN_M = 2.0
_GROWN_MARGIN_M = 4.0  # wider, so that crowns reach in whose stems are not in the cloud
_YOUNG_CONIFERS_PER_M2, _YOUNG_HEIGHT_M = (0.0, 0.015), (2.5, 7.0)
_SHRUBS_PER_M2, _LOGS_PER_M2 = (0.0, 0.25), 0.008
_LEANING, _FORKED, _TWINS = 0.15, 0.1, 0.08
_BARE_LEAF_AREA_INDEX = 0.05
_FEWEST_POINTS = 100  # nobody could draw a tree from fewer
_TRIPODS, _TRIPOD_M, _TRIPOD_STEP_DEG, _TRIPOD_SPACING_M = 5, 1.5, 0.2, 0.03


@dataclass(frozen=True, kw_only=True)
class SimulatedStands(SimulatedDataset):
    """Boreal, broadleaf and mountain stands in turn, with young conifers, shrubs and logs beneath.

    From the UAV they are like the plots of FOR-instance (Puliti et al. 2023): crowns are dense, and stems are
    seen only in part. Trees rooted outside the plot, or hit under 100 times, are not listed and not scored.

    Attributes:
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot and no tree.
        scanner: Two crossing flights 30 to 50 m over the canopy, or five tripods.
        points_per_m2: Of the UAV's scan.
        leaf_off: The chance that a plot's broadleaves are bare.
    """

    count: PositiveInt = 3
    seed: NonNegativeInt = 0
    side_m: Annotated[float, Field(ge=5, le=50)] = 16.0
    scanner: Literal["uav", "tripods"] = "uav"
    points_per_m2: Annotated[float, Field(ge=10, le=10_000)] = 1000.0
    leaf_off: Fraction = 0.3

    scoring: ClassVar[dict[str, str]] = {"matching": "point_iou"}
    _task = "inventory"

    def _name(self, index: int) -> str:
        return f"{_STANDS[index % len(_STANDS)]}_{self.scanner}_seed{self.seed}_{index:03d}"

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])

    def load(self, index: int) -> Sample:
        xyz, plant, trees, terrain = self._scanned(index)
        name, reference = self.names[index], self._reference(trees, plant, terrain)
        return Sample(name=name, group=name, cloud=PointCloud(xyz), reference=reference)

    def _scanned(self, index: int) -> tuple[Floats, Ints, list[Standing], Terrain]:
        """The points, and the tree of each counted from 1."""
        # Separate streams keep the stand the same under any scanner.
        growth, survey = np.random.default_rng([index, self.seed, 19]).spawn(2)
        stand, grown_m = STAND_TYPES[_STANDS[index % len(_STANDS)]], self.side_m + 2 * _GROWN_MARGIN_M
        terrain = rough_ground(grown_m + 1, growth.uniform(*stand.slope_deg), 0.1, growth)
        is_bare = growth.random() < self.leaf_off
        plantings = plant_stand(stand, grown_m, growth) + _young_conifers(grown_m, growth)
        trees = [tree for planting in plantings for tree in _grown(planting, terrain, is_bare, growth)]
        parts = [replace(t.scene, plant=np.full_like(t.scene.plant, n)) for n, t in enumerate(trees, 1)]
        scene = Scene.joined([*parts, soil(terrain, growth), undergrowth(terrain, grown_m, growth)])
        xyz, primitive = self._survey(Caster(scene), trees, terrain, survey)
        return xyz, scene.plant[primitive], trees, terrain

    def _survey(
        self, caster: Caster, trees: list[Standing], terrain: Terrain, rng: np.random.Generator
    ) -> tuple[Floats, Ints]:
        scanned_m = self.side_m + 2 * _SCANNED_MARGIN_M
        if self.scanner == "tripods":
            stems = np.array([(*tree.axis[0, :2], tree.radius_m[0]) for tree in trees])
            xy = station_places(_TRIPODS, self.side_m, stems, rng)
            returns = scan_plot(
                caster,
                np.column_stack([xy, terrain.z_at(xy) + _TRIPOD_M]),
                _TRIPOD_STEP_DEG,
                _TRIPOD_SPACING_M,
                lambda xyz: np.abs(xyz[:, :2]).max(axis=1) <= scanned_m / 2,
                rng,
                sparing=True,
            )
            return returns.xyz, returns.primitive
        flight = Flight(
            altitude_m=rng.uniform(30, 50),
            scan_angle_deg=30.0,
            footprint_m=rng.uniform(0.04, 0.08),
            heading=rng.uniform(0, np.pi),
            offset=rng.random(),
        )
        scans = [
            each.scan(caster, scanned_m, self.points_per_m2 / 2, rng)
            for each in (flight, replace(flight, heading=flight.heading + np.pi / 2))
        ]
        return np.vstack([scan[0] for scan in scans]), np.concatenate([scan[1] for scan in scans])

    def _reference(self, trees: list[Standing], plant: Ints, terrain: Terrain) -> Trees:
        import pandas as pd

        hits = np.bincount(plant, minlength=len(trees) + 1)
        rows = [
            (number, *tree.axis[0], tree.dbh_m, tree.height_m)
            for number, tree in enumerate(trees, 1)
            if np.abs(tree.axis[0, :2]).max() <= self.side_m / 2 and hits[number] >= _FEWEST_POINTS
        ]
        table = pd.DataFrame(rows, columns=["tree_id", "x", "y", "z", "dbh_m", "height_m"])
        return Trees(
            table,
            tree_id=np.where(np.isin(plant, [NO_TREE, *table["tree_id"]]), plant, UNLABELLED),
            surveyed_area=self.side_m / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]),
            terrain=terrain,
        )


def undergrowth(terrain: Terrain, side_m: float, rng: np.random.Generator) -> Scene:
    """Shrubs, and fallen logs of which some are propped up at one end."""

    def places(per_m2: float) -> Floats:
        xy = rng.uniform(-side_m / 2, side_m / 2, (1 + int(per_m2 * side_m**2), 2))
        return np.column_stack([xy, terrain.z_at(xy)])

    butts = places(_LOGS_PER_M2)
    xy = (butts[:, :2] + rng.normal(0, 4, (len(butts), 2))).clip(-side_m / 2, side_m / 2)
    tips = np.column_stack([xy, terrain.z_at(xy) + rng.exponential(0.7, len(xy))])
    radii_m = rng.uniform(0.06, 0.2, len(butts))
    logs = cones(butts, tips, radii_m, radii_m / 2, Surface(material=Material.WOOD, reflectance=0.4))
    return Scene.joined([logs, shrubs(places(rng.uniform(*_SHRUBS_PER_M2)), rng)])


def _young_conifers(side_m: float, rng: np.random.Generator) -> list[Planting]:
    """Green to the ground, so that their stems are hidden."""
    return [
        Planting(
            kind="spruce",
            form=replace(
                draw_form("spruce", rng),
                height_m=rng.uniform(*_YOUNG_HEIGHT_M),
                crown_base=rng.uniform(0.08, 0.2),
                crown_radius=rng.uniform(0.18, 0.28),
                dead_branches=0,
            ),
            xy=rng.uniform(-side_m / 2, side_m / 2, 2),
        )
        for _ in range(rng.poisson(rng.uniform(*_YOUNG_CONIFERS_PER_M2) * side_m**2))
    ]


def _grown(planting: Planting, terrain: Terrain, is_bare: bool, rng: np.random.Generator) -> list[Standing]:
    form, chance = replace(planting.form, lean_deg=0.0), rng.random()
    foot = np.append(planting.xy, terrain.z_at(planting.xy[None]))
    if form.whorled:
        return [single_tree(form, foot, False, rng)]
    if is_bare:
        form = replace(form, leaf_area_index=_BARE_LEAF_AREA_INDEX)
    if chance < _TWINS:
        twin = replace(form, height_m=form.height_m * rng.uniform(0.8, 1.05))
        return twin_trees((form, twin), planting.xy, terrain, rng)
    if chance < _TWINS + _FORKED:
        return [forked_tree(form, foot, rng)]
    return [single_tree(form, foot, rng.random() < _LEANING, rng)]
