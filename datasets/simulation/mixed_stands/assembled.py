"""Real scans of single trees, planted among one another."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Floats, Ints
from ...errors import InputError
from ...formats.reading import read_cloud
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.terrain import Terrain
from ...types.tree_tables import trees_from_points
from ..scene import BLADE, Scene
from ..sets.base import SimulatedDataset, source_digest
from ..stands.plot_stand import rough_ground
from ..vectors import length, perpendiculars, unit
from .scanned import undergrowth

_M2_PER_HA = 10_000
_MARGIN_M = 4.0  # of ground, under the crowns that overhang the plot
_UPPER_HEIGHT_M, _UPPER_SHARE, _LOWER_HEIGHTS = (15.0, 25.0), 0.6, (0.18, 0.6)
_MOST_ENLARGED = 1.15  # a scan that is enlarged gets sparser
_THINNED_BELOW_SCALE = 0.5  # and one that is shrunk gets denser than its neighbours
_LEAN_DEG = 3.0
_FOOT_M = 0.4
_STEM_GAP_M = 0.8
_TRIES, _ROOM_CELL_M = 4, 0.75
_GROUND_POINTS_PER_M2, _SHOOT_POINTS_PER_M2, _NOISE_M = 300, 600, 0.008


@dataclass(frozen=True, kw_only=True)
class AssembledPlots(SimulatedDataset):
    """Real trees, scaled and turned, in two storeys on a simulated ground with shrubs and logs.

    The trees did not grow together and do not shade one another from the scanner, so scores are marked as
    simulated. Each tree takes the roomiest of a few places, which leaves neighbouring crowns interlocked.

    Attributes:
        tree_folder: The folder from which ``trees`` count.
        trees: Files of one upright tree each, in metres and without ground. Each is planted many times.
        count: Number of plots. A plot does not depend on it.
        seed: Different seeds share no plot, but do share the trees.
    """

    tree_folder: Path
    trees: Annotated[tuple[str, ...], Field(min_length=1)]
    count: PositiveInt = 3
    seed: NonNegativeInt = 0
    side_m: Annotated[float, Field(ge=5, le=100)] = 18.0
    stems_per_ha: Annotated[float, Field(ge=50, le=3000)] = 600.0

    _task = "inventory"

    def _name(self, index: int) -> str:
        return f"assembled_seed{self.seed}_{index:03d}"

    def sample_digest(self, index: int) -> str:
        settings = parameters_of(self) | {"count": None, "tree_folder": None}
        return digest_of(source_digest(), settings, self._stock(), range(self.count)[index])

    def load(self, index: int) -> Sample:
        rng, ground_m = np.random.default_rng([index, self.seed, 20]), self.side_m + 2 * _MARGIN_M
        terrain = rough_ground(ground_m, rng.uniform(0, 20), 0.1, rng)
        xy = rng.uniform(-ground_m / 2, ground_m / 2, (int(_GROUND_POINTS_PER_M2 * ground_m**2), 2))
        floor = np.vstack(
            [np.column_stack([xy, terrain.z_at(xy)]), points_on(undergrowth(terrain, ground_m, rng), rng)]
        )
        parts = [floor + rng.normal(0, _NOISE_M, floor.shape), *self._planted(terrain, rng)]
        xyz, tree_id = np.vstack(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        heights_m = xyz[:, 2] - terrain.z_at(xyz)
        kept = (heights_m > -3 * _NOISE_M) & (np.abs(xyz[:, :2]).max(axis=1) <= ground_m / 2)
        reference = trees_from_points(xyz[kept], heights_m[kept], tree_id[kept], renumber=False)
        name = self.names[index]
        return Sample(name=name, group=name, cloud=PointCloud(xyz[kept]), reference=reference)

    def _stock(self) -> list[Floats]:
        """Each tree with its foot at the origin."""
        stock = []
        for name in self.trees:
            if not (path := self.tree_folder / name).is_file():
                raise InputError(
                    f"There is no tree {path}. Check data_root and dataset.trees. The usual trees come with "
                    "`treebench download`, for dataset=phytograph, phytograph_leaf_off and heidelberg_sparse."
                )
            xyz = read_cloud(path).xyz
            lowest_z = xyz[:, 2].min()
            stock.append(xyz - [*np.median(xyz[xyz[:, 2] < lowest_z + _FOOT_M, :2], axis=0), lowest_z])
        return stock

    def _planted(self, terrain: Terrain, rng: np.random.Generator) -> list[Floats]:
        """Tall trees take their room first."""
        count, stock = max(1, round(self.stems_per_ha * self.side_m**2 / _M2_PER_HA)), self._stock()
        shares = np.where(
            rng.random(count) < _UPPER_SHARE,
            rng.lognormal(0, 0.12, count),
            rng.uniform(*_LOWER_HEIGHTS, count),
        )
        trees: list[Floats] = []
        feet, taken = np.empty((0, 3)), np.empty(0, np.int64)
        for height_m in np.sort(shares)[::-1] * rng.uniform(*_UPPER_HEIGHT_M):
            tree = _reshaped(stock[rng.integers(len(stock))], height_m, rng)
            xy = rng.uniform(-self.side_m / 2, self.side_m / 2, (10 * _TRIES, 2))
            is_tight = (length(xy[:, None] - feet[:, :2]) < _STEM_GAP_M).any(axis=1)
            xy = xy[np.argsort(is_tight, kind="stable")[:_TRIES]]
            places = np.column_stack([xy, terrain.z_at(xy)])
            foot = min(places, key=lambda place: np.isin(_cells(tree + place), taken).mean())
            trees.append(tree + foot)
            feet, taken = np.vstack([feet, foot]), np.union1d(taken, _cells(trees[-1]))
        return trees


def _reshaped(tree: Floats, height_m: float, rng: np.random.Generator) -> Floats:
    from scipy.spatial.transform import Rotation

    scale = min(height_m / tree[:, 2].max(), _MOST_ENLARGED)
    turn = Rotation.from_euler("zxy", [rng.uniform(0, 360), *rng.normal(0, _LEAN_DEG, 2)], degrees=True)
    return np.asarray(scale * turn.apply(tree[rng.random(len(tree)) < scale / _THINNED_BELOW_SCALE]))


def _cells(xyz: Floats) -> Ints:
    keys: Ints = np.floor(xyz / _ROOM_CELL_M).astype(np.int64) @ [1, 1 << 20, 1 << 40]
    return np.unique(keys)


def points_on(scene: Scene, rng: np.random.Generator) -> Floats:
    """One on each leaf, and some all round each shoot and log."""
    start, end, sizes_m = scene.geometry[scene.shape != BLADE].transpose(1, 0, 2)
    areas_m2 = np.pi * sizes_m.sum(axis=1) * length(end - start)
    row = np.repeat(np.arange(len(start)), rng.poisson(_SHOOT_POINTS_PER_M2 * areas_m2))
    along, angle = rng.random((len(row), 1)), rng.uniform(0, 2 * np.pi, (len(row), 1))
    first, second = perpendiculars(unit(end - start)[row])
    radii_m = (1 - along) * sizes_m[row, :1] + along * sizes_m[row, 1:2]
    wood = (
        start[row] + along * (end - start)[row] + radii_m * (np.cos(angle) * first + np.sin(angle) * second)
    )
    return np.vstack([scene.geometry[scene.shape == BLADE, 0], wood])
