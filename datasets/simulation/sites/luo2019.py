"""The plot of Luo et al. 2019, from its section 2 and table 1."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from ...arrays import Floats
from ...samples.dataset import Sample
from ...types.terrain import Terrain
from ...types.trees import Trees
from ..plants.habits import Form, draw_form
from ..sets.plots import SimulatedPlots
from ..stands.plot_stand import Standing, forked_tree, single_tree
from ..vectors import length

# A beta distribution between these limits has table 1's mean, deviation and range of heights.
_HEIGHT_M, _HEIGHT_SHAPE = (2.2, 22.2), (0.74, 1.31)
_MEAN_HEIGHT_M, _DBH_AT_MEAN_HEIGHT_M, _DBH_EXPONENT = 9.41, 0.106, 1.1
_CROWN_BASE = (0.31, 0.43)
_PLACES, _TRIES = 2000, 6  # the best of six places puts stems 1.6 m apart
_EDGE_GAP_M = 0.2


@dataclass(frozen=True, kw_only=True)
class Luo2019Plots(SimulatedPlots):
    """Evenly spaced broadleaf trees of 2 to 22 m under a closed canopy, scanned in steps of 0.08 degrees.

    As in the paper, a tree's reference height is that of its highest scanned point. Forks are above breast
    height. Cubes of ``spacing_m`` leave the paper's median spacing of 2 cm.
    """

    count: PositiveInt = 1
    thick_stems: Annotated[int, Field(ge=0, le=0)] = 0  # the paper's plot has none
    leaning: Annotated[float, Field(ge=0, le=1)] = 0.25
    forked: Annotated[float, Field(ge=0, le=1)] = 0.06
    angular_step_deg: Annotated[float, Field(ge=0.04, le=2)] = 0.08
    spacing_m: Annotated[float, Field(ge=0.001, le=0.2)] = 0.03

    _sparing_scan = True

    def _name(self, index: int) -> str:
        return f"luo2019_seed{self.seed}_{index:03d}"

    def load(self, index: int) -> Sample:
        sample = super().load(index)
        trees = sample.reference
        assert isinstance(trees, Trees)
        table, z = trees.table, sample.cloud.xyz[:, 2]
        tops_z = [z[trees.tree_id == number].max(initial=-np.inf) for number in table["tree_id"]]
        scanned_m = np.where(np.isfinite(tops_z), tops_z - table["z"], np.nan)
        table = table.assign(height_m=scanned_m, grown_height_m=table["height_m"])
        return replace(sample, reference=replace(trees, table=table))

    def _grow(
        self, terrain: Terrain, others: list[Standing], rng: np.random.Generator, *, in_plot: bool
    ) -> list[Standing]:
        from scipy.stats import beta

        count = self._tree_count(in_plot)
        # One tree from each quantile, so that every plot has the paper's spread of sizes.
        shares = beta.ppf((rng.permutation(count) + rng.random(count)) / count, *_HEIGHT_SHAPE)
        feet = self._even_places(count, np.array([tree.axis[0, :2] for tree in others]), in_plot, rng)
        trees = []
        for share, foot in zip(shares, np.column_stack([feet, terrain.z_at(feet)]), strict=True):
            form = _form(float(np.interp(share, (0, 1), _HEIGHT_M)), rng)
            if rng.random() < self.forked and form.height_m > _MEAN_HEIGHT_M / 2:
                trees.append(forked_tree(form, foot, rng))
            else:
                trees.append(single_tree(form, foot, rng.random() < self.leaning, rng))
        return trees

    def _even_places(self, count: int, taken: Floats, in_plot: bool, rng: np.random.Generator) -> Floats:
        """Each is the farthest of a few random places from those before it."""
        places = rng.uniform(-1, 1, (_PLACES, 2)) * self._grown_m / 2
        beyond_m = self._beyond_m(places)
        places = places[beyond_m < -_EDGE_GAP_M if in_plot else beyond_m > _EDGE_GAP_M]
        room_m = length(places[:, None] - taken.reshape(-1, 2)).min(axis=1, initial=np.inf)
        chosen = []
        for _ in range(count):
            tried = rng.integers(len(places), size=_TRIES)
            chosen.append(places[tried[room_m[tried].argmax()]])
            room_m = np.minimum(room_m, length(places - chosen[-1]))
        return np.array(chosen)


def _form(height_m: float, rng: np.random.Generator) -> Form:
    form = draw_form("slender", rng)
    dbh_m = _DBH_AT_MEAN_HEIGHT_M * (height_m / _MEAN_HEIGHT_M) ** _DBH_EXPONENT * rng.lognormal(0, 0.15)
    return replace(
        form,
        height_m=height_m,
        dbh=dbh_m / height_m,
        lean_deg=0.0,
        crown_base=rng.uniform(*_CROWN_BASE),
        crown_radius=(0.6 / height_m + 0.11) * rng.uniform(0.85, 1.15),
        branch_gap_m=form.branch_gap_m / 2,
        leaf_area_index=rng.uniform(1.5, 3.0),
    )
