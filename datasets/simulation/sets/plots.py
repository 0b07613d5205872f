"""Simulated forest plots under terrestrial scanners."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Bools, Floats, Ints
from ...errors import ConfigError
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import UNLABELLED
from ...types.terrain import Terrain
from ...types.trees import NO_TREE, STEM_CURVE_COLUMNS, Trees
from ..scanners.caster import Caster
from ..scanners.plot_survey import scan_plot, station_places
from ..scene import Scene
from ..stands.canopy import soil
from ..stands.plot_stand import (
    Standing,
    draw_plot_form,
    forked_tree,
    rough_ground,
    shrubs,
    single_tree,
    twin_trees,
)
from ..vectors import length
from .base import SimulatedDataset, source_digest

_MARGIN_M = 2.0
_M2_PER_HA = 10_000
_TRIPOD_M = 1.5
_STEM_GAP_M = 0.6
_EDGE_GAP_M = 0.2  # keeps both feet of a twin on the same side of the boundary
_TRIES = 200
_NODES_PER_SECTION = 4

Share = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True, kw_only=True)
class SimulatedPlots(SimulatedDataset):
    """Seeded plots, scanned from tripods by casting rays, with each tree's exact foot, DBH and height.

    The defaults follow the plot of Luo et al. 2019. The forest and the cloud go on for 2 m beyond the plot;
    trees that are rooted there are not listed, and their points are not scored.

    Attributes:
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot and no tree.
        side_m: Of a square plot, or the diameter of a round one.
        roughness_m: Standard deviation of the ground about its slope.
        leaning: The chance that a single stem leans by 8 to 20 degrees.
        forked: The chance that a tree forks. Half fork at the ground, and so count as two trees.
        thick_stems: How many of the plot's trees are 1 to 1.5 m thick.
        stations: One at the centre, and the rest in a ring.
        angular_step_deg: Between neighbouring beams.
        spacing_m: The merged scan keeps one point in each cube of this side.
        range_noise_m: Standard deviation along the beam. A handheld scanner has 0.01 to 0.03.
        registration_error_m: Standard deviation, on each axis, of the error in a station's position.
    """

    count: PositiveInt = 10
    seed: NonNegativeInt = 0
    shape: Literal["square", "round"] = "square"
    side_m: Annotated[float, Field(ge=5, le=60)] = 10.0
    stems_per_ha: Annotated[float, Field(ge=50, le=5000)] = 2700.0
    slope_deg: Annotated[float, Field(ge=0, le=45)] = 23.0
    roughness_m: Annotated[float, Field(ge=0, le=0.5)] = 0.1
    leaning: Share = 0.2
    forked: Share = 0.12
    thick_stems: NonNegativeInt = 0
    shrubs_per_m2: Annotated[float, Field(ge=0, le=5)] = 0.3
    stations: PositiveInt = 5
    angular_step_deg: Annotated[float, Field(ge=0.04, le=2)] = 0.3
    spacing_m: Annotated[float, Field(ge=0.001, le=0.2)] = 0.02
    range_noise_m: Annotated[float, Field(ge=0, le=0.1)] = 0.004
    registration_error_m: Annotated[float, Field(ge=0, le=0.2)] = 0.002

    _task = "inventory"
    _sparing_scan = False

    def _name(self, index: int) -> str:
        return f"plot_seed{self.seed}_{index:03d}"

    def load(self, index: int) -> Sample:
        # Separate streams keep the trees the same under any undergrowth and any scanner.
        growth, undergrowth, survey = np.random.default_rng([index, self.seed, 2]).spawn(3)
        grown_m = self._grown_m
        terrain = rough_ground(grown_m, self.slope_deg, self.roughness_m, growth)
        listed = self._grow(terrain, [], growth, in_plot=True)
        trees = listed + self._grow(terrain, listed, growth, in_plot=False)
        shrub_xy = undergrowth.uniform(-grown_m / 2, grown_m / 2, (round(self.shrubs_per_m2 * grown_m**2), 2))

        parts = [replace(t.scene, plant=np.full_like(t.scene.plant, n)) for n, t in enumerate(trees, 1)]
        parts += [soil(terrain, growth), shrubs(_on(terrain, shrub_xy), undergrowth)]
        scene = Scene.joined(parts)
        obstacles = np.vstack([_footprints(trees), np.insert(shrub_xy, 2, 0.3, axis=1)])
        stations = _on(terrain, station_places(self.stations, self.side_m, obstacles, survey), _TRIPOD_M)
        returns = scan_plot(
            Caster(scene),
            stations,
            self.angular_step_deg,
            self.spacing_m,
            self._in_cloud,
            survey,
            sparing=self._sparing_scan,
            range_noise_m=self.range_noise_m,
            registration_error_m=self.registration_error_m,
        )

        plant = scene.plant[returns.primitive]
        reference = self._reference(listed, np.where(plant > len(listed), UNLABELLED, plant), terrain)
        cloud = PointCloud(returns.xyz, fields={"intensity": returns.intensity.astype(np.float32)})
        return Sample(name=self.names[index], group=self.names[index], cloud=cloud, reference=reference)

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])

    def _beyond_m(self, xy: Floats) -> Floats:
        """How far points lie outside the plot; negative inside."""
        reach_m = length(xy[:, :2]) if self.shape == "round" else np.abs(xy[:, :2]).max(axis=1)
        return np.asarray(reach_m - self.side_m / 2)

    def _in_cloud(self, xyz: Floats) -> Bools:
        return self._beyond_m(xyz) <= _MARGIN_M

    @property
    def _grown_m(self) -> float:
        return self.side_m + 2 * _MARGIN_M

    def _tree_count(self, in_plot: bool) -> int:
        area_m2 = self.side_m**2 if in_plot else self._grown_m**2 - self.side_m**2
        area_m2 *= np.pi / 4 if self.shape == "round" else 1
        return max(round(self.stems_per_ha * area_m2 / _M2_PER_HA), 1)

    def _grow(
        self, terrain: Terrain, others: list[Standing], rng: np.random.Generator, *, in_plot: bool
    ) -> list[Standing]:
        """The trees of the plot, or those of its margin."""
        thick = self.thick_stems if in_plot else 0
        count = max(self._tree_count(in_plot), thick)
        trees: list[Standing] = []
        while len(trees) < count:
            is_thick = len(trees) < thick
            form = draw_plot_form(rng, thick=is_thick)
            xy = self._free_place(form.dbh * form.height_m / 2, others + trees, in_plot, rng)
            foot, chance = _on(terrain, xy[None])[0], 1.0 if is_thick else rng.random()
            if chance < self.forked / 2 and len(trees) + 2 <= count:
                twin = replace(form, height_m=form.height_m * rng.uniform(0.85, 1.1))
                trees += twin_trees((form, twin), xy, terrain, rng)
            elif chance < self.forked:
                trees.append(forked_tree(form, foot, rng))
            else:
                trees.append(single_tree(form, foot, not is_thick and rng.random() < self.leaning, rng))
        return trees

    def _free_place(
        self, radius_m: float, trees: list[Standing], in_plot: bool, rng: np.random.Generator
    ) -> Floats:
        xy = rng.uniform(-1, 1, (_TRIES, 2)) * (self.side_m / 2 + _MARGIN_M)
        beyond_m, taken = self._beyond_m(xy), _footprints(trees)
        free = beyond_m < -_EDGE_GAP_M if in_plot else (beyond_m > _EDGE_GAP_M) & (beyond_m < _MARGIN_M)
        free &= (length(xy[:, None] - taken[:, :2]) > taken[:, 2] + radius_m + _STEM_GAP_M).all(axis=1)
        if not free.any():
            raise ConfigError("The plot has no room for its trees; lower stems_per_ha or thick_stems.")
        return np.asarray(xy[free.argmax()])

    def _reference(self, trees: list[Standing], tree_id: Ints, terrain: Terrain) -> Trees:
        import pandas as pd

        rows, sections = [], []
        for number, tree in enumerate(trees, NO_TREE + 1):
            rows.append((number, *tree.axis[0], tree.dbh_m, tree.height_m, tree.lean_deg, tree.form))
            curve = np.column_stack([tree.axis, tree.axis[:, 2] - tree.axis[0, 2], 2 * tree.radius_m])
            sections += [(number, *section) for section in curve[::_NODES_PER_SECTION]]
        corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
        if self.shape == "round":
            corners = np.exp(2j * np.pi * np.arange(128) / 128)
        return Trees(
            pd.DataFrame(rows, columns=["tree_id", "x", "y", "z", "dbh_m", "height_m", "lean_deg", "form"]),
            tree_id=tree_id,
            surveyed_area=self.side_m / 2 * np.column_stack([corners.real, corners.imag]),
            terrain=terrain,
            stem_curves=pd.DataFrame(sections, columns=list(STEM_CURVE_COLUMNS)),
        )


def _on(terrain: Terrain, xy: Floats, above_m: float = 0.0) -> Floats:
    return np.column_stack([xy, terrain.z_at(xy) + above_m])


def _footprints(trees: list[Standing]) -> Floats:
    """(n, 3) x, y and radius of each foot."""
    return np.array([(*tree.axis[0, :2], tree.radius_m[0]) for tree in trees]).reshape(-1, 3)
