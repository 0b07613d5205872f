"""The growth habits, as ranges from which each tree draws its own form."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

Kind = Literal["spreading", "slender", "tropical", "spruce", "pine"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True, kw_only=True)
class Form:
    """The shape of one tree. Lengths without a unit are shares of its height.

    Attributes:
        crown_base: Height of the lowest foliage.
        widest: Where the crown is widest, from 0 at its base to 1 at its top.
        fullness: Exponent of the crown's outline: 1 gives straight sides, 0.5 round ones.
        lumpiness: How far the crown departs from that outline, and how patchy it is inside.
        hollowness: How strongly foliage favours the crown's top and outside; 0 fills it evenly.
        clump_radius: Of a clump of twigs, as a share of the crown's radius.
        whorled: Branches leave the stem in whorls and carry needles; otherwise singly, with leaves.
        branch_gap_m: Distance along the stem between whorls, or between branches on one side.
        branch_angle_deg: Between the stem and the line to a branch's tip, at the crown's base.
        top_angle_deg: The same at its top.
        arch: Bend of a branch: positive rises then levels out, negative sags then turns up.
        crookedness: Size of a branch's wiggles, as a share of its length.
        flatness: Of clumps, from 0 for balls to 1 for sheets. A conifer's boughs are flattened too.
        pipe_exponent: A branch's radius to this power is the sum of its children's.
        dead_branches: Number of bare branches below the crown.
        leaf_area_index: One-sided leaf area over the ground area of the crown.
        leaf_length_m: Of a leaf, or of a needle.
        leaf_tilt: Spread of leaf normals about the vertical: 0.3 is nearly level, 2 nearly random.
        bark_relief: Standard deviation of the bark's surface, as a share of the radius.
        single_limbs: A whorled form keeps its boughs and needles, but its limbs leave the stem one by one.
    """

    whorled: bool
    height_m: float
    dbh: float
    lean_deg: float
    crown_base: float
    crown_radius: float
    widest: float
    fullness: float
    lumpiness: float
    hollowness: float
    clump_radius: float
    branch_gap_m: float
    branch_angle_deg: float
    top_angle_deg: float
    arch: float
    crookedness: float
    flatness: float
    pipe_exponent: float
    dead_branches: float
    leaf_area_index: float
    leaf_length_m: float
    leaf_tilt: float
    bark_relief: float
    single_limbs: bool


# One (lowest, highest) range for each of KINDS, in that order.
_RANGES = {
    "height_m": ((6, 22), (10, 35), (15, 40), (8, 42), (10, 32)),
    "dbh": ((0.016, 0.034), (0.011, 0.022), (0.010, 0.020), (0.011, 0.020), (0.011, 0.020)),
    "lean_deg": ((0, 10), (0, 8), (0, 5), (0, 2.5), (0, 6)),
    "crown_base": ((0.25, 0.6), (0.15, 0.6), (0.62, 0.8), (0.1, 0.55), (0.55, 0.75)),
    "crown_radius": ((0.2, 0.34), (0.12, 0.22), (0.11, 0.22), (0.1, 0.17), (0.1, 0.18)),
    "widest": ((0.3, 0.6), (0.3, 0.7), (0.45, 0.75), (0.08, 0.3), (0.25, 0.55)),
    "fullness": ((0.4, 0.6), (0.45, 0.7), (0.4, 0.6), (0.65, 1.0), (0.45, 0.7)),
    "lumpiness": ((0.5, 1.1), (0.5, 1.1), (0.6, 1.2), (0.25, 0.6), (0.6, 1.1)),
    "hollowness": ((2, 9), (1, 6), (2, 7), (0, 1.5), (1, 4)),
    "clump_radius": ((0.1, 0.24), (0.13, 0.28), (0.13, 0.26), (0.1, 0.2), (0.13, 0.24)),
    "branch_gap_m": ((1.6, 4.0), (1.4, 3.5), (2.5, 5.0), (0.35, 0.7), (0.4, 0.8)),
    "branch_angle_deg": ((38, 68), (40, 75), (40, 62), (88, 110), (72, 95)),
    "top_angle_deg": ((28, 42), (25, 42), (30, 50), (55, 75), (45, 65)),
    "arch": ((-0.12, 0.1), (-0.12, 0.12), (-0.15, 0.05), (-0.14, -0.02), (-0.14, 0.02)),
    "crookedness": ((0.025, 0.055), (0.015, 0.04), (0.025, 0.05), (0.005, 0.015), (0.015, 0.04)),
    "flatness": ((0.2, 0.8), (0.65, 0.97), (0.6, 0.95), (0.0, 0.5), (0.3, 0.7)),
    "pipe_exponent": ((2.1, 2.6), (2.0, 2.5), (2.1, 2.6), (1.8, 2.15), (1.9, 2.3)),
    "dead_branches": ((0, 4), (0, 6), (0, 2), (10, 120), (0, 25)),
    "leaf_area_index": ((1.0, 5.0), (2.0, 6.0), (2.0, 5.5), (4.0, 10.0), (2.0, 5.0)),
    "leaf_length_m": ((0.05, 0.16), (0.05, 0.14), (0.08, 0.26), (0.015, 0.03), (0.04, 0.09)),
    "leaf_tilt": ((0.3, 1.5), (0.15, 0.9), (0.2, 1.2), (1, 1), (1, 1)),
    "bark_relief": ((0.005, 0.04), (0.002, 0.025), (0.002, 0.03), (0.005, 0.02), (0.01, 0.04)),
}


def draw_form(kind: Kind, rng: np.random.Generator) -> Form:
    """A form of that habit. Use ``dataclasses.replace`` to fix a trait, such as the height."""
    traits = {name: rng.uniform(*ranges[KINDS.index(kind)]) for name, ranges in _RANGES.items()}
    return Form(whorled=kind in ("spruce", "pine"), single_limbs=False, **traits)


def draw_fir(rng: np.random.Generator) -> Form:
    """A conifer with few limbs. Its sizes span those of the five firs in table 2 of Zhao et al. 2026."""
    form = draw_form("spruce", rng)
    height_m = rng.uniform(22.8, 27.9)
    return replace(
        form,
        height_m=height_m,
        dbh=rng.uniform(0.29, 0.39) / height_m,
        crown_base=rng.uniform(9.9, 12.1) / height_m,
        crown_radius=rng.uniform(0.09, 0.13),
        single_limbs=True,
        branch_gap_m=rng.uniform(1.2, 1.7),
        branch_angle_deg=rng.uniform(70, 95),
        top_angle_deg=rng.uniform(45, 65),
        dead_branches=0,
        leaf_area_index=rng.uniform(2, 4),
        leaf_length_m=rng.uniform(0.035, 0.06),
    )
