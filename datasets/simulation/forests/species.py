"""Crown habits, as ranges from which each stand draws its species."""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

Habit = Literal["spire", "narrow_pine", "pine", "slender", "spreading", "open_grown", "shrub", "bushy"]
Range = tuple[float, float]


@dataclass(frozen=True)
class HabitRanges:
    """Above its widest level a crown's outline is ``(1 - (1 - u) ** bulge) ** pointedness``, with u from the top.

    Attributes:
        radius_at_20m: Of the crown of a tree 20 m tall, in metres.
        crown_share: Of the tree's height.
        widest: How far down the crown it is widest.
        lobe_share: The radius of the foliage on one limb, over that of the crown.
        inward: How far foliage reaches along a limb towards the stem, as a share of the limb.
        roughness: Standard deviation of the logarithm of a limb's reach.
        extinction_per_m: Inside a clump.
    """

    radius_at_20m: Range
    crown_share: Range
    widest: Range
    bulge: Range
    pointedness: Range
    lobe_share: Range
    inward: Range
    roughness: Range
    extinction_per_m: Range


HABITS: dict[Habit, HabitRanges] = {
    "spire": HabitRanges(
        radius_at_20m=(1.15, 3.0), crown_share=(0.4, 0.92), widest=(0.65, 0.95), bulge=(1.0, 1.6),
        pointedness=(0.7, 1.0), lobe_share=(0.05, 0.15), inward=(0.5, 0.9),
        roughness=(0.08, 0.25), extinction_per_m=(0.5, 3.5),
    ),
    "narrow_pine": HabitRanges(
        radius_at_20m=(0.8, 2.1), crown_share=(0.25, 0.65), widest=(0.4, 0.85), bulge=(1.2, 2.0),
        pointedness=(0.55, 0.9), lobe_share=(0.1, 0.25), inward=(0.4, 0.9),
        roughness=(0.1, 0.28), extinction_per_m=(0.3, 2.2),
    ),
    "pine": HabitRanges(
        radius_at_20m=(1.45, 3.6), crown_share=(0.22, 0.6), widest=(0.5, 0.85), bulge=(1.4, 2.2),
        pointedness=(0.5, 0.85), lobe_share=(0.15, 0.35), inward=(0.2, 0.6),
        roughness=(0.1, 0.25), extinction_per_m=(0.4, 2.5),
    ),
    "slender": HabitRanges(
        radius_at_20m=(1.3, 2.9), crown_share=(0.22, 0.6), widest=(0.18, 0.65), bulge=(1.6, 2.6),
        pointedness=(0.4, 0.8), lobe_share=(0.2, 0.48), inward=(0.1, 0.6),
        roughness=(0.08, 0.22), extinction_per_m=(0.35, 3.0),
    ),
    "spreading": HabitRanges(
        radius_at_20m=(2.0, 5.2), crown_share=(0.25, 0.65), widest=(0.16, 0.6), bulge=(1.8, 2.8),
        pointedness=(0.3, 0.6), lobe_share=(0.16, 0.42), inward=(0.1, 0.7),
        roughness=(0.06, 0.2), extinction_per_m=(0.4, 3.0),
    ),
    "open_grown": HabitRanges(
        radius_at_20m=(3.5, 10.5), crown_share=(0.55, 0.95), widest=(0.45, 0.85), bulge=(1.7, 2.6),
        pointedness=(0.35, 0.7), lobe_share=(0.16, 0.48), inward=(0.1, 0.7),
        roughness=(0.08, 0.26), extinction_per_m=(0.2, 2.5),
    ),
    "shrub": HabitRanges(
        radius_at_20m=(5.0, 19.0), crown_share=(0.85, 1.0), widest=(0.55, 0.95), bulge=(1.8, 2.8),
        pointedness=(0.3, 0.65), lobe_share=(0.12, 0.4), inward=(0.2, 0.8),
        roughness=(0.07, 0.24), extinction_per_m=(0.3, 3.0),
    ),
    "bushy": HabitRanges(
        radius_at_20m=(3.0, 7.5), crown_share=(0.7, 1.0), widest=(0.45, 0.9), bulge=(1.6, 2.6),
        pointedness=(0.35, 0.75), lobe_share=(0.18, 0.45), inward=(0.3, 0.9),
        roughness=(0.08, 0.24), extinction_per_m=(0.25, 2.5),
    ),
}  # fmt: skip

TRAITS = tuple(field.name for field in fields(HabitRanges))
BROADLEAF: tuple[Habit, ...] = ("slender", "spreading", "open_grown", "shrub", "bushy")

_BY_RATIO = ("radius_at_20m", "extinction_per_m")
# Bare twigs stop about this share of what leaves would.
_LEAF_OFF_SHARE = (0.1, 0.35)


def draw_species(habit: Habit, leaf_off: bool, rng: np.random.Generator) -> dict[str, float]:
    species = {
        name: (log_uniform if name in _BY_RATIO else uniform)(getattr(HABITS[habit], name), rng)
        for name in TRAITS
    }
    if leaf_off and habit in BROADLEAF:
        species["extinction_per_m"] *= uniform(_LEAF_OFF_SHARE, rng)
        species["inward"] += 0.3
    return species


def uniform(bounds: Range, rng: np.random.Generator) -> float:
    return float(rng.uniform(*bounds))


def log_uniform(bounds: Range, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(bounds))))
