"""A stand as a tripod scanner resolves it: two storeys of whole trees, and shrubs, on rough ground."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...types.terrain import Terrain
from ..plants.branching import BREAST_HEIGHT_M
from ..plants.crown import waves
from ..plants.habits import Form, Kind, draw_form
from ..plants.tree import grow_tree
from ..scene import BLADE, Material, Scene, Surface, blades, cones
from ..vectors import UP, length, perpendiculars, unit

_KINDS: tuple[Kind, ...] = ("slender", "slender", "pine", "spruce")
# Together these give the mean height, 9.4 m, and the mean DBH, 10.9 cm, of Luo et al. 2019.
_UPPER_SHARE, _UPPER_M, _LOWER_M, _DBH_PER_HEIGHT = 0.55, (10.0, 14.0), (4.7, 7.7), 0.0115
_THICK_DBH_M, _THICK_HEIGHT_M = (1.0, 1.5), (22.0, 28.0)
_USUAL_LEAN_DEG, _STRONG_LEAN_DEG, _FORK_LEAN_DEG = (0.0, 4.0), (8.0, 20.0), (5.0, 10.0)
_TERRAIN_CELL_M = 0.2
_SHRUB_SHOOTS, _LEAVES_PER_SHOOT = 7, 90


@dataclass(frozen=True, eq=False)
class Standing:
    """One tree in its place.

    Attributes:
        axis: (k, 3) the main stem, from its foot up.
        radius_m: (k,) across that axis.
        form: "single", "forked" (above breast height) or "twin" (one of two stems that part below it).
    """

    scene: Scene
    axis: Floats
    radius_m: Floats
    form: str

    @property
    def dbh_m(self) -> float:
        along_m = np.append(0, np.cumsum(length(np.diff(self.axis, axis=0))))
        return 2 * float(np.interp(BREAST_HEIGHT_M, along_m, self.radius_m))

    @property
    def height_m(self) -> float:
        a, b, c = self.scene.geometry.transpose(1, 0, 2)
        tops = np.where(
            self.scene.shape == BLADE, a[:, 2] + np.hypot(b[:, 2], c[:, 2]), np.maximum(a[:, 2], b[:, 2])
        )
        return float(tops.max() - self.axis[0, 2])

    @property
    def lean_deg(self) -> float:
        """Of the lowest quarter of the stem."""
        return float(np.degrees(np.arccos(unit(self.axis[len(self.axis) // 4] - self.axis[0])[2])))


def rough_ground(side_m: float, slope_deg: float, roughness_m: float, rng: np.random.Generator) -> Terrain:
    """A square of hillside round the origin. ``roughness_m`` is its standard deviation about a plane."""
    nodes = int(np.ceil(side_m / _TERRAIN_CELL_M)) + 1
    flat = Terrain(z=np.zeros((nodes, nodes)), corner_xy=(-side_m / 2, -side_m / 2), cell_m=_TERRAIN_CELL_M)
    xyz = np.column_stack([flat._nodes_xy(), flat.z.ravel()])
    z = np.tan(np.radians(slope_deg)) * (xyz @ _heading(rng))
    z += roughness_m * (0.9 * waves(xyz, 7, rng) + 0.4 * waves(xyz, 2.2, rng) + 0.15 * waves(xyz, 0.8, rng))
    return replace(flat, z=z.reshape(nodes, nodes))


def draw_plot_form(rng: np.random.Generator, *, thick: bool = False) -> Form:
    """A tree of either storey, with the high, narrow crown of a closed stand."""
    form = draw_form("tropical" if thick else _KINDS[rng.integers(len(_KINDS))], rng)
    height_m = rng.uniform(*(_UPPER_M if rng.random() < _UPPER_SHARE else _LOWER_M))
    dbh = _DBH_PER_HEIGHT * rng.lognormal(0, 0.15)
    if thick:
        height_m = rng.uniform(*_THICK_HEIGHT_M)
        dbh = rng.uniform(*_THICK_DBH_M) / height_m
    return replace(
        form,
        height_m=height_m,
        dbh=dbh,
        lean_deg=0.0,
        crown_base=rng.uniform(0.45, 0.65),
        crown_radius=rng.uniform(0.1, 0.16),
        branch_gap_m=form.branch_gap_m * (1.0 if form.whorled or thick else 0.5),
        dead_branches=min(form.dead_branches, 10),
        leaf_area_index=rng.uniform(1.5, 3.0),
    )


def single_tree(form: Form, foot: Floats, leaning: bool, rng: np.random.Generator) -> Standing:
    lean_deg = rng.uniform(*(_STRONG_LEAN_DEG if leaning else _USUAL_LEAN_DEG))
    return _rooted(_tilted_tree(form, foot, lean_deg * _heading(rng), rng))


def forked_tree(form: Form, foot: Floats, rng: np.random.Generator) -> Standing:
    """A second leader leaves the stem well above breast height."""
    tree = single_tree(form, foot, False, rng)
    fork_m = rng.uniform(1.8, max(2.0, 0.4 * form.height_m))
    node = int(np.argmax(tree.axis[:, 2] - foot[2] > fork_m))
    rest_m = rng.uniform(0.8, 0.95) * (form.height_m - fork_m)
    leader = replace(form, height_m=rest_m, dbh=1.3 * tree.radius_m[node] / rest_m, dead_branches=0)
    second = _tilted_tree(leader, tree.axis[node], 2 * rng.uniform(*_FORK_LEAN_DEG) * _heading(rng), rng)
    return replace(tree, scene=Scene.joined([tree.scene, second.scene]), form="forked")


def twin_trees(
    forms: tuple[Form, Form], xy: Floats, terrain: Terrain, rng: np.random.Generator
) -> list[Standing]:
    """Two stems that are joined at the ground and lean apart."""
    heading, twins = _heading(rng), []
    for form, side in zip(forms, (heading, -heading), strict=True):
        place = xy + side[:2] * form.dbh * form.height_m / 2
        foot = np.append(place, terrain.z_at(place[None]))
        tree = _rooted(_tilted_tree(form, foot, rng.uniform(*_FORK_LEAN_DEG) * side, rng))
        twins.append(replace(tree, form="twin"))
    return twins


def shrubs(feet: Floats, rng: np.random.Generator) -> Scene:
    """A fan of thin leafy shoots, 0.4 to 2 m long, at each foot."""
    start = np.repeat(feet, _SHRUB_SHOOTS, axis=0)
    size_m = np.repeat(rng.uniform(0.6, 2.0, (len(feet), 1)), _SHRUB_SHOOTS, axis=0)
    span = unit(UP + rng.normal(0, 0.35, start.shape)) * size_m * rng.uniform(0.67, 1, size_m.shape)
    shoot = np.repeat(np.arange(len(start)), _LEAVES_PER_SHOOT)
    centre = start[shoot] + span[shoot] * rng.uniform(0.3, 1, (len(shoot), 1))
    centre += 0.07 * size_m[shoot] * rng.normal(size=centre.shape)
    along, across = perpendiculars(unit(UP + rng.normal(0, 0.7, centre.shape)))
    bark = Surface(material=Material.WOOD, reflectance=0.4)
    foliage = Surface(material=Material.LEAF, reflectance=0.35)
    return Scene.joined(
        [
            cones(start, start + span, 0.006 * size_m[:, 0], 0.002, bark),
            blades(centre, 0.04 * along, 0.022 * across, foliage),
        ]
    )


def _heading(rng: np.random.Generator) -> Floats:
    azimuth = rng.uniform(0, 2 * np.pi)
    return np.array([np.cos(azimuth), np.sin(azimuth), 0.0])


def _tilted_tree(form: Form, foot: Floats, lean_deg: Floats, rng: np.random.Generator) -> Standing:
    """``lean_deg`` is a level vector: the way the tree leans, and how far."""
    from scipy.spatial.transform import Rotation

    tree = grow_tree(form, rng)
    turn = Rotation.from_rotvec(np.cross(UP, lean_deg), degrees=True).as_matrix()
    geometry = np.einsum("nri,ji->nrj", tree.scene.geometry, turn)
    tubes = tree.scene.shape != BLADE
    geometry[tubes, 2] = tree.scene.geometry[tubes, 2]  # sizes, not a direction
    stem = tree.skeleton.order == 0
    scene = replace(tree.scene, geometry=geometry).moved(foot)
    return Standing(scene, tree.skeleton.xyz[stem] @ turn.T + foot, tree.skeleton.radius_m[stem], "single")


def _rooted(tree: Standing) -> Standing:
    """Carries the stem on below its foot, so that it meets the ground on the downhill side too."""
    foot, radius_m = tree.axis[0], tree.radius_m[0]
    below = foot - unit(tree.axis[1] - foot) * (0.2 + 2 * radius_m)
    bark = Surface(material=Material.WOOD, reflectance=tree.scene.reflectance[0])
    return replace(tree, scene=Scene.joined([tree.scene, cones(below, foot, radius_m, radius_m, bark)]))
