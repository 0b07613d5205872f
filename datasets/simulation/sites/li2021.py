"""The forest park of Li et al. 2021, from its sections 3.1 and 3.2."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ..plants.habits import Kind, draw_form
from ..scanners.airborne import Flight
from ..scanners.caster import Caster
from ..sets.airborne_plots import labelled_plot
from ..sets.base import SimulatedDataset, source_digest
from ..stands.canopy import rough_slope, stand_scene
from ..stands.stand_types import Planting

_POINTS_PER_M2, _SLOPE_DEG = 24.0, (0.0, 15.0)
_CROWN_RADIUS_M = 1.85  # among its neighbours, the median crown then covers 9 m2
# The paper gives no heights, spacing or shares. It has dense and sparse parts, most of them planted.
_HEIGHT_M, _SPACING_IN_CROWNS, _NATURAL_SHARE = (6.0, 13.0), (0.85, 1.35), 0.25
_KINDS: tuple[Kind, ...] = ("spreading", "slender")
_MARGIN_M = 4.0


@dataclass(frozen=True, kw_only=True)
class Li2021Stands(SimulatedDataset):
    """Plots of one broadleaf site, each where four stands meet, with an exact tree id per point.

    Three stands in four are planted in rows, with trees of one habit and age. The others are mixed and uneven.

    Attributes:
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot and no tree.
        side_m: Of the plot. The default holds about as many trees as each of the paper's two.
    """

    count: PositiveInt = 8
    seed: NonNegativeInt = 3
    side_m: Annotated[float, Field(ge=10, le=100)] = 35.0

    _task = "crowns"

    def _name(self, index: int) -> str:
        return f"li2021_seed{self.seed}_{index:03d}"

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])

    def load(self, index: int) -> Sample:
        growth, survey = np.random.default_rng([index, self.seed, 2021]).spawn(2)
        reach_m = self.side_m / 2 + _MARGIN_M
        terrain = rough_slope(2 * reach_m, growth.uniform(*_SLOPE_DEG), growth)
        trees = [
            replace(tree, xy=tree.xy * quadrant)
            for quadrant in ((1, 1), (1, -1), (-1, 1), (-1, -1))
            for tree in _stand(reach_m, growth)
        ]
        scene, heights_m = stand_scene(trees, terrain, growth)
        flight = Flight(
            altitude_m=50.0,
            scan_angle_deg=30.0,
            footprint_m=0.15,
            heading=survey.uniform(0, np.pi),
            offset=survey.random(),
        )
        scan = flight.scan(Caster(scene), self.side_m, _POINTS_PER_M2, survey)
        return labelled_plot(self._name(index), scan, scene, trees, heights_m, terrain, self.side_m)


def _stand(side_m: float, rng: np.random.Generator) -> list[Planting]:
    """Trees on the square from the origin to (``side_m``, ``side_m``)."""
    natural, habit = rng.random() < _NATURAL_SHARE, rng.integers(len(_KINDS))
    height_m = rng.uniform(*_HEIGHT_M)
    radius_m = _CROWN_RADIUS_M * (height_m / np.mean(_HEIGHT_M)) ** 0.25 * rng.lognormal(0, 0.1)
    spacing_m = 2 * radius_m * rng.uniform(*_SPACING_IN_CROWNS)
    rows = np.arange(spacing_m / 2, side_m, spacing_m)
    places = np.stack(np.meshgrid(rows, rows), axis=-1).reshape(-1, 2)
    places += spacing_m * rng.uniform(-1, 1, places.shape) * (0.4 if natural else 0.08)
    trees = []
    for xy in places:
        kind = _KINDS[rng.integers(len(_KINDS)) if natural else habit]
        size, form = rng.lognormal(0, 0.3 if natural else 0.1), draw_form(kind, rng)
        form = replace(
            form,
            height_m=size * height_m,
            crown_radius=radius_m / height_m * rng.lognormal(0, 0.1),
            clump_radius=max(form.clump_radius, 0.2),
        )
        trees.append(Planting(kind=kind, form=form, xy=xy))
    return trees
