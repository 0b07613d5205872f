import numpy as np
import pytest

from treebench.datasets import read_cloud
from treebench.methods.geometry.ground import cloth_ground, heights_above_ground, morphological_ground


def hillside(slope_deg):
    """Rolling ground, wider than one tile, with 6 m roofs that hide it; and each point's true height."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, [100, 40], (20_000, 2)).T
    heights = np.where((x % 20 > 7) & (x % 20 < 13) & (y % 20 > 7) & (y % 20 < 13), 8.0, 0.0)
    return np.column_stack([x, y, np.tan(np.radians(slope_deg)) * x + np.sin(y / 8) + heights]), heights


@pytest.mark.parametrize("slope_deg", [0, 25, 50])
def test_heights_on_a_slope_with_false_echoes_below_it(slope_deg):
    xyz, expected = hillside(slope_deg)
    xyz = np.vstack([xyz, xyz[:5] - [0, 0, 30]])
    heights, _ = heights_above_ground(xyz, cloth_ground(xyz))
    assert np.quantile(np.abs(heights[:-5] - expected), 0.99) < 0.2
    assert (heights[-5:] < -20).all()


def test_cloth_is_silent_and_ignores_order(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xyz, _ = hillside(20)
    assert np.array_equal(cloth_ground(xyz), cloth_ground(xyz[::-1])[::-1])
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_cloth_agrees_with_the_ground_class_of_a_steep_plot(data_root):
    cloud = read_cloud(data_root / "crowns/chablais3/las_chablais3.laz")
    found, _ = heights_above_ground(cloud.xyz, cloth_ground(cloud.xyz))
    classified, _ = heights_above_ground(cloud.xyz, cloud.fields["classification"] == 2)
    assert np.sqrt(np.mean((found - classified) ** 2)) < 0.15


def test_the_morphological_filter_bears_low_noise():
    xyz, heights = hillside(10)
    xyz, heights = xyz[xyz[:, 0] < 40], heights[xyz[:, 0] < 40]
    is_ground = morphological_ground(np.vstack([xyz, xyz[heights == 0][:30] - [0, 0, 6]]))
    assert np.array_equal(is_ground, np.r_[morphological_ground(xyz), np.zeros(30, bool)])


def test_heights_between_ground_points_are_those_of_their_triangles():
    from scipy.interpolate import LinearNDInterpolator

    rng = np.random.default_rng(0)
    nodes = np.indices((30, 30)).reshape(2, -1).T
    ground = np.column_stack([nodes + rng.uniform(0.1, 0.9, nodes.shape), rng.normal(size=len(nodes))])
    above = np.column_stack([nodes, np.full(len(nodes), 9)])
    heights, _ = heights_above_ground(np.vstack([above, ground]), np.arange(1800) >= 900)
    expected = 9 - LinearNDInterpolator(ground[:, :2], ground[:, 2])(nodes)
    assert heights[:900][np.isfinite(expected)] == pytest.approx(expected[np.isfinite(expected)])
