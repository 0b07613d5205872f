"""Stand types, and where their trees stand."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from ...arrays import Floats
from ..plants.habits import Form, Kind, draw_form

Stand = Literal["scrub", "groves", "broadleaf", "boreal", "mountain", "open_conifer"]
STANDS: tuple[Stand, ...] = get_args(Stand)

Range = tuple[float, float]

_M2_PER_HA = 10_000
_TRIES_PER_TREE = 12
_GROUP_RADIUS_M = 5.0


@dataclass(frozen=True, kw_only=True)
class StandType:
    """The ranges from which a plot draws.

    Attributes:
        kinds: The usual share of each habit.
        height_m: Of a typical tree of the upper storey.
        height_spread: Standard deviation of the logarithm of height within that storey.
        cover: The upper storey's summed crown area over the plot's.
        width: Crown radius, relative to that of a tree grown in the open.
        grouping: Share of the trees that stand in groups.
        lower_per_ha: Trees of the lower storey.
        skirts: Crowns reach nearly to the ground, as they do where light comes from the side.
    """

    kinds: dict[Kind, float]
    height_m: Range
    height_spread: float
    cover: Range
    width: Range
    grouping: float
    lower_per_ha: Range
    slope_deg: Range
    skirts: bool = False


STAND_TYPES: dict[Stand, StandType] = {
    "scrub": StandType(
        kinds={"spreading": 0.9, "slender": 0.1}, height_m=(4, 9), height_spread=0.25, cover=(0.15, 0.5),
        width=(1.2, 1.8), grouping=0.7, lower_per_ha=(0, 20), slope_deg=(0, 4), skirts=True,
    ),
    "groves": StandType(
        kinds={"spreading": 0.75, "slender": 0.25}, height_m=(8, 18), height_spread=0.22, cover=(0.25, 0.7),
        width=(1.1, 1.6), grouping=0.7, lower_per_ha=(10, 50), slope_deg=(0, 10), skirts=True,
    ),
    "broadleaf": StandType(
        kinds={"spreading": 0.45, "slender": 0.45, "pine": 0.1}, height_m=(14, 28), height_spread=0.13,
        cover=(0.9, 1.4), width=(0.85, 1.15), grouping=0.0, lower_per_ha=(30, 150), slope_deg=(0, 20),
    ),
    "boreal": StandType(
        kinds={"spruce": 0.4, "slender": 0.45, "pine": 0.15}, height_m=(19, 28), height_spread=0.11,
        cover=(0.8, 1.3), width=(0.8, 1.0), grouping=0.1, lower_per_ha=(80, 280), slope_deg=(0, 8),
    ),
    "mountain": StandType(
        kinds={"spruce": 0.65, "slender": 0.35}, height_m=(16, 26), height_spread=0.25, cover=(0.6, 1.1),
        width=(0.85, 1.15), grouping=0.3, lower_per_ha=(80, 250), slope_deg=(15, 35),
    ),
    "open_conifer": StandType(
        kinds={"spruce": 0.65, "pine": 0.35}, height_m=(14, 32), height_spread=0.38, cover=(0.25, 0.6),
        width=(0.8, 1.1), grouping=0.5, lower_per_ha=(30, 120), slope_deg=(2, 20), skirts=True,
    ),
}  # fmt: skip


@dataclass(frozen=True, kw_only=True, eq=False)
class Planting:
    """One tree of a stand."""

    kind: Kind
    form: Form
    xy: Floats

    @property
    def radius_m(self) -> float:
        return self.form.crown_radius * self.form.height_m


def plant_stand(stand: StandType, side_m: float, rng: np.random.Generator) -> list[Planting]:
    """Two storeys on a square round the origin. Large trees take their room first."""
    kinds = list(stand.kinds)
    shares = rng.dirichlet(4 * np.array(list(stand.kinds.values())))
    typical_m, width = rng.uniform(*stand.height_m), rng.uniform(*stand.width)

    def draw(height_m: float) -> Planting:
        kind = kinds[rng.choice(len(kinds), p=shares)]
        form = draw_form(kind, rng)
        height_m = float(np.clip(height_m, 2.5, 55))
        form = replace(
            form,
            height_m=height_m,
            # Crowns widen more slowly than trees grow tall.
            crown_radius=form.crown_radius * width * (height_m / 12) ** -0.25,
            clump_radius=max(form.clump_radius, 0.2),
        )
        return Planting(kind=kind, form=_in_light(form, stand.skirts), xy=np.zeros(2))

    upper, uncovered_m2 = [], rng.uniform(*stand.cover) * side_m**2
    while uncovered_m2 > 0:
        upper.append(draw(typical_m * rng.lognormal(0, stand.height_spread)))
        uncovered_m2 -= np.pi * upper[-1].radius_m ** 2
    lower_count = rng.poisson(rng.uniform(*stand.lower_per_ha) * side_m**2 / _M2_PER_HA)
    lower = [draw(typical_m * rng.uniform(0.2, 0.6)) for _ in range(lower_count)]
    trees = sorted(upper + lower, key=lambda tree: -tree.form.height_m)
    return _placed(trees, stand.grouping, side_m, rng)


def _in_light(form: Form, from_the_side: bool) -> Form:
    """Side light keeps crowns deep and full. In a closed stand broadleaves hold a dense, shallow one."""
    if form.whorled:
        return replace(form, crown_base=form.crown_base * (0.5 if from_the_side else 1.0))
    if from_the_side:
        return replace(
            form,
            crown_base=0.35 * form.crown_base,
            hollowness=0.3 * form.hollowness,
            flatness=0.4 * form.flatness,
            lumpiness=0.7 * form.lumpiness,
        )
    return replace(form, crown_base=0.35 + 0.65 * form.crown_base, leaf_area_index=form.leaf_area_index + 1)


def _placed(
    trees: list[Planting], grouping: float, side_m: float, rng: np.random.Generator
) -> list[Planting]:
    """Each tree takes the first of some random places that leaves it room, or else the roomiest."""
    groups = rng.uniform(-side_m / 2, side_m / 2, (1 + len(trees) // 7, 2))
    radii_m = np.array([tree.radius_m for tree in trees])
    heights_m = np.array([tree.form.height_m for tree in trees])
    xy = np.empty((len(trees), 2))
    for row in range(len(trees)):
        places = rng.uniform(-side_m / 2, side_m / 2, (_TRIES_PER_TREE, 2))
        if rng.random() < grouping:
            places = rng.choice(groups) + rng.normal(0, _GROUP_RADIUS_M, places.shape)
            places = (places + side_m / 2) % side_m - side_m / 2
        # A small tree can stand under the rim of a tall one.
        needed_m = radii_m[row] + radii_m[:row] * np.sqrt(heights_m[row] / heights_m[:row])
        room = (np.linalg.norm(places[:, None] - xy[:row], axis=2) / needed_m).min(axis=1, initial=np.inf)
        xy[row] = places[np.minimum(room, rng.uniform(0.45, 0.85)).argmax()]
    return [replace(tree, xy=place) for tree, place in zip(trees, xy, strict=True)]
