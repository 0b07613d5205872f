"""Broadleaf saplings and shoots, whose leaves are large enough to be scanned as surfaces."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats
from ..cereals.surfaces import headings, tube, walked
from ..forests.species import log_uniform
from ..vectors import UP, perpendiculars, unit

_AXIS_NODES = 14
_MOST_BLADES = 700
_THINNEST_TWIG_M = 0.0008
# Leaves at a node, and the turn in degrees to the next: spiral, two-ranked, opposite, and in tufts on spurs.
_ARRANGEMENTS = ((1, 137.5), (1, 137.5), (1, 180.0), (2, 90.0), (4, 137.5))


class Sapling(NamedTuple):
    """Grids of vertices. Wood and petioles are tubes."""

    wood: list[Floats]
    petioles: list[Floats]
    blades: list[Floats]


class _Axis(NamedTuple):
    xyz: Floats
    radii_m: Floats
    length_m: float


@dataclass(frozen=True, kw_only=True)
class SaplingForm:
    """The traits of one plant. Angles are in radians, and a leaf's lengths are shares of ``leaf_m``.

    Attributes:
        bare_share: Of the stem, below the first branch or leaf.
        branch_share: The longest branch's length, as a share of the stem's.
        upturn: How strongly branches bend upwards; they sag if it is negative.
        leafy_share: The outer part of each branch that bears leaves.
        widest: Where along the midrib a blade is widest, from 0 to 1.
        lobing: Depth of the bays between lobes, as a share of the blade's width.
        leaflet_pairs: Of a pinnate leaf; 0 for a simple one.
        pitch: Of a blade at its base, above the level.
        droop: How far the midrib turns down along its length.
        fold: Rise of the blade from its midrib, or fall if negative.
        disorder: Standard deviation of each leaf's angles.
    """

    stem_m: float
    radius_m: float
    lean: float
    crookedness: float
    bare_share: float
    branches: int
    branch_share: float
    branch_angle: float
    upturn: float
    leafy_share: float
    leaves_at_node: int
    divergence: float
    internode: float
    leaf_m: float
    width: float
    widest: float
    lobing: float
    leaflet_pairs: int
    petiole: float
    pitch: float
    droop: float
    fold: float
    disorder: float

    @classmethod
    def drawn(cls, stem_m: float, rng: np.random.Generator) -> Self:
        leaves_at_node, divergence_deg = _ARRANGEMENTS[rng.integers(len(_ARRANGEMENTS))]
        is_whip, is_pinnate = rng.random() < 0.35 / max(stem_m, 0.7), rng.random() < 0.12
        width = rng.uniform(0.25, 0.5) if is_pinnate else rng.uniform(0.3, 1.0)
        return cls(
            stem_m=stem_m,
            radius_m=0.001 + stem_m * log_uniform((0.0025, 0.011), rng),
            lean=abs(rng.normal(0, 0.15)),
            crookedness=log_uniform((0.02, 0.13), rng),
            bare_share=rng.uniform(0.03, 0.55),
            branches=0 if is_whip else round(log_uniform((2, 8 + 6 * stem_m), rng)),
            branch_share=rng.uniform(0.2, 0.6),
            branch_angle=rng.uniform(0.5, 1.4),
            upturn=rng.uniform(-0.4, 1.0),
            leafy_share=rng.uniform(0.3, 0.95),
            leaves_at_node=leaves_at_node,
            divergence=np.radians(divergence_deg),
            internode=log_uniform((0.2, 0.9), rng) * leaves_at_node**0.7,
            leaf_m=log_uniform((0.04, min(0.3, 0.3 * stem_m)), rng),
            width=width,
            widest=rng.uniform(0.3, 0.65),
            lobing=rng.uniform(0.2, 0.6) * (rng.random() < 0.25),
            leaflet_pairs=int(rng.integers(1, 5)) * is_pinnate,
            petiole=rng.uniform(0.8, 1.6) if is_pinnate else width * log_uniform((0.12, 1.1), rng),
            pitch=rng.uniform(-0.7, 0.7),
            droop=rng.uniform(0, 1.2),
            fold=rng.uniform(-0.4, 0.9),
            disorder=rng.uniform(0.15, 0.7),
        )


def grow_sapling(form: SaplingForm, rng: np.random.Generator) -> Sapling:
    """A plant with its foot at the origin."""
    heading = headings(np.array(form.lean), rng.uniform(0, 2 * np.pi))
    stem = _axis(form, np.zeros(3), heading, form.stem_m, form.radius_m, rng)
    branches = _branches(form, stem, form.branches, rng)
    twigs_per_branch = rng.uniform(0, 1.5 * form.stem_m)
    twigs = [twig for each in branches for twig in _branches(form, each, rng.poisson(twigs_per_branch), rng)]
    leafy_stem = (1 - form.bare_share) * (form.leafy_share if branches else 1)
    buds = [
        _buds(form, stem, leafy_stem, rng),
        *(_buds(form, each, form.leafy_share, rng) for each in (*branches, *twigs)),
    ]
    kept = rng.permutation(np.concatenate(buds))[: _MOST_BLADES // (1 + 2 * form.leaflet_pairs)]
    leaves = [_leaf(form, place, outward, rng) for place, outward in kept]
    return Sapling(
        [_tube(each.xyz, each.radii_m) for each in (stem, *branches, *twigs)],
        [petiole for petiole, _ in leaves],
        [blade for _, blades in leaves for blade in blades],
    )


def _axis(
    form: SaplingForm,
    start: Floats,
    heading: Floats,
    length_m: float,
    radius_m: float,
    rng: np.random.Generator,
) -> _Axis:
    along = np.linspace(0, 1, _AXIS_NODES)
    wander = np.cumsum(rng.normal(0, form.crookedness, (_AXIS_NODES, 3)), axis=0) / 2
    zigzag = rng.normal(0, form.crookedness, (_AXIS_NODES, 3))
    directions = unit(heading + wander + zigzag + form.upturn * np.outer(along, UP))
    radii_m = np.maximum(radius_m * (1 - rng.uniform(0.45, 0.85) * along), _THINNEST_TWIG_M)
    return _Axis(walked(start, directions, along * length_m), radii_m, length_m)


def _branches(form: SaplingForm, parent: _Axis, count: int, rng: np.random.Generator) -> list[_Axis]:
    shares = np.sort(rng.uniform(form.bare_share, 0.9, count))
    places, forward, outward = _around(parent, shares, 2.4 * np.arange(count), rng)
    angles = rng.normal(form.branch_angle, 0.2, (count, 1))
    directions = np.cos(angles) * forward + np.sin(angles) * outward
    lengths_m = parent.length_m * form.branch_share * (1.2 - shares) * rng.uniform(0.5, 1.3, count)
    radii_m = parent.radii_m[(shares * _AXIS_NODES).astype(int)] * rng.uniform(0.4, 0.8, count)
    return [
        _axis(form, place, direction, length_m, radius_m, rng)
        for place, direction, length_m, radius_m in zip(places, directions, lengths_m, radii_m, strict=True)
    ]


def _buds(form: SaplingForm, axis: _Axis, leafy_share: float, rng: np.random.Generator) -> Floats:
    """(n, 2, 3) where each petiole starts, and its direction. Nodes crowd towards the tip."""
    nodes = 1 + int(leafy_share * axis.length_m / (form.internode * form.leaf_m))
    node, leaf = np.divmod(np.arange(nodes * form.leaves_at_node), form.leaves_at_node)
    turns = node * form.divergence + 2 * np.pi * leaf / form.leaves_at_node
    places, forward, outward = _around(axis, 1 - leafy_share * (node / nodes) ** 1.3, turns, rng)
    return np.stack([places, unit(outward + rng.uniform(0.2, 1.2, (len(node), 1)) * forward)], axis=1)


def _around(
    axis: _Axis, shares: Floats, turns: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Places at these shares of the axis's length, its direction there, and directions away from it."""
    position = shares * (_AXIS_NODES - 1)
    segment = np.minimum(position.astype(int), _AXIS_NODES - 2)
    steps = np.diff(axis.xyz, axis=0)[segment]
    right, up = perpendiculars(unit(steps))
    angles = (turns + rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.25, len(turns)))[:, None]
    places = axis.xyz[segment] + (position - segment)[:, None] * steps
    return places, unit(steps), np.cos(angles) * right + np.sin(angles) * up


def _leaf(
    form: SaplingForm, place: Floats, outward: Floats, rng: np.random.Generator
) -> tuple[Floats, list[Floats]]:
    """The petiole, and its blade or leaflets."""
    size_m = form.leaf_m * rng.uniform(0.55, 1.2)
    along = np.linspace(0, 1, 6)
    directions = unit(outward - rng.uniform(0, form.droop) * np.outer(along, UP))
    stalk = walked(place, directions, along * form.petiole * size_m)
    azimuth = np.arctan2(outward[1], outward[0])
    blade_m = size_m / (1 + 0.3 * form.leaflet_pairs)
    blades = [_blade(form, stalk[-1], azimuth, blade_m, rng)]
    for pair in range(form.leaflet_pairs):
        blades += [_blade(form, stalk[-2 - pair], azimuth + side, blade_m, rng) for side in (-1.2, 1.2)]
    return _tube(stalk, np.full(len(along), 0.0004 + 0.006 * size_m)), blades


def _blade(
    form: SaplingForm, base: Floats, azimuth: float, length_m: float, rng: np.random.Generator
) -> Floats:
    along, across = np.linspace(0, 1, 13), np.linspace(-1, 1, 5)
    turn, pitch, roll = rng.normal(0, form.disorder, 3)
    forward = headings(
        np.pi / 2 - form.pitch - pitch + form.droop * rng.uniform(0.3, 1.5) * along, azimuth + turn
    )
    level = np.array([-np.sin(azimuth + turn), np.cos(azimuth + turn), 0])
    side = np.cos(roll) * level + np.sin(roll) * np.cross(forward, level)
    outline = np.sin(np.pi * along ** (np.log(0.5) / np.log(form.widest))).clip(0) ** 0.75
    half_width_m = form.width * length_m / 2 * outline * (1 - form.lobing * np.sin(3 * np.pi * along) ** 2)
    ripple = rng.uniform(0, 0.25) * np.sin(rng.uniform(6, 14) * along[:, None] + rng.uniform(0, 6) * across)
    rise = form.fold * rng.uniform(0.4, 1.4) * np.abs(across) ** rng.uniform(1, 2) + ripple * across**2
    offsets = across[:, None] * side[:, None] + rise[..., None] * np.cross(forward, side)[:, None]
    grid: Floats = walked(base, forward, along * length_m)[:, None] + half_width_m[:, None, None] * offsets
    return grid


def _tube(axis: Floats, radii_m: Floats) -> Floats:
    # The tube's frame needs a direction that the axis does not take.
    span = axis[-1] - axis[0]
    return tube(axis, radii_m, azimuth=np.arctan2(span[1], span[0]) + np.pi / 2)
