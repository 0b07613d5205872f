"""A stand as an airborne scanner resolves it: stems, limbs and sprays of foliage, on rough ground."""

import numpy as np

from ...arrays import Bools, Floats
from ...types.terrain import Terrain
from ..plants.crown import crown_outline, twig_tips, waves
from ..scene import Material, Scene, Surface, blades, cones, triangles
from ..vectors import UP, length, perpendiculars, unit
from .stand_types import Planting

_SPRAY_RADIUS_M = 0.14
_LIMBS = 12
_HERBS_PER_M2 = (0.1, 2.0)


def rough_slope(side_m: float, slope_deg: float, rng: np.random.Generator) -> Terrain:
    """A square of hillside round the origin, with swells and hummocks that grow with its steepness."""
    nodes = int(np.ceil(side_m)) + 1
    flat = Terrain(z=np.zeros((nodes, nodes)), corner_xy=(-side_m / 2, -side_m / 2), cell_m=1.0)
    xyz = np.column_stack([flat._nodes_xy(), flat.z.ravel()])
    aspect, gradient = rng.uniform(0, 2 * np.pi), np.tan(np.radians(slope_deg))
    z = gradient * (xyz[:, 0] * np.cos(aspect) + xyz[:, 1] * np.sin(aspect))
    z += (0.15 + gradient) * (waves(xyz, 45, rng) + 0.2 * waves(xyz, 10, rng)) + 0.04 * waves(xyz, 3, rng)
    return Terrain(z=z.reshape(nodes, nodes), corner_xy=flat.corner_xy, cell_m=flat.cell_m)


def stand_scene(trees: list[Planting], terrain: Terrain, rng: np.random.Generator) -> tuple[Scene, Floats]:
    """The scene, in which ``trees[i]`` is plant i + 1 and all else plant 0, and each tree's grown height."""
    xy, radii_m = np.array([tree.xy for tree in trees]), np.array([tree.radius_m for tree in trees])
    feet = np.column_stack([xy, terrain.z_at(xy)])
    parts, heights_m = [soil(terrain, rng), _herbs(terrain, rng)], []
    for row, tree in enumerate(trees):
        sprays = _spray_centres(tree, rng)
        rivals = np.flatnonzero(length(xy - tree.xy) < radii_m + tree.radius_m)
        crowding = [
            _depth_in(trees[rival], sprays + feet[row] - feet[rival]) for rival in rivals if rival != row
        ]
        sprays = sprays[_survivors(tree, sprays, crowding, rng)]
        lean = np.tan(np.radians(tree.form.lean_deg)) * unit(rng.normal(size=3) * [1, 1, 0]) / 2
        parts.append(_tree(tree, feet[row], sprays, lean, row + 1, rng))
        heights_m.append(sprays[:, 2].max())
    return Scene.joined(parts), np.array(heights_m)


def _spray_centres(tree: Planting, rng: np.random.Generator) -> Floats:
    form = tree.form
    # Leaves shade each other within a spray, so sprays have less area than their leaves.
    area_m2 = (0.8 + 0.45 * form.leaf_area_index) * np.pi * tree.radius_m**2
    count = int(area_m2 / (np.pi * _SPRAY_RADIUS_M**2)) + 10
    tips = twig_tips(form, rng)
    centres: Floats = tips[rng.integers(len(tips), size=count)] + rng.normal(0, 0.12, (count, 3))
    if form.whorled:  # the leader and the youngest whorls, which clumps alone leave bare
        below_m = min(3.0, 0.3 * form.height_m) * np.sqrt(rng.random(count // 30))
        spire = rng.normal(0, 0.16, (len(below_m), 3)) * below_m[:, None]
        spire[:, 2] = form.height_m - below_m
        centres = np.concatenate([centres, spire])
    return centres


def _depth_in(tree: Planting, xyz: Floats) -> Floats:
    """How deep points lie in a crown at the origin: 1 on its axis, 0 at its outline and beyond."""
    level = (xyz[:, 2] / tree.form.height_m - tree.form.crown_base) / (1 - tree.form.crown_base)
    reach_m = tree.radius_m * crown_outline(tree.form, level.clip(0, 0.999))
    return np.asarray(((level > 0) & (level < 1)) * (1 - length(xyz[:, :2]) / reach_m).clip(min=0))


def _survivors(tree: Planting, sprays: Floats, crowding: list[Floats], rng: np.random.Generator) -> Bools:
    """Foliage dies where it lies much deeper in a neighbour's crown than in its own, so crowns interlock."""
    excess = np.max([np.zeros(len(sprays)), *crowding], axis=0) - _depth_in(tree, sprays)
    alive: Bools = excess < rng.uniform(0, 0.4, len(sprays))
    alive[sprays[:, 2].argmax()] = True
    return alive


def _tree(
    tree: Planting, foot: Floats, sprays: Floats, lean: Floats, plant: int, rng: np.random.Generator
) -> Scene:
    def placed(xyz: Floats) -> Floats:
        return np.asarray(foot + xyz + xyz[..., 2:] * lean)

    bark = Surface(material=Material.WOOD, reflectance=rng.uniform(0.3, 0.5), plant=plant)
    foliage = Surface(material=Material.LEAF, reflectance=rng.uniform(0.3, 0.5), plant=plant)
    stem_radius_m, stem_m = tree.form.dbh * tree.form.height_m / 2, 0.9 * sprays[:, 2].max()
    ends = sprays[rng.integers(len(sprays), size=_LIMBS)]
    drop_m = length(ends[:, :2]) / np.tan(np.radians(tree.form.branch_angle_deg))
    forks = (ends[:, 2] - drop_m).clip(0.1 * stem_m, stem_m)[:, None] * UP
    return Scene.joined(
        [
            cones(foot - 0.3 * UP, placed(stem_m * UP), stem_radius_m, 0.01, bark),
            cones(placed(forks), placed(ends), 0.25 * stem_radius_m, 0.01, bark),
            _sprays(placed(sprays), foliage, rng),
        ]
    )


def _sprays(centres: Floats, surface: Surface, rng: np.random.Generator) -> Scene:
    along, across = perpendiculars(unit(UP + rng.normal(0, 0.7, centres.shape)))
    radius_m = _SPRAY_RADIUS_M * rng.uniform(0.6, 1.35, (len(centres), 1))
    return blades(centres, 1.4 * radius_m * along, radius_m / 1.4 * across, surface)


def _herbs(terrain: Terrain, rng: np.random.Generator) -> Scene:
    side_m = terrain.cell_m * (len(terrain.z) - 1)
    xyz = rng.uniform(-side_m / 2, side_m / 2, (int(rng.uniform(*_HERBS_PER_M2) * side_m**2), 3)) * [1, 1, 0]
    tallest_m = (0.5 + 0.35 * waves(xyz, 8, rng)).clip(0.1, 1.3)
    xyz[:, 2] = terrain.z_at(xyz) + tallest_m * rng.uniform(0.3, 1, len(xyz))
    return _sprays(xyz, Surface(material=Material.LEAF, reflectance=0.4), rng)


def soil(terrain: Terrain, rng: np.random.Generator) -> Scene:
    nodes = np.column_stack([terrain._nodes_xy(), terrain.z.ravel()]).reshape(*terrain.z.shape, 3)
    a, b, c, d = (n.reshape(-1, 3) for n in (nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]))
    surface = Surface(material=Material.GROUND, reflectance=rng.uniform(0.2, 0.4))
    return Scene.joined([triangles(a, b, c, surface), triangles(a, c, d, surface)])
