import numpy as np
import pytest

from treebench.datasets import InputError
from treebench.datasets.simulation.scanners.caster import Beam, Caster
from treebench.datasets.simulation.scene import Material, Scene, Surface, blades, cones, shoots, triangles
from treebench.datasets.simulation.vectors import unit

WOOD = Surface(material=Material.WOOD, reflectance=0.5)
ALONG_X = np.array([1.0, 0.0, 0.0])


def cast(scene, origins, directions, beam=None):
    return Caster(scene).cast(origins, directions, beam or Beam(), np.random.default_rng(0))


def parallel_rays(count=40_000):
    """Rays along x through the square of side 2 round the x axis."""
    yz = np.random.default_rng(1).uniform(-1, 1, (count, 2))
    return np.column_stack([np.full(count, -5.0), yz]), np.tile(ALONG_X, (count, 1))


def clutter(count):
    rng = np.random.default_rng(2)
    a, b, c = rng.uniform(-1, 1, (3, count, 3))
    u, v = 0.2 * rng.normal(size=(2, count, 3))
    return [
        cones(a, a + u, *rng.uniform(0.01, 0.1, (2, count)), WOOD),
        blades(b, u, np.cross(u, v), WOOD),
        triangles(c, c + u, c + v, WOOD),
    ]


@pytest.mark.parametrize("top_radius_m", [0.4, 0.1])
def test_hits_lie_on_the_near_wall_of_a_cone(top_radius_m):
    origins, directions = parallel_rays()
    hits = cast(cones([0, 0, -0.5], [0, 0, 0.5], 0.4, top_radius_m, WOOD), origins, directions)
    _, y, z = origins.T
    radius_m = 0.4 + (top_radius_m - 0.4) * (z + 0.5)
    hit = (abs(z) < 0.5) & (abs(y) < radius_m)
    depth_m = np.sqrt(radius_m[hit] ** 2 - y[hit] ** 2)
    assert np.array_equal(hits.primitive[:, 0] == 0, hit)
    assert hits.range_m[hit, 0] == pytest.approx(5 - depth_m)
    assert hits.cosine[hit, 0] == pytest.approx(depth_m / radius_m[hit] / np.hypot(1, top_radius_m - 0.4))


def test_blades_and_triangles_stop_the_rays_within_their_outlines():
    origins, directions = parallel_rays()
    _, y, z = origins.T
    blade = cast(blades([0, 0, 0], [0, 0.8, 0], [0, 0, 0.3], WOOD), origins, directions)
    triangle = cast(triangles([0, 0, 0], [0, 1, 0], [0, 0, 0.5], WOOD), origins, directions)
    assert np.array_equal(blade.range_m[:, 0] < 6, np.hypot(y / 0.8, z / 0.3) < 1)
    assert np.array_equal(triangle.range_m[:, 0] < 6, (y > 0) & (z > 0) & (y + 2 * z < 1))


@pytest.mark.parametrize("axis", [[0, 0, 1], [1, 0, 0]])
def test_a_needle_shoot_follows_beers_law(axis):
    shoot = shoots(-0.05 * np.array(axis), 0.05 * np.array(axis), 0.05, 8.0, WOOD)
    hits = cast(shoot, -ALONG_X, np.tile(unit(ALONG_X + 1e-4), (40_000, 1)))
    assert (hits.primitive < 0).mean() == pytest.approx(np.exp(-8 * 0.1), abs=0.01)


def test_the_hierarchy_finds_what_testing_each_primitive_finds():
    scene, rng = Scene.joined(clutter(40)), np.random.default_rng(3)
    rays = rng.uniform(-1, 1, (2000, 3)), unit(rng.normal(size=(2000, 3)))
    beam = Beam(diameter_m=0.02, divergence_rad=0.05, rays=5)
    singles = [Scene(*(column[[row]] for column in vars(scene).values())) for row in range(len(scene))]
    each = np.array([cast(single, *rays, beam).range_m for single in singles])
    hits = cast(scene, *rays, beam)
    assert 0.2 < (hits.primitive >= 0).mean() < 0.8
    assert np.array_equal(hits.range_m, each.min(axis=0))
    assert np.array_equal(hits.primitive, np.where(np.isfinite(hits.range_m), each.argmin(axis=0), -1))


def test_moving_scene_and_rays_together_changes_no_range():
    scene, offset = Scene.joined(clutter(20)), np.array([30.0, -20.0, 5.0])
    origins, directions = parallel_rays(2000)
    moved = cast(scene.moved(offset), origins + offset, directions)
    assert moved.range_m == pytest.approx(cast(scene, origins, directions).range_m)


def test_the_thread_count_changes_nothing(monkeypatch):
    scene = Scene.joined([*clutter(20), shoots([0, 0, -1], [0, 0, 1], 0.5, 2.0, WOOD)])
    ranges_m = []
    for threads in (1, 3):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        ranges_m.append(cast(scene, *parallel_rays()).range_m)
    assert np.array_equal(*ranges_m)


def test_directions_must_have_unit_length():
    with pytest.raises(InputError, match="length 1"):
        cast(clutter(1)[0], np.zeros(3), np.ones((1, 3)))
