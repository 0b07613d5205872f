"""The three tropical trees of Lu et al. 2022, from its tables 1 and 7."""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ...arrays import Bools, Floats
from ...parameters import parameters_of
from ...samples.dataset import Sample, digest_of
from ...types.cloud import PointCloud
from ...types.results import PointLabels
from ..plants.habits import Form, draw_form
from ..plants.tree import grow_tree
from ..scanners.caster import Caster
from ..scanners.surveys import tripod_scanner
from ..scanners.terrestrial import stations_around
from ..scene import Material
from ..sets.base import SimulatedDataset, source_digest


class PaperTree(NamedTuple):
    """``wood_share`` is (1 - accuracy) / (2 - 2 F1 of wood). ``crown_radius_m`` is set to approach the spacing."""

    height_m: float
    points: int
    spacing_m: float
    wood_share: float
    crown_radius_m: float


PAPER_TREES = (
    PaperTree(52, 982_636, 0.12, 0.114, 22.0),
    PaperTree(42, 947_942, 0.06, 0.234, 11.0),
    PaperTree(36, 301_615, 0.04, 0.181, 4.5),
)
_STATIONS, _STEP_DEG = 5, 0.01
_PILOTS, _PILOT_POINTS, _SHARE_TOLERANCE = 5, 5000, 0.01
_LEAF_AREA_INDEX = (0.5, 8.0)


@dataclass(frozen=True, kw_only=True)
class Lu2022Trees(SimulatedDataset):
    """The paper's three trees in turn, each with its height, number of points and share of wood.

    Living twigs under 1 cm thick count as leaf, since the paper's labels were drawn by hand.

    Attributes:
        count: Number of trees. A tree does not depend on it.
        seed: Different seeds share no tree.
        density: The share of the paper's number of points.
    """

    count: PositiveInt = 3
    seed: NonNegativeInt = 0
    density: Annotated[float, Field(ge=0.001, le=2)] = 1.0

    _task = "leaf_wood"

    def _name(self, index: int) -> str:
        return f"tree{index % len(PAPER_TREES) + 1}_seed{self.seed}_{index:03d}"

    def sample_digest(self, index: int) -> str:
        return digest_of(source_digest(), parameters_of(self) | {"count": None}, range(self.count)[index])

    def load(self, index: int) -> Sample:
        paper, entropy = PAPER_TREES[index % len(PAPER_TREES)], [index, self.seed, 2022]
        xyz, intensity, is_wood = _scan(_form(paper, entropy), entropy, round(self.density * paper.points))
        cloud = PointCloud(xyz, fields={"intensity": intensity.astype(np.float32)})
        name = self._name(index)
        return Sample(name=name, group=name, cloud=cloud, reference=PointLabels(is_wood.astype(np.int8)))


def _form(paper: PaperTree, entropy: list[int]) -> Form:
    """Sparse pilot scans adjust the foliage until the share of wood is the paper's."""
    form = draw_form("tropical", np.random.default_rng(entropy))
    form = replace(form, height_m=paper.height_m, crown_radius=paper.crown_radius_m / paper.height_m)
    for _ in range(_PILOTS):
        share = float(_scan(form, entropy, _PILOT_POINTS)[2].mean())
        if abs(share - paper.wood_share) < _SHARE_TOLERANCE:
            break
        excess = share / (1 - share) * (1 - paper.wood_share) / paper.wood_share
        wanted = form.leaf_area_index * excess
        allowed = float(np.clip(wanted, *_LEAF_AREA_INDEX))
        # What foliage cannot make up, the stem's thickness does.
        form = replace(form, leaf_area_index=allowed, dbh=form.dbh * allowed / wanted)
    return form


def _scan(form: Form, entropy: list[int], points: int) -> tuple[Floats, Floats, Bools]:
    growth, survey = np.random.default_rng(entropy).spawn(2)
    tree = grow_tree(form, growth)
    # From as far off as the tree is tall, the scanner sees the crown and does not crowd the stem's foot.
    stations = stations_around(_STATIONS, form.height_m, survey)
    returns = tripod_scanner(_STEP_DEG).scan(Caster(tree.scene), stations, survey, points)
    is_wood = (tree.scene.material == Material.WOOD) & ~tree.leafy_twig[tree.scene.organ]
    return returns.xyz, returns.intensity, is_wood[returns.primitive]
