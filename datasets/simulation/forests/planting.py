"""Forest types, and the trees of one stand."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ...arrays import Floats
from .species import TRAITS, Habit, Range, draw_species, log_uniform, uniform

ForestType = Literal[
    "closed_broadleaf",
    "dense_conifer",
    "mixed",
    "savanna",
    "conifer",
    "tall_broadleaf",
    "open_conifer",
    "scrub",
    "mountain",
    "plantation",
    "groves",
]
FOREST_TYPES: tuple[ForestType, ...] = get_args(ForestType)

# A column for each trait, and for x, y, height_m and radius_m. The tallest tree comes first.
TreeColumns: TypeAlias = dict[str, Floats]

_M2_PER_HA = 10_000
_TRIES_PER_TREE = 14
_LEAF_OFF_STANDS = 0.2
_MOST_TREES_PER_M2 = 0.33
SHORTEST_TREE_M = 2.2


@dataclass(frozen=True)
class ForestRanges:
    """The ranges from which a stand draws.

    Attributes:
        habits: How likely each is to be one of the stand's species.
        height_m: Of a typical tree of the upper storey.
        height_spread: Standard deviation of the logarithm of height within that storey.
        cover: The upper storey's summed crown area over the plot's.
        grouping: Share of the trees that stand in groups.
        lower_per_ha: Trees of the lower storey, at most.
        slope_deg: At most.
        room: The least distance that two trees keep, over the sum of their crown radii.
    """

    habits: dict[Habit, float]
    height_m: Range
    height_spread: Range
    cover: Range
    grouping: float
    lower_per_ha: float
    slope_deg: float
    room: Range = (0.4, 0.75)


FORESTS: dict[ForestType, ForestRanges] = {
    "closed_broadleaf": ForestRanges(
        habits={"spreading": 3, "slender": 2}, height_m=(11, 28),
        height_spread=(0.015, 0.1), cover=(1.2, 2.1), grouping=0, lower_per_ha=900, slope_deg=25,
    ),
    "tall_broadleaf": ForestRanges(
        habits={"spreading": 6, "slender": 2, "open_grown": 1}, height_m=(20, 42),
        height_spread=(0.06, 0.25), cover=(0.9, 1.9), grouping=0, lower_per_ha=800, slope_deg=25,
    ),
    "dense_conifer": ForestRanges(
        habits={"narrow_pine": 4, "spire": 1}, height_m=(8, 25),
        height_spread=(0.05, 0.25), cover=(0.3, 1.4), grouping=0.2, lower_per_ha=400, slope_deg=25,
    ),
    "conifer": ForestRanges(
        habits={"spire": 1, "pine": 1}, height_m=(12, 40),
        height_spread=(0.05, 0.25), cover=(0.6, 1.5), grouping=0.1, lower_per_ha=400, slope_deg=25,
    ),
    "mixed": ForestRanges(
        habits={"spire": 3, "slender": 4, "pine": 1, "spreading": 1}, height_m=(14, 30),
        height_spread=(0.025, 0.2), cover=(0.8, 1.8), grouping=0.1, lower_per_ha=700, slope_deg=15,
    ),
    "mountain": ForestRanges(
        habits={"spire": 3, "slender": 1, "spreading": 1}, height_m=(13, 30),
        height_spread=(0.2, 0.45), cover=(0.6, 1.4), grouping=0.3, lower_per_ha=400, slope_deg=40,
    ),
    "open_conifer": ForestRanges(
        habits={"spire": 3, "pine": 2, "narrow_pine": 1}, height_m=(7, 36),
        height_spread=(0.15, 0.65), cover=(0.1, 0.8), grouping=0.5, lower_per_ha=300, slope_deg=25,
    ),
    "savanna": ForestRanges(
        habits={"open_grown": 5, "shrub": 1, "pine": 1}, height_m=(6, 19),
        height_spread=(0.12, 0.4), cover=(0.12, 0.8), grouping=0.6, lower_per_ha=15, slope_deg=15,
        room=(0.6, 0.95),
    ),
    "scrub": ForestRanges(
        habits={"shrub": 3, "open_grown": 2}, height_m=(3, 9),
        height_spread=(0.1, 0.35), cover=(0.15, 0.8), grouping=0.6, lower_per_ha=5, slope_deg=10,
        room=(0.6, 0.95),
    ),
    "plantation": ForestRanges(
        habits={"spire": 2, "pine": 2, "slender": 2, "spreading": 1, "open_grown": 1}, height_m=(5, 30),
        height_spread=(0.03, 0.12), cover=(0.5, 1.5), grouping=0, lower_per_ha=20, slope_deg=15,
    ),
    "groves": ForestRanges(
        habits={"bushy": 5, "shrub": 1, "open_grown": 1}, height_m=(3, 17),
        height_spread=(0.1, 0.35), cover=(0.15, 0.8), grouping=0.9, lower_per_ha=15, slope_deg=10,
        room=(0.45, 0.8),
    ),
}  # fmt: skip


def plant_forest(forest: ForestType, side_m: float, rng: np.random.Generator) -> TreeColumns:
    """Two storeys on a square from the origin."""
    ranges = FORESTS[forest]
    habits, weights = list(ranges.habits), np.array(list(ranges.habits.values()))
    leaf_off = rng.random() < _LEAF_OFF_STANDS
    chosen = rng.choice(
        len(habits), 1 if forest == "plantation" else rng.integers(1, 5), p=weights / weights.sum()
    )
    species = [draw_species(habits[each], leaf_off, rng) for each in chosen]
    shares, typical_m = rng.dirichlet(np.full(len(species), 2.0)), log_uniform(ranges.height_m, rng)
    width_spread = rng.uniform(0.05, 0.12 if forest == "plantation" else 0.3)

    most = int(_MOST_TREES_PER_M2 * side_m**2)
    heights_m = typical_m * rng.lognormal(0, uniform(ranges.height_spread, rng), most)
    upper = _trees(species, shares, heights_m, width_spread, rng)
    covered_m2 = np.cumsum(np.pi * upper["radius_m"] ** 2)
    count = min(int(np.searchsorted(covered_m2, uniform(ranges.cover, rng) * side_m**2)) + 1, most)
    lower_count = rng.poisson(ranges.lower_per_ha * rng.random() ** 2 * side_m**2 / _M2_PER_HA)
    lower = _trees(species, shares, typical_m * rng.uniform(0.15, 0.75, lower_count), width_spread, rng)

    trees = {name: np.concatenate([upper[name][:count], lower[name]]) for name in upper}
    order = np.argsort(-trees["height_m"])
    trees = {name: values[order] for name, values in trees.items()}
    xy = _scattered(trees, ranges, side_m, rng)
    if forest == "plantation":
        rows = _in_rows(count, side_m, rng)
        xy[: len(rows)] = rows[: len(xy)]
    return trees | {"x": xy[:, 0], "y": xy[:, 1]}


def _trees(
    species: list[dict[str, float]],
    shares: Floats,
    heights_m: Floats,
    width_spread: float,
    rng: np.random.Generator,
) -> TreeColumns:
    count = len(heights_m)
    kind = rng.choice(len(species), count, p=shares)
    trees = {
        name: np.array([each[name] for each in species])[kind] * rng.lognormal(0, 0.1, count)
        for name in TRAITS
    }
    vigour = rng.lognormal(0, width_spread, count)
    trees["height_m"] = (heights_m * vigour**0.1).clip(SHORTEST_TREE_M, 65)
    # Crowns widen more slowly than trees grow tall.
    trees["radius_m"] = (trees["radius_at_20m"] * (trees["height_m"] / 20) ** 0.7 * vigour).clip(0.45, 13)
    trees["extinction_per_m"] *= rng.lognormal(0, 0.25, count)
    for name in ("crown_share", "widest", "inward"):
        trees[name] = trees[name].clip(max=0.98)
    return trees


def _scattered(trees: TreeColumns, ranges: ForestRanges, side_m: float, rng: np.random.Generator) -> Floats:
    """Each tree takes the first of some random places that leaves it room, or else the roomiest."""
    radii_m, heights_m = trees["radius_m"], trees["height_m"]
    count = len(radii_m)
    places = rng.uniform(0, side_m, (count, _TRIES_PER_TREE, 2))
    grouped = rng.random(count) < ranges.grouping * rng.uniform(0.3, 1.6)
    centres = rng.uniform(0, side_m, (1 + count // 7, 1, 2))
    around = rng.normal(0, 4 * ranges.room[0] * np.median(radii_m), places[grouped].shape)
    places[grouped] = (rng.choice(centres, grouped.sum()) + around) % side_m
    enough = uniform(ranges.room, rng) + rng.uniform(-0.12, 0.15, count)
    spots, taken = places[..., 0] + 1j * places[..., 1], np.empty(count, complex)
    for row in range(count):
        # A small tree can stand under the rim of a tall one.
        needed_m = radii_m[row] + radii_m[:row] * np.sqrt(heights_m[row] / heights_m[:row])
        room = (np.abs(spots[row, :, None] - taken[:row]) / needed_m).min(axis=1, initial=np.inf)
        taken[row] = spots[row, np.minimum(room, enough[row]).argmax()]
    return np.column_stack([taken.real, taken.imag])


def _in_rows(count: int, side_m: float, rng: np.random.Generator) -> Floats:
    """About ``count`` places on a turned grid, in random order, less some failures."""
    spacing_m, stretch = side_m / np.sqrt(count), np.sqrt(rng.uniform(1, 1.8))
    steps = np.arange(-np.sqrt(count) - 2, np.sqrt(count) + 2)
    grid = (steps[:, None] * stretch + 1j * steps / stretch).ravel() * np.exp(1j * rng.uniform(0, np.pi))
    xy = spacing_m * (np.column_stack([grid.real, grid.imag]) + rng.normal(0, 0.07, (len(grid), 2)))
    kept = (np.abs(xy).max(axis=1) < side_m / 2) & (rng.random(len(xy)) > rng.uniform(0, 0.15))
    return np.asarray(rng.permutation(xy[kept]) + side_m / 2)
