"""Grows a skeleton that reaches given twig tips.

An axis runs to the farthest of its tips, and deals the others out by height and side to laterals, which do
the same. Siblings so own separate parts of the crown, and fill it without running through one another.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...types.skeleton import Skeleton
from ..vectors import UP, dot, length, perpendiculars, unit
from .crown import dead_tips, twig_tips
from .habits import Form

BREAST_HEIGHT_M = 1.3
_SEGMENTS_OF_ORDER = (160, 20, 9, 4, 3, 2, 2)
_THINNEST_M = 0.0012
_THICKEST_TIP_M = 0.003


@dataclass(frozen=True, eq=False)
class Wood:
    """A skeleton, with what its foliage needs to know.

    Attributes:
        to_tip_m: (m,) distance from each node to the end of its axis.
        alive: (m,) whether that axis leads to a living tip.
    """

    skeleton: Skeleton
    to_tip_m: Floats
    alive: Bools


def grow_wood(form: Form, rng: np.random.Generator) -> Wood:
    """A tree whose stem starts at the origin."""
    living, dead = twig_tips(form, rng), dead_tips(form, rng)
    tips, alive = np.concatenate([living, dead]), np.arange(len(living) + len(dead)) < len(living)
    xyz, parent, order = np.zeros((1, 3)), np.array([-1]), np.array([0])
    served, served_alive = np.array([len(tips)], dtype=float), np.array([True])
    to_tip_m = np.array([form.height_m])
    base, axis = np.array([0]), np.zeros(len(tips), dtype=np.int64)

    for rank, segments in enumerate(_SEGMENTS_OF_ORDER):
        if rank == 0:
            curves, lateral = _stem(form, living, segments, rng), np.ones(len(tips), dtype=bool)
        else:
            if form.whorled and rank == 1:
                tips = _as_boughs(tips, axis, xyz[base], form.flatness, rng)
            leader = _farthest(length(tips - xyz[base][axis]), axis)
            curves = _branches(form, xyz[base], tips[leader], _means(tips, axis), segments, rng)
            lateral = ~np.isin(np.arange(len(tips)), leader)
        nodes = len(xyz) + np.arange(len(base) * segments).reshape(len(base), segments)
        axis_alive = np.bincount(axis, alive) > 0
        tips, alive, axis = tips[lateral], alive[lateral], axis[lateral]
        child, step = _deal_out(form, rank, curves, tips, axis, rng)

        leaving = np.bincount(axis * segments + step, minlength=nodes.size).reshape(nodes.shape)
        xyz = np.concatenate([xyz, curves[:, 1:].reshape(-1, 3)])
        parent = np.append(parent, np.column_stack([base, nodes[:, :-1]]))
        order = np.append(order, np.full(nodes.size, rank))
        served = np.append(served, 1 + np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1])
        served_alive = np.append(served_alive, np.repeat(axis_alive, segments))
        to_tip_m = np.append(to_tip_m, length(curves[:, 1:] - curves[:, -1:]))
        if not len(tips):
            break
        _, first, renumbered = np.unique(child, return_index=True, return_inverse=True)
        base, axis = nodes[axis[first], step[first]], renumbered

    radius_m = _pipe_radii(form, xyz, parent, order, served, served_alive)
    return Wood(Skeleton(_leaned(form, xyz, rng), parent, radius_m, order), to_tip_m, served_alive)


def _stem(form: Form, tips: Floats, segments: int, rng: np.random.Generator) -> Floats:
    """A (1, segments + 1, 3) curve that ends at a high, central tip, so that no bare spike tops the crown."""
    along = np.linspace(0, 1, segments + 1)
    sway = _wiggles(1, along, rng) * [1, 1, 0] * (0.25 + 0.25 * along[:, None] ** 2) * form.crookedness
    top = tips[np.argmax(tips[:, 2] - length(tips[:, :2]))]
    curve: Floats = top * along[:, None] ** [4, 4, 1] + form.height_m * sway
    return curve


def _branches(
    form: Form, start: Floats, end: Floats, middle: Floats, segments: int, rng: np.random.Generator
) -> Floats:
    """(axes, segments + 1, 3) curves that arch, wiggle and bend towards the ``middle`` of their tips."""
    along = np.linspace(0, 1, segments + 1)
    span, reach_m = end - start, length(end - start)[:, None]
    aside = middle - start - unit(span) * dot(middle - start, unit(span))[:, None]
    bend = 0.6 * aside + reach_m * UP * rng.normal(form.arch, 0.03, reach_m.shape)
    curves: Floats = (
        start[:, None]
        + span[:, None] * along[:, None]
        + bend[:, None] * (4 * along * (1 - along))[:, None]
        + form.crookedness * reach_m[:, None] * _wiggles(len(start), along, rng)
    )
    return curves


def _wiggles(count: int, along: Floats, rng: np.random.Generator) -> Floats:
    """(count, len(along), 3) random smooth offsets that vanish at both ends."""
    harmonic = np.arange(1, min(len(along) - 1, 13))
    sizes = rng.normal(size=(count, len(harmonic), 3)) / harmonic[:, None] ** 1.3
    offsets: Floats = np.einsum("sh,chi->csi", np.sin(np.pi * along[:, None] * harmonic), sizes)
    return offsets


def _deal_out(
    form: Form, rank: int, curves: Floats, tips: Floats, axis: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """For each tip, a key of the lateral that gets it, and the segment at whose end that lateral starts."""
    segments = curves.shape[1] - 1
    span = curves[:, -1] - curves[:, 0]
    reach_m, heading = length(span)[axis], unit(span)[axis]
    along = np.clip(dot(tips - curves[axis, 0], heading) / reach_m, 0, 1)
    offset = tips - curves[axis, np.rint(along * segments).astype(int)]
    across, over = (dot(offset, side[axis]) for side in perpendiculars(unit(span)))

    whorls = form.whorled and rank == 0 and not form.single_limbs
    if rank == 0:
        level = np.clip((along - form.crown_base) / (1 - form.crown_base), 0, 1)
        angle = np.radians(form.branch_angle_deg + (form.top_angle_deg - form.branch_angle_deg) * level)
        lowest = np.minimum((0.75 if whorls else 0.6) * form.crown_base, 0.9 * along)
        sides, gap = (6 if whorls else 3), form.branch_gap_m / reach_m
    else:
        angle, lowest = np.radians(55.0 if form.whorled else 42.0), np.full(len(tips), 0.12)
        sides, gap = (2 if form.whorled else 3), np.maximum(0.1 if form.whorled else 0.22, 0.12 / reach_m)
    leaves_at = np.clip(along - np.hypot(across, over) / np.tan(angle) / reach_m, lowest, 0.99)

    # Whorls turn their sides from tier to tier; single branches shift their tiers from side to side.
    turn = (np.arctan2(over, across) + np.pi / 2) / (2 * np.pi)
    if whorls:
        tier = (leaves_at / gap).astype(int)
        side = ((turn + rng.random(tier.max() + 1)[tier]) % 1 * sides).astype(int)
    else:
        side = ((turn + (0 if form.whorled else rng.random(len(curves))[axis])) % 1 * sides).astype(int)
        tier = (leaves_at / gap + rng.random((len(curves), sides + 1))[axis, side]).astype(int)
    node_key = axis * 1024 + tier
    child = node_key * 8 + side
    group = np.unique(node_key if whorls else child, return_inverse=True)[1]
    start = (np.bincount(group, leaves_at) / np.bincount(group))[group]
    return child, np.clip(np.rint(start * segments).astype(int) - 1, 0, segments - 2)


def _farthest(distance: Floats, axis: Ints) -> Ints:
    rows: Ints = np.lexsort((distance, axis))[np.cumsum(np.bincount(axis)) - 1]
    return rows


def _means(xyz: Floats, axis: Ints) -> Floats:
    means: Floats = np.column_stack([np.bincount(axis, x) for x in xyz.T]) / np.bincount(axis)[:, None]
    return means


def _as_boughs(tips: Floats, axis: Ints, start: Floats, flatness: float, rng: np.random.Generator) -> Floats:
    """Draws each branch's tips towards the plane of its heading, and varies its length and droop."""
    normal = perpendiculars(unit(_means(tips, axis) - start))[1][axis]
    weight = flatness * normal[:, 2] * dot(tips - start[axis], normal)
    offset = (tips - start[axis] - weight[:, None] * normal) * rng.uniform(0.75, 1.15, (len(start), 1))[axis]
    offset[:, 2] += rng.normal(0, 0.12, len(start))[axis] * length(offset[:, :2])
    moved: Floats = start[axis] + offset
    return moved


def _pipe_radii(form: Form, xyz: Floats, parent: Ints, order: Ints, served: Floats, alive: Bools) -> Floats:
    """The pipe model, with taper where no branch leaves and a flare at the foot, scaled to the form's DBH."""
    stem, level = order == 0, xyz[:, 2] / form.height_m
    radius_m = (served / served[0]) ** (1 / form.pipe_exponent) * (1 - 0.35 * level)
    radius_m[stem] *= 1 + 0.35 * np.exp(-xyz[stem, 2] / (0.015 * form.height_m))
    radius_m *= form.dbh * form.height_m / 2 / np.interp(BREAST_HEIGHT_M, xyz[stem, 2], radius_m[stem])
    # A tree with few tips stands for one with many, so its last shoots are thinner than their pipes.
    radius_m *= np.minimum(1, _THICKEST_TIP_M / np.median(radius_m[served == 1])) ** (served**-0.7)
    radius_m[~alive] *= 1.8
    radius_m = np.maximum(radius_m, _THINNEST_M)
    while (thicker := np.flatnonzero(radius_m[1:] > radius_m[parent[1:]]) + 1).size:
        radius_m[thicker] = radius_m[parent[thicker]]
    radii: Floats = radius_m
    return radii


def _leaned(form: Form, xyz: Floats, rng: np.random.Generator) -> Floats:
    azimuth = rng.uniform(0, 2 * np.pi)
    shear = np.tan(np.radians(form.lean_deg)) * np.array([np.cos(azimuth), np.sin(azimuth), 0])
    leaned: Floats = xyz + xyz[:, 2:] * shear
    return leaned
