"""Clothes a skeleton in bark, and in leaves or needles."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...types.skeleton import Skeleton
from ..scene import Material, Scene, Surface, blades, cones, shoots
from ..vectors import UP, length, unit
from .branching import Wood, grow_wood
from .habits import Form

_MOST_LEAVES = 150_000
_MOST_SHOOTS = 90_000
_LEAFY_SEGMENT_M = 0.25
_TWIG_RADIUS_M = 0.005


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree's exact skeleton and its primitives.

    Attributes:
        scene: The ``organ`` of each primitive is a node of the skeleton.
        leafy_twig: (m,) whether each node is on a living twig, under 1 cm thick, of a tree in leaf.
    """

    skeleton: Skeleton
    scene: Scene
    leafy_twig: Bools

    def planted(self, position: Floats, plant: int) -> "Tree":
        """The tree with its foot moved from the origin to ``position``, as plant number ``plant``."""
        scene = replace(self.scene.moved(position), plant=np.full_like(self.scene.plant, plant))
        return Tree(replace(self.skeleton, xyz=self.skeleton.xyz + position), scene, self.leafy_twig)


def grow_tree(form: Form, rng: np.random.Generator, *, leaf_off: bool = False) -> Tree:
    """A tree at the origin. Its wood is the same with and without foliage."""
    return clothed(form, grow_wood(form, rng), rng, leaf_off=leaf_off)


def clothed(form: Form, wood: Wood, rng: np.random.Generator, *, leaf_off: bool) -> Tree:
    parts = [_bark(form, wood.skeleton, rng)]
    if not leaf_off:
        parts.append(_needles(form, wood, rng) if form.whorled else _leaves(form, wood, rng))
    leafy_twig = wood.alive & (wood.skeleton.radius_m < _TWIG_RADIUS_M) & (not leaf_off)
    return Tree(wood.skeleton, Scene.joined(parts), leafy_twig)


def _bark(form: Form, skeleton: Skeleton, rng: np.random.Generator) -> Scene:
    node, parent = np.arange(1, len(skeleton.parent)), skeleton.parent[1:]
    start, end, radius_m = skeleton.xyz[parent], skeleton.xyz[node], skeleton.radius_m[node]
    continues = skeleton.order[parent] == skeleton.order[node]
    start_radius_m = np.where(continues, skeleton.radius_m[parent], radius_m)
    # Each segment reaches into the next, or a bend would leave a wedge open.
    overlap = 0.2 * radius_m / np.maximum(length(end - start), start_radius_m)
    end = end + overlap[:, None] * (end - start)
    surface = Surface(
        material=Material.WOOD,
        reflectance=_reflectances(rng.uniform(0.35, 0.65), len(node), rng),
        relief_m=form.bark_relief * radius_m,
        organ=node,
    )
    return cones(start, end, start_radius_m, radius_m + overlap * (radius_m - start_radius_m), surface)


def _leaves(form: Form, wood: Wood, rng: np.random.Generator) -> Scene:
    """Blades in flat sprays along the twigs."""
    aspect = rng.uniform(0.35, 0.75)
    wanted = _leaf_area_m2(form) / (np.pi / 4 * aspect * form.leaf_length_m**2)
    count = int(min(wanted, _MOST_LEAVES))
    length_m = form.leaf_length_m * np.sqrt(wanted / count) * rng.lognormal(-0.04, 0.2, (count, 1))
    node, place, heading = _places_on_twigs(wood, count, rng)

    spray_tilt = rng.normal(size=(len(wood.alive), 3))[node]
    normal = unit(UP + form.leaf_tilt * (0.6 * spray_tilt + 0.8 * rng.normal(size=(count, 3))))
    width = unit(np.cross(normal, 0.6 * heading + rng.normal(size=(count, 3))))
    midrib = np.cross(width, normal)
    stalk_m = rng.uniform(0.03, 0.14) * rng.exponential(size=(count, 1)).clip(max=2.5)
    surface = _foliage_surface(node, rng)
    centre = place + midrib * (stalk_m + length_m / 2)
    return blades(centre, midrib * length_m / 2, width * aspect * length_m / 2, surface)


def _needles(form: Form, wood: Wood, rng: np.random.Generator) -> Scene:
    """Porous shoots along the twigs. Short-needled ones hang; long-needled ones turn up."""
    radius_m, density_per_m = 0.8 * form.leaf_length_m, rng.uniform(0.5, 1.0) / form.leaf_length_m
    shoot_m = rng.uniform(0.14, 0.32)
    # Randomly turned needles show a ray half of their one-sided area.
    wanted = _leaf_area_m2(form) / (2 * density_per_m * np.pi * radius_m**2 * shoot_m)
    count = int(min(wanted, _MOST_SHOOTS))
    node, place, heading = _places_on_twigs(wood, count, rng)

    rise = rng.uniform(-2.5, -0.2) if form.leaf_length_m < 0.035 else rng.uniform(0.2, 0.9)
    direction = unit(heading + rng.normal(size=(count, 3)) * [0.7, 0.7, 0.3] + rise * UP)
    end = place + direction * shoot_m * (wanted / count) ** 0.5 * rng.uniform(0.5, 1.5, (count, 1))
    return shoots(place, end, radius_m, density_per_m, _foliage_surface(node, rng))


def _leaf_area_m2(form: Form) -> float:
    return form.leaf_area_index * np.pi * (form.crown_radius * form.height_m) ** 2


def _places_on_twigs(wood: Wood, count: int, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
    """Random places on the young living wood: the node of each, its position and the twig's heading."""
    skeleton = wood.skeleton
    twigs = np.flatnonzero(wood.alive & (wood.to_tip_m < 2 * _LEAFY_SEGMENT_M))
    span = skeleton.xyz[twigs] - skeleton.xyz[skeleton.parent[twigs]]
    # Old wood sheds its foliage, so a long twig is bare but for its end.
    weight = np.minimum(length(span), _LEAFY_SEGMENT_M) * np.exp(-wood.to_tip_m[twigs] / _LEAFY_SEGMENT_M)
    row = np.repeat(np.arange(len(twigs)), rng.multinomial(count, weight / weight.sum()))
    return twigs[row], skeleton.xyz[twigs[row]] - rng.random((count, 1)) * span[row], unit(span)[row]


def _foliage_surface(node: Ints, rng: np.random.Generator) -> Surface:
    reflectance = _reflectances(rng.uniform(0.2, 0.45), len(node), rng)
    return Surface(material=Material.LEAF, reflectance=reflectance, organ=node)


def _reflectances(typical: float, count: int, rng: np.random.Generator) -> Floats:
    return np.minimum(1.0, typical * rng.lognormal(0, 0.12, count))
