import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

from treebench.methods.geometry.ground import heights_above_ground, triangles
from treebench.methods.geometry.ground.triangles import delaunay_triangles

GRID = np.array(list(np.ndindex(33, 17)), float)
ANGLES = np.arange(200) * np.pi / 100


@pytest.fixture(autouse=True)
def compiled_at_any_size(monkeypatch):
    monkeypatch.setattr(triangles, "_FEWEST_POINTS_FOR_KERNEL", 1)


@pytest.mark.parametrize("count", [3, 4, 3000])
def test_scattered_points_get_the_triangles_of_qhull(count):
    xy = np.random.default_rng(count).random((count, 2)) * [300, 40] + [5e5, 6e6]
    found, expected = delaunay_triangles(xy).corners, Delaunay(xy - xy.min(axis=0)).simplices
    assert sorted(map(sorted, found.tolist())) == sorted(map(sorted, expected.tolist()))


@pytest.mark.parametrize(
    "xy",
    [
        GRID,
        np.repeat(GRID, 3, axis=0),
        GRID @ [[0.6, 0.8], [-0.8, 0.6]],
        np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]),
        np.vstack([GRID[:17], [5, 5]]),
    ],
    ids=["grid", "repeats", "turned grid", "circle", "line and a point"],
)
def test_ties_leave_no_gap_and_no_overlap(xy):
    corners, neighbours = delaunay_triangles(xy)
    (ax, ay), (bx, by) = ((xy[corners[:, each]] - xy[corners[:, 0]]).T for each in (1, 2))
    areas = (ax * by - ay * bx) / 2
    assert areas.min() > -1e-9
    assert areas.sum() == pytest.approx(ConvexHull(xy).volume)
    assert len(np.unique(corners)) == len(np.unique(xy, axis=0))
    for own, side in np.argwhere(neighbours >= 0):
        assert set(corners[own]) - set(corners[neighbours[own, side]]) == {corners[own, side]}


@pytest.mark.parametrize("xy", [GRID[:1], GRID[:2], GRID[:17], np.zeros((5, 2))])
def test_points_in_a_line_have_no_triangles(xy):
    assert delaunay_triangles(xy) is None


@pytest.mark.parametrize("turn", [[[1, 0], [0, 1]], [[0.6, 0.8], [-0.8, 0.6]]])
def test_heights_over_a_gridded_slope_are_exact(turn):
    xy = np.vstack([GRID, GRID[(GRID < [32, 16]).all(axis=1)] + 0.5]) * 2 @ turn
    is_ground = np.arange(len(xy)) < len(GRID)
    xyz = np.column_stack([xy, xy @ [0.3, -0.2] + 7 * ~is_ground])
    np.testing.assert_allclose(heights_above_ground(xyz, is_ground)[0][~is_ground], 7, atol=1e-6)
