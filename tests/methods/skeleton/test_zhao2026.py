import numpy as np
import pytest

from treebench.datasets import ConfigError, PointCloud, UnsuitableCloudError
from treebench.datasets.types.branches import branches_of
from treebench.methods.skeleton import Zhao2026
from treebench.methods.skeleton.zhao2026.bisectors import bisector_centres
from treebench.methods.skeleton.zhao2026.orders import branch_orders


def tube(start, end, radius_m, count=20_000, arc_deg=360):
    rng = np.random.default_rng(0)
    axis = np.subtract(end, start)
    across = np.cross(axis, [0, 1, 0]) / np.linalg.norm(axis)
    angle = np.radians(arc_deg) * rng.random((count, 1))
    ring = np.cos(angle) * across + np.sin(angle) * np.array([0, 1, 0])
    return start + rng.random((count, 1)) * axis + radius_m * ring


def skeleton_of(*parts, **parameters):
    return Zhao2026(**parameters).predict(PointCloud(np.concatenate(parts)))


STEM = tube((0, 0, 0), (0, 0, 10), 0.08)


def test_a_stem_seen_from_one_side_gives_its_axis_and_radius():
    skeleton = skeleton_of(tube((1, 2, 0), (1, 2, 10), 0.15, arc_deg=180))
    assert skeleton.parent.tolist() == list(range(-1, 49))
    assert not skeleton.order.any()
    assert np.allclose(skeleton.xyz[:, :2], [1, 2], atol=0.002)
    assert np.allclose(skeleton.xyz[:, 2], np.arange(0.1, 10, 0.2), atol=0.01)
    assert np.allclose(skeleton.radius_m, 0.15, atol=0.002)


def test_weights_keep_the_centre_in_the_stem_beside_a_branch():
    points = np.concatenate(
        [tube((0, 0, 0), (0, 0, 1), 0.15, 700), tube((0.15, 0, 0), (1.5, 0, 0), 0.02, 300)]
    )
    centre = bisector_centres(points[:, :2], np.array([0, 1000]), 0.1, 0)[0]
    assert points[:, 0].mean() > 0.2
    assert np.linalg.norm(centre) < 0.03


def test_a_rising_branch_gets_order_one_and_its_angle():
    skeleton = skeleton_of(STEM, tube((0, 0, 4), (1.95, 0, 5.95), 0.03, 3000))
    assert set(skeleton.order) == {0, 1}
    assert skeleton.xyz[skeleton.order == 0, 2].max() > 9.8
    x, _, z = skeleton.xyz[skeleton.order == 1].T
    assert np.degrees(np.arctan(np.polyfit(z, x, 1)[0])) == pytest.approx(45, abs=3)


@pytest.mark.parametrize(
    ("turns", "supported", "expected"),
    [
        ([0, 30, 10, 0], True, [0, 1, 0, 0]),  # the straightest child
        ([0, 30, 10, 0], False, [0, 0, 1, 1]),  # the longest child
        ([0, 70, 65, 0], True, [0, 1, 1, 1]),  # both turn too far
        ([0, 10, 30, 65], True, [0, 0, 1, 2]),  # a turn without a fork
    ],
)
def test_order_rule(turns, supported, expected):
    nodes = np.array([[0, 0, 0], [4, 0, 4], [0, 0, 1], [0, 0, 2.0]])
    parent, no_trunk = np.array([-1, 0, 0, 2]), np.zeros(4, bool)
    orders = branch_orders(nodes, parent, np.array(turns), np.full(4, supported), no_trunk, 65)
    assert orders.tolist() == expected


def test_a_trunk_gap_is_bridged_and_a_stray_clump_is_left_out():
    clump = tube((3, 0, 7.05), (3, 0, 7.1), 0.01, 20)
    skeleton = skeleton_of(STEM[np.abs(STEM[:, 2] - 5) > 1], clump)
    assert (skeleton.parent < 0).sum() == 1
    assert skeleton.xyz[:, 2].max() > 9.8
    assert np.abs(skeleton.xyz[:, :2]).max() < 0.05
    assert not skeleton.order.any()


def test_point_order_and_duplicates_change_nothing():
    shuffled = np.random.default_rng(1).permutation(STEM)
    assert np.allclose(skeleton_of(shuffled, shuffled).xyz, skeleton_of(STEM).xyz)


def test_a_straight_line_is_its_own_skeleton():
    skeleton = skeleton_of(np.linspace([0, 0, 0], [1, 2, 5], 500))
    assert len(skeleton.parent) == 50
    assert np.allclose(skeleton.xyz, skeleton.xyz[:, 2:] * [0.2, 0.4, 1], atol=0.01)


@pytest.mark.parametrize("ends", [([0, 0, 0], [5, 0, 0], 500), ([0, 0, 0], [0, 0, 5], 40)])
def test_a_level_line_or_a_sparse_cloud_is_refused_with_advice(ends):
    with pytest.raises(UnsuitableCloudError, match=r"Lower method\.layers"):
        skeleton_of(np.linspace(*ends))


def test_a_plot_gives_a_root_for_each_tree():
    ground = np.random.default_rng(0).random((30_000, 3)) * [10, 6, 0.01] - [3, 3, 0]
    stems = [tube((x, 0, 0), (x, 0, 10), 0.12) for x in (0, 4)]
    skeleton = skeleton_of(ground, *stems, plot=True)
    roots = skeleton.xyz[skeleton.parent < 0]
    assert np.allclose(sorted(roots[:, 0]), [0, 4], atol=0.05)
    children = skeleton.parent >= 0
    assert np.abs(skeleton.xyz[children, 0] - skeleton.xyz[skeleton.parent[children], 0]).max() < 0.5


def test_one_layer_is_refused():
    with pytest.raises(ConfigError, match="layers"):
        Zhao2026(layers=1)


def test_layers_can_be_given_as_a_thickness():
    assert np.allclose(skeleton_of(STEM, layer_m=0.5).xyz[:, 2], np.arange(0.25, 10, 0.5), atol=0.01)
    with pytest.raises(UnsuitableCloudError, match=r"method\.layer_m=20"):
        skeleton_of(STEM, layer_m=20)


def test_a_lone_node_is_no_branch():
    stub = tube((0, 0, 4.1), (0.6, 0, 4.1), 0.02, 1000)
    assert not skeleton_of(STEM, stub).order.any()
    assert skeleton_of(STEM, stub, min_branch_nodes=1).order.sum() == 1


def test_a_branch_has_the_angle_of_its_main_direction():
    parts = STEM, tube((0, 0, 4.05), (3, 0, 4.05 + 3 / np.tan(np.radians(70))), 0.02, 3000)
    on_axis, as_linked = (
        branches_of(skeleton_of(*parts, layer_m=0.5, link_m=2, forks_on_axes=on)).angles_deg()[1]
        for on in (True, False)
    )
    assert on_axis == pytest.approx(70, abs=3)
    assert as_linked < 60
