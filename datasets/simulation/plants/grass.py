"""Grows a reed: one jointed stalk with tapered leaves in two ranks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arrays import Floats
from ..scene import Material, Scene, Surface, cones, triangles
from ..vectors import UP, unit

Species = Literal["reed", "giant_reed"]
LeafHabit = Literal["drooping", "upright"]
Span = tuple[float, float]

_JOINT_HALF_LENGTH_M = 0.01
_BLADE_SECTIONS = 25
_REFLECTANCE = (0.25, 0.35)  # of stalk and leaf alike: sheaths wrap the stalk in leaf tissue


@dataclass(frozen=True)
class Sizes:
    """The spans from which a plant's measures are drawn.

    Attributes:
        bare_share: Of the joints, from the foot up, whose blades have been shed.
        joint_swelling: A joint's diameter over that of the stalk.
        sheath_swelling: The same for the top of a sheath, which opens towards its blade.
    """

    height_m: Span
    foot_diameter_m: Span
    internode_m: Span
    leaf_length_m: Span
    leaf_width_m: Span
    bare_share: Span = (0.2, 0.45)
    joint_swelling: Span = (1.1, 1.3)
    sheath_swelling: float = 1.0


_SIZES = {
    "reed": Sizes((1.5, 2.8), (0.006, 0.011), (0.1, 0.17), (0.25, 0.45), (0.015, 0.03)),
    "giant_reed": Sizes((2.5, 4.0), (0.018, 0.03), (0.11, 0.18), (0.35, 0.6), (0.035, 0.06)),
}

# A blade's angle from the vertical where it leaves the stalk, and how much more it has at its tip.
_LEAF_ANGLES_DEG = {"drooping": ((30, 60), (60, 115)), "upright": ((15, 40), (0, 25))}


def grow_grass(
    species: Species, habit: LeafHabit, rng: np.random.Generator, sizes: Sizes | None = None
) -> Scene:
    """The foot is at the origin. The stalk has the material WOOD. ``sizes`` replace those of the species."""
    sizes = sizes or _SIZES[species]
    joints = _joints(sizes, rng)
    radii_m = rng.uniform(*sizes.foot_diameter_m) / 2 * (1 - 0.6 * np.linspace(0, 1, len(joints)) ** 1.5)
    parts = [_stalk(joints, radii_m, sizes, rng)]

    length_m, width_m = rng.uniform(*sizes.leaf_length_m), rng.uniform(*sizes.leaf_width_m)
    lowest = int(len(joints) * rng.uniform(*sizes.bare_share))
    azimuth = rng.uniform(0, 2 * np.pi)
    for joint, level in enumerate(np.linspace(0, 1, len(joints) - lowest), start=lowest):
        scale = (0.7 + 0.3 * np.sin(np.pi * level)) * rng.uniform(0.9, 1.1)
        heading = azimuth + np.pi * joint + rng.normal(0, 0.45)
        outward = np.array([np.cos(heading), np.sin(heading), 0.0])
        collar = joints[joint] + radii_m[joint] * outward
        parts.append(_blade(collar, outward, scale * length_m, scale * width_m, habit, rng))
    return Scene.joined(parts)


def _joints(sizes: Sizes, rng: np.random.Generator) -> Floats:
    """(n, 3) from the foot up. The stalk leans, arches towards its top, and kinks a little at each joint."""
    height_m = rng.uniform(*sizes.height_m)
    level = np.linspace(0, 1, round(height_m / rng.uniform(*sizes.internode_m)))
    lengths_m = (1.2 - 0.6 * level**2) * rng.uniform(0.9, 1.1, len(level))
    lengths_m *= height_m / lengths_m.sum()
    tilt = np.radians(rng.uniform(0, 8) + rng.uniform(0, 18) * level**2)
    sideways = np.tan(tilt) * np.exp(2j * np.pi * rng.random())
    directions = np.column_stack([sideways.real, sideways.imag, np.ones(len(level))])
    steps = unit(directions + rng.normal(0, 0.015, directions.shape)) * lengths_m[:, None]
    return np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


def _stalk(joints: Floats, radii_m: Floats, sizes: Sizes, rng: np.random.Generator) -> Scene:
    """Each internode is a tube that widens with its sheath, and flares into the joints at its ends."""
    flare = _JOINT_HALF_LENGTH_M * unit(np.diff(joints, axis=0))
    swollen_m = radii_m * rng.uniform(*sizes.joint_swelling)
    rings = [joints[:-1], joints[:-1] + flare, joints[1:] - flare, joints[1:]]
    ring_radii_m = [swollen_m[:-1], radii_m[:-1], sizes.sheath_swelling * radii_m[1:], swollen_m[1:]]
    return cones(
        np.concatenate(rings[:-1]),
        np.concatenate(rings[1:]),
        np.concatenate(ring_radii_m[:-1]),
        np.concatenate(ring_radii_m[1:]),
        Surface(material=Material.WOOD, reflectance=rng.uniform(*_REFLECTANCE)),
    )


def _blade(
    collar: Floats,
    outward: Floats,
    length_m: float,
    width_m: float,
    habit: LeafHabit,
    rng: np.random.Generator,
) -> Scene:
    """A ribbon that arches, twists, and is folded along its midrib."""
    along = np.linspace(0, 1, _BLADE_SECTIONS)[:, None]
    start, bend = (np.radians(rng.uniform(*span)) for span in _LEAF_ANGLES_DEG[habit])
    angle = start + bend * along ** rng.uniform(0.8, 1.5)
    tangent = np.sin(angle) * outward + np.cos(angle) * UP
    midrib = collar + (np.cumsum(tangent, axis=0) - tangent[0]) * length_m / (_BLADE_SECTIONS - 1)

    twist, level = rng.normal(0, 0.2) + rng.normal(0, 0.8) * along, np.cross(UP, outward)
    across = np.cos(twist) * level + np.sin(twist) * np.cross(tangent, level)
    fold = np.radians(rng.uniform(5, 25))
    lift = np.sin(fold) * np.cross(tangent, across)
    # Widest a fifth of the way along, narrower at the collar, and drawn out to a point.
    half_width_m = (
        width_m / 2 * np.interp(along, [0, 0.08, 0.2, 0.45, 0.75, 1], [0.4, 0.8, 1, 0.87, 0.5, 0.02])
    )

    surface = Surface(material=Material.LEAF, reflectance=rng.uniform(*_REFLECTANCE))
    strips = []
    for side in (-1, 1):
        margin = midrib + half_width_m * (side * np.cos(fold) * across + lift)
        strips.append(triangles(midrib[:-1], midrib[1:], margin[:-1], surface))
        strips.append(triangles(margin[:-1], midrib[1:], margin[1:], surface))
    return Scene.joined(strips)
