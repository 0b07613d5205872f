import numpy as np
import pytest
from scipy.spatial import KDTree

from treebench.methods.geometry.circles import arc_covered
from treebench.methods.inventory.stem_tracking.rings import UP, Ring, across, fit_ring, frame_of
from treebench.methods.inventory.stem_tracking.search import BallSearch

XYZ = np.random.default_rng(0).uniform(0, 4, (3000, 3))


@pytest.mark.parametrize("radius_m", [0.01, 0.7, 10.0])
def test_a_ball_holds_what_scipy_finds(radius_m):
    centre = np.array([1.0, 2.0, 3.0])
    assert sorted(BallSearch(XYZ).in_ball(centre, radius_m)) == sorted(
        KDTree(XYZ).query_ball_point(centre, radius_m)
    )


def test_a_leaning_cylinder_holds_its_points_in_its_own_frame():
    ring = Ring(np.full(3, 2.0), np.array([0.6, 0.0, 0.8]), 0.9)
    uvw = across(XYZ, ring)
    inside = uvw[(np.hypot(uvw[:, 0], uvw[:, 1]) <= 0.9) & (np.abs(uvw[:, 2]) <= 0.4)]
    found = BallSearch(XYZ).in_cylinder(ring.centre, frame_of(ring.axis), 0.9, 0.4)
    assert found[np.argsort(found[:, 0])] == pytest.approx(inside[np.argsort(inside[:, 0])])


@pytest.mark.parametrize("spans_deg", [[(0, 360)], [(100, 260)], [(-50, 10), (35, 90), (125, 170)]])
def test_a_ring_counts_its_arc_and_its_clutter(spans_deg):
    angles = np.radians(np.concatenate([np.linspace(*span, 100) for span in spans_deg]))
    bark = np.column_stack([0.2 * np.cos(angles), 0.2 * np.sin(angles), 0.1 * np.sin(50 * angles)])
    clutter = [(0.05, 0, 0), (0.25, 0, 0), (0, 0.25, 0), (0.5, 0, 0)]
    ring = fit_ring(np.vstack([bark, clutter]), Ring(np.zeros(3), UP, 0.19), 0.02)
    assert (ring.radius_m, ring.points) == (pytest.approx(0.2, abs=1e-4), len(bark))
    assert (ring.inside, ring.outside) == (1 / len(bark), 2 / len(bark))
    assert ring.arc == pytest.approx(arc_covered(bark, (0, 0, 0.2)), abs=1e-3)
