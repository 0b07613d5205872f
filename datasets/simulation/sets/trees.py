"""Simulated single trees under a terrestrial scanner."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import PointLabels
from ..plants.habits import KINDS, Kind, draw_form
from ..plants.tree import grow_tree
from ..scanners.caster import Caster
from ..scanners.surveys import stations_for_tree, tripod_scanner
from ..scene import Material
from .base import SimulatedDataset, source_digest


@dataclass(frozen=True, kw_only=True)
class SimulatedTrees(SimulatedDataset):
    """Seeded trees, scanned by casting rays, with an exact wood or leaf label and an intensity per point.

    Attributes:
        count: Number of trees. A tree does not depend on it.
        seed: Different seeds share no tree.
        kinds: The habits, taken in turn: spreading, slender, tropical, spruce, pine.
        stations: Scanner positions round each tree.
        points: The scan is thinned at random to this many points if it has more. None keeps them all.
        angular_step_deg: Between neighbouring beams, before thinning.
        range_noise_m: Standard deviation along the beam.
        leaf_off: Leave out leaves and needles, so that every point is wood.
        twigs_as_leaf: Label living twigs under 1 cm thick as leaf, to resemble labels drawn by hand.
    """

    count: PositiveInt = 10
    seed: NonNegativeInt = 0
    kinds: Annotated[tuple[Kind, ...], Field(min_length=1)] = KINDS
    stations: PositiveInt = 5
    points: PositiveInt | None = 50_000
    angular_step_deg: Annotated[float, Field(ge=0.001, le=1)] = 0.02
    range_noise_m: Annotated[float, Field(ge=0, le=0.5)] = 0.004
    leaf_off: bool = False
    twigs_as_leaf: bool = False

    _task = "leaf_wood"

    def load(self, index: int) -> Sample:
        # Separate streams keep the tree the same under any scanner.
        growth, survey = np.random.default_rng([index, self.seed]).spawn(2)
        form = draw_form(self._kind(index), growth)
        tree = grow_tree(form, growth, leaf_off=self.leaf_off)

        scanner = tripod_scanner(self.angular_step_deg, self.range_noise_m)
        stations = stations_for_tree(form, self.stations, survey)
        returns = scanner.scan(Caster(tree.scene), stations, survey, self.points)

        cloud = PointCloud(returns.xyz, fields={"intensity": returns.intensity.astype(np.float32)})
        is_wood = tree.scene.material == Material.WOOD
        if self.twigs_as_leaf:
            is_wood &= ~tree.leafy_twig[tree.scene.organ]
        wood = PointLabels(is_wood[returns.primitive])
        return Sample(name=self._name(index), group=self._name(index), cloud=cloud, reference=wood)

    def sample_digest(self, index: int) -> str:
        index = range(self.count)[index]
        settings = parameters_of(self) | {"count": None, "kinds": self._kind(index)}
        return digest_of(source_digest(), settings, index)

    def _kind(self, index: int) -> Kind:
        return self.kinds[index % len(self.kinds)]

    def _name(self, index: int) -> str:
        return f"{self._kind(index)}_seed{self.seed}_{index:03d}"
