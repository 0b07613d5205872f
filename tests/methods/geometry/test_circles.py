import numpy as np
import pytest

from treebench.methods.geometry.circles import algebraic_circle, arc_covered, geometric_circle, ransac_circle

CIRCLE = (500_000.0, 6_000_000.0, 0.2)


def arc(share, count=200):
    angles = np.linspace(0, 2 * np.pi * share, count)
    return CIRCLE[:2] + CIRCLE[2] * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("fit", [algebraic_circle, geometric_circle, lambda xy: ransac_circle(xy, 0.01)])
def test_fits_recover_an_arc_and_refuse_a_line(fit):
    assert fit(arc(0.3)) == pytest.approx(CIRCLE, abs=1e-4)
    assert np.isnan(fit(np.outer(np.arange(9.0), (1, 1)))).all()
    assert np.isnan(fit(np.empty((0, 2)))).all()


def test_robust_fits_ignore_as_many_outliers_as_points():
    xy = np.vstack([arc(0.6), CIRCLE[:2] + np.random.default_rng(0).uniform(-0.6, 0.6, (200, 2))])
    assert geometric_circle(xy, ransac_circle(xy, 0.01), band_m=0.01) == pytest.approx(CIRCLE, abs=1e-3)


@pytest.mark.parametrize("share", [0.25, 0.6, 1.0])
def test_arc_covered(share):
    assert arc_covered(arc(share), CIRCLE) == pytest.approx(share, abs=1e-6)
