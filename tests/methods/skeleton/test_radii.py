import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.datasets.types.volumes import wood_summary
from treebench.methods.skeleton import GeodesicSlices


def cone(start, end, radii_m, count, *, arc_deg=360, noise_m=0.002):
    rng, axis = np.random.default_rng(0), np.subtract(end, start)
    side = np.cross(axis, (0, 1, 0)) / np.linalg.norm(np.cross(axis, (0, 1, 0)))
    along, turn = rng.random((count, 1)), np.radians(arc_deg) * rng.random((count, 1))
    ring = np.cos(turn) * side + np.sin(turn) * np.cross(axis / np.linalg.norm(axis), side)
    radius_m = radii_m[0] + along * (radii_m[1] - radii_m[0])
    return start + along * axis + radius_m * ring + rng.normal(0, noise_m, (count, 3))


def trace(*parts):
    return GeodesicSlices(device="cpu").predict(PointCloud(np.vstack(parts)))


@pytest.mark.parametrize(
    ("radii_m", "scan"),
    [
        ((0.15, 0.15), {}),
        ((0.2, 0.08), {}),
        ((0.1, 0.15), {}),
        ((0.15, 0.1), {"arc_deg": 160}),
        ((0.15, 0.12), {"noise_m": 0.025}),
    ],
)
def test_a_stem_of_any_taper_is_measured_not_assumed(radii_m, scan):
    low, high = radii_m
    wood = wood_summary(trace(cone((0, 0, 0), (0, 0, 4), radii_m, 8000, **scan)))
    assert wood["volume_m3"] == pytest.approx(np.pi * 4 * (low**2 + low * high + high**2) / 3, rel=0.05)
    assert wood["measured_share"] > 0.9


def test_a_leaning_stem_starts_at_the_end_of_its_bark():
    skeleton = trace(cone((0, 0, 0), (1, 0, 4), (0.15, 0.15), 3000))
    assert abs(skeleton.xyz[0] @ (1, 0, 4)) / 17**0.5 < 0.03


def test_a_limb_is_measured_and_a_twig_thinner_than_the_noise_is_assumed():
    skeleton = trace(
        cone((0, 0, 0), (0, 0, 4), (0.08, 0.04), 8000, noise_m=0.004),
        cone((0.06, 0, 1.5), (1.5, 0, 2), (0.03, 0.03), 1500, noise_m=0.004),
        cone((-0.05, 0, 3), (-1, 0, 3.3), (0.001, 0.001), 300, noise_m=0.004),
    )
    limb, twig = skeleton.xyz[:, 0] > 0.3, skeleton.xyz[:, 0] < -0.3
    assert skeleton.measured[limb].mean() > 0.8
    assert np.median(skeleton.radius_m[limb]) == pytest.approx(0.03, abs=0.002)
    assert twig.any() and not skeleton.measured[twig].any()
    assert skeleton.radius_m[twig].max() < 0.01


def test_a_filled_column_shows_no_ring():
    rng = np.random.default_rng(0)
    skeleton = trace(np.c_[rng.normal(0, 0.05, (6000, 2)), rng.uniform(0, 3, 6000)])
    assert not skeleton.measured.any() and np.isfinite(skeleton.radius_m).all()
