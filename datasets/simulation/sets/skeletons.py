"""Simulated single trees with their exact skeletons."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Bools, Floats, Ints
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.skeleton import Skeleton
from ..plants.branching import Wood, grow_wood
from ..plants.habits import KINDS, Kind, draw_fir, draw_form
from ..plants.tree import clothed, grow_tree
from ..scanners.caster import Caster
from ..scanners.surveys import backpack_scanner, stations_for_tree, tripod_scanner, walked_path
from ..vectors import length
from .base import SimulatedDataset, source_digest

_STATIONS = 5
# Zhao et al. 2026. Height, DBH and clear bole in metres (table 2); branches found plus missed (table 3).
PUBLISHED_FIRS = (
    (22.83, 0.34, 12.09, 36),
    (24.55, 0.29, 9.87, 32),
    (27.85, 0.32, 12.02, 41),
    (25.54, 0.35, 10.68, 29),
    (26.70, 0.39, 10.94, 27),
)


@dataclass(frozen=True, kw_only=True)
class SimulatedSkeletons(SimulatedDataset):
    """Seeded trees, scanned by casting rays. The reference is the exact skeleton of the stem and main branches.

    Attributes:
        count: Number of trees. A tree does not depend on it.
        seed: Different seeds share no tree.
        kinds: The habits, taken in turn: spreading, slender, tropical, spruce, pine, fir.
        scanner: Five tripod stations with 4 mm of noise, or a walk with 3 cm.
        points: The scan is thinned at random to this many points if it has more. None keeps them all.
        leaf_off: Leave out leaves and needles.
        min_branch_length_m: Shorter branches are scanned, but not scored: they are the reference's ``unscored``.
        min_branch_diameter_m: Nor are branches that are thinner at their base.
    """

    count: PositiveInt = 10
    seed: NonNegativeInt = 0
    kinds: Annotated[tuple[Literal[Kind, "fir"], ...], Field(min_length=1)] = KINDS
    scanner: Literal["terrestrial", "backpack"] = "terrestrial"
    points: PositiveInt | None = 100_000
    leaf_off: bool = True
    min_branch_length_m: Annotated[float, Field(ge=0)] = 1.0
    min_branch_diameter_m: Annotated[float, Field(ge=0)] = 0.03

    _task = "skeleton"

    def _name(self, index: int) -> str:
        return f"{self._kind(index)}_seed{self.seed}_{index:03d}"

    def load(self, index: int) -> Sample:
        growth, survey = np.random.default_rng([index, self.seed]).spawn(2)
        kind, name = self._kind(index), self.names[index]
        form = draw_fir(growth) if kind == "fir" else draw_form(kind, growth)
        tree = grow_tree(form, growth, leaf_off=self.leaf_off)

        if self.scanner == "backpack":
            scanner, places = backpack_scanner(), walked_path(survey)
        else:
            scanner, places = tripod_scanner(), stations_for_tree(form, _STATIONS, survey)
        returns = scanner.scan(Caster(tree.scene), places, survey, self.points)

        cloud = PointCloud(returns.xyz, fields={"intensity": returns.intensity.astype(np.float32)})
        reference = _main_branches(tree.skeleton, self.min_branch_length_m, self.min_branch_diameter_m)
        return Sample(name=name, group=name, cloud=cloud, reference=_as_cylinders(reference))

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "kinds": self._kind(index)}
        return digest_of(source_digest(), settings, index)

    def _kind(self, index: int) -> Literal[Kind, "fir"]:
        return self.kinds[index % len(self.kinds)]


@dataclass(frozen=True, kw_only=True)
class Zhao2026Firs(SimulatedDataset):
    """The five firs of Zhao et al. 2026, with their sizes and branch counts, under a backpack scanner.

    Attributes:
        count: Number of trees. After five, the sizes repeat in new shapes.
        seed: Different seeds share no tree.
        crown: What is scanned: the counted ``branches`` alone, their ``twigs`` too, or ``needles`` as well.
        points: As for ``SimulatedSkeletons``. The paper states no density for its backpack scans.
    """

    count: PositiveInt = 5
    seed: NonNegativeInt = 0
    crown: Literal["branches", "twigs", "needles"] = "branches"
    points: PositiveInt | None = 100_000

    _task = "skeleton"

    def _name(self, index: int) -> str:
        return f"zhao_fir_seed{self.seed}_{index:03d}"

    def load(self, index: int) -> Sample:
        growth, survey = np.random.default_rng([index, self.seed, 2026]).spawn(2)
        height_m, dbh_m, bole_m, branches = PUBLISHED_FIRS[index % len(PUBLISHED_FIRS)]
        form = replace(
            draw_fir(growth), height_m=height_m, dbh=dbh_m / height_m, crown_base=bole_m / height_m
        )
        wood = grow_wood(form, growth)
        counted = _in_thickest_branches(wood.skeleton, branches)
        wood = replace(wood, skeleton=_stretched(wood.skeleton, counted, bole_m, height_m))
        reference = _scoring_only(wood.skeleton, counted)
        if self.crown == "branches":
            reference = replace(reference, unscored=None)
            wood = Wood(reference, wood.to_tip_m[counted], wood.alive[counted])
        tree = clothed(form, wood, growth, leaf_off=self.crown != "needles")
        returns = backpack_scanner().scan(Caster(tree.scene), walked_path(survey), survey, self.points)
        cloud = PointCloud(returns.xyz, fields={"intensity": returns.intensity.astype(np.float32)})
        return Sample(
            name=self.names[index], group=self.names[index], cloud=cloud, reference=_as_cylinders(reference)
        )

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])


def _main_branches(skeleton: Skeleton, min_length_m: float, min_diameter_m: float) -> Skeleton:
    """The stem, and each branch, out to its tip, that is long and thick enough and grows from a kept one."""
    first, branch, length_m = _axes(skeleton)
    kept = (length_m >= min_length_m) & (2 * skeleton.radius_m[first] >= min_diameter_m)
    kept[0] = True
    for _ in range(skeleton.order.max()):
        kept &= kept[branch[np.maximum(skeleton.parent[first], 0)]]
    return _scoring_only(skeleton, kept[branch])


def _in_thickest_branches(skeleton: Skeleton, count: int) -> Bools:
    """Marks the stem and so many branches. None is thicker than its parent, so they hang together."""
    first, branch, _ = _axes(skeleton)
    return np.isin(branch, np.argsort(-skeleton.radius_m[first], kind="stable")[: count + 1])


def _axes(skeleton: Skeleton) -> tuple[Ints, Ints, Floats]:
    """The first node of each branch, the branch of each node, and the length of each branch."""
    parent = np.maximum(skeleton.parent, 0)
    # The simulator lists the nodes of a branch together, from its base to its tip.
    starts = skeleton.order != skeleton.order[parent]
    starts[0] = True
    branch = np.cumsum(starts) - 1
    length_m = np.bincount(branch, length(skeleton.xyz - skeleton.xyz[parent]))
    return np.flatnonzero(starts), branch, np.asarray(length_m, float)


def _stretched(skeleton: Skeleton, counted: Bools, bole_m: float, height_m: float) -> Skeleton:
    """With the lowest counted branch leaving the stem at ``bole_m``, and the highest counted node at ``height_m``."""
    z = skeleton.xyz[:, 2]
    carriers = skeleton.parent[counted & (skeleton.order == 1)]
    lowest, top = z[carriers[skeleton.order[carriers] == 0]].min(), z[counted].max()
    z = np.interp(z, [0, lowest, top, 2 * top], [0, bole_m, height_m, height_m + top])
    return replace(skeleton, xyz=np.column_stack([skeleton.xyz[:, :2], z]))


def _scoring_only(skeleton: Skeleton, scored: Bools) -> Skeleton:
    """The scored nodes, with the others as unscored twigs. These are rooted in the nodes that carry them."""
    if scored.all():
        return skeleton
    in_twigs = ~scored
    in_twigs[skeleton.parent[~scored]] = True
    twigs = _part(replace(skeleton, parent=np.where(scored, -1, skeleton.parent)), in_twigs)
    return replace(_part(skeleton, scored), unscored=twigs)


def _as_cylinders(skeleton: Skeleton) -> Skeleton:
    """The scanned wood tapers from node to node. Each edge gets the radius of the cylinder of equal volume."""
    continues = (skeleton.parent >= 0) & (skeleton.order == skeleton.order[skeleton.parent])
    end_m = skeleton.radius_m
    start_m = np.where(continues, end_m[skeleton.parent], end_m)
    return replace(
        skeleton,
        radius_m=np.sqrt((start_m**2 + start_m * end_m + end_m**2) / 3),
        unscored=skeleton.unscored and _as_cylinders(skeleton.unscored),
    )


def _part(skeleton: Skeleton, rows: Bools) -> Skeleton:
    parent = np.append(np.cumsum(rows) - 1, -1)[skeleton.parent[rows]]
    return Skeleton(skeleton.xyz[rows], parent, skeleton.radius_m[rows], skeleton.order[rows])
