import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.geometry.ground import heights_above_nearest, morphological_ground
from treebench.methods.skeleton.plot_trees import trees_of_plot

FLOOR = np.mgrid[0:10:0.1, 0:10:0.1, 0:1].reshape(3, -1).T


def pole(x, y, height_m):
    angle, z = np.mgrid[0 : 2 * np.pi : 0.2, 0:height_m:0.03].reshape(2, -1)
    return np.column_stack([x + 0.15 * np.cos(angle), y + 0.15 * np.sin(angle), z])


def tilted(xyz, slope):
    return xyz + slope * xyz[:, :1] * [0, 0, 1]


def test_a_roof_on_a_slope_is_not_ground_and_has_its_height():
    roof = (np.abs(FLOOR[:, :2] - 5) < 2).all(axis=1)
    xyz = tilted(FLOOR + 5 * roof[:, None] * [0, 0, 1], 0.2)
    assert (morphological_ground(xyz) == ~roof).all()
    heights_m = heights_above_nearest(xyz, tilted(FLOOR, 0.2), 8)
    assert heights_m == pytest.approx(5 * roof, abs=0.03)


@pytest.mark.parametrize(("slope", "normalized"), [(0.0, False), (0.5, False), (0.0, True)])
def test_trees_keep_their_limbs_and_tops_and_a_post_is_no_tree(slope, normalized):
    limb_towards_second = np.linspace([3.15, 5, 4], [6, 5, 5], 200)
    first, second = np.vstack([pole(3, 5, 8), limb_towards_second]), pole(7, 5, 8)
    second = second[np.abs(second[:, 2] - 6) > 0.35]
    parts = [first, second, pole(5, 1, 2)] + ([] if normalized else [FLOOR])
    xyz, part = np.vstack(parts), np.repeat(np.arange(len(parts)), [len(p) for p in parts])
    tree = trees_of_plot(PointCloud(tilted(xyz, slope), normalized=normalized), device="cpu")
    assert sorted(tuple(np.unique(tree[(part == i) & (xyz[:, 2] > 0.4)])) for i in (0, 1)) == [(1,), (2,)]
    assert not tree[part >= 2].any()


@pytest.mark.parametrize("count", [0, 1, len(FLOOR)])
def test_bare_ground_has_no_trees(count):
    assert list(trees_of_plot(PointCloud(FLOOR[:count]), device="cpu")) == [0] * count
