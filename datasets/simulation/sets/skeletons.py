"""Simulated single trees with their exact skeletons."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.skeleton import Skeleton
from ..plants.habits import KINDS, Kind, draw_fir, draw_form
from ..plants.tree import grow_tree
from ..scanners.caster import Caster
from ..scanners.surveys import backpack_scanner, stations_for_tree, tripod_scanner, walked_path
from ..vectors import length
from .base import SimulatedDataset, source_digest

_STATIONS = 5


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
        min_branch_length_m: Shorter branches are scanned, but are not in the reference.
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
        return Sample(name=name, group=name, cloud=cloud, reference=reference)

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "kinds": self._kind(index)}
        return digest_of(source_digest(), settings, index)

    def _kind(self, index: int) -> Literal[Kind, "fir"]:
        return self.kinds[index % len(self.kinds)]


def _main_branches(skeleton: Skeleton, min_length_m: float, min_diameter_m: float) -> Skeleton:
    """The stem, and each branch, out to its tip, that is long and thick enough and grows from a kept one."""
    parent, order = np.maximum(skeleton.parent, 0), skeleton.order
    # The simulator lists the nodes of a branch together, from its base to its tip.
    starts = order != order[parent]
    starts[0] = True
    first, branch = np.flatnonzero(starts), np.cumsum(starts) - 1
    length_m = np.bincount(branch, length(skeleton.xyz - skeleton.xyz[parent]))
    kept = (length_m >= min_length_m) & (2 * skeleton.radius_m[first] >= min_diameter_m)
    kept[0] = True
    for _ in range(order.max()):
        kept &= kept[branch[parent[first]]]
    rows = kept[branch]
    new_row = np.append(np.cumsum(rows) - 1, -1)
    return Skeleton(skeleton.xyz[rows], new_row[skeleton.parent[rows]], skeleton.radius_m[rows], order[rows])
