import numpy as np
import pytest

from treebench.datasets import PointCloud, UnsuitableCloudError
from treebench.datasets.types.branches import branches_of
from treebench.methods.skeleton import GeodesicSlices


def tube(start, end, radius_m, *, arc_deg=360, noise_m=0.001, per_m2=15_000):
    rng, axis = np.random.default_rng(0), np.subtract(end, start)
    count = int(per_m2 * np.linalg.norm(axis) * radius_m * np.radians(arc_deg))
    turn = rng.uniform(0, np.radians(arc_deg), count)
    ring = np.c_[np.cos(turn), np.sin(turn)] @ np.linalg.svd(axis[None])[2][1:]
    return start + rng.random((count, 1)) * axis + radius_m * ring + rng.normal(0, noise_m, (count, 3))


def trace(*parts, **parameters):
    return GeodesicSlices(**parameters).predict(PointCloud(np.concatenate(parts)))


def forked_tree():
    return [
        tube((0, 0, 0), (0, 0, 3), 0.06),
        tube((0.06, 0, 1), (1.5, 0, 1), 0.025),
        tube((0.8, 0.02, 1), (0.8, 0.4, 1), 0.015),
        tube((-0.05, 0, 1.95), (-0.8, 0, 1.2), 0.02),
    ]


@pytest.mark.parametrize("arc_deg", [360, 180, 150])
def test_a_cylinder_gives_its_axis_and_radius_even_from_one_side(arc_deg):
    skeleton = trace(tube((0, 0, 0), (0, 0, 2), 0.1, arc_deg=arc_deg))
    assert not skeleton.order.any()
    assert np.median(np.hypot(*skeleton.xyz[:, :2].T)) < 0.005
    assert np.median(skeleton.radius_m) == pytest.approx(0.1, abs=0.005)
    assert np.ptp(skeleton.xyz[:, 2]) == pytest.approx(2, abs=0.1)


def test_level_and_hanging_branches_get_their_orders_forks_and_angles():
    branches = branches_of(trace(*forked_tree()))
    rows = np.argsort(-branches.length_m)
    assert branches.order[rows].tolist() == [0, 1, 1, 2]
    assert branches.length_m[rows] == pytest.approx([3, 1.5, 1.13, 0.4], abs=0.08)
    assert branches.angles_deg()[rows[1:]] == pytest.approx([90, 135, 90], abs=7)
    forks = branches.path_xyz[branches.start[rows[1:]]]
    assert forks == pytest.approx(np.array([(0, 0, 1), (0, 0, 2), (0.8, 0, 1)]), abs=0.05)


def test_short_branches_can_be_left_out():
    assert branches_of(trace(*forked_tree(), min_branch_length_m=0.6)).order.tolist() == [0, 1, 1]


@pytest.mark.parametrize(("radius_m", "noise_m"), [(0.15, 0.03), (0.2, 0.01)])
def test_noise_grows_no_branches(radius_m, noise_m):
    assert not trace(tube((0, 0, 0), (0, 0, 4), radius_m, noise_m=noise_m, per_m2=4000)).order.any()


def test_a_gap_in_the_stem_is_bridged():
    skeleton = trace(tube((0, 0, 0), (0, 0, 1), 0.05), tube((0, 0, 1.5), (0, 0, 3), 0.05))
    assert (skeleton.parent < 0).sum() == 1
    assert not skeleton.order.any()
    assert branches_of(skeleton).length_m == pytest.approx([3], abs=0.15)


def test_the_same_tree_ten_times_larger_has_the_same_branches():
    small, large = (branches_of(trace(np.concatenate(forked_tree()) * scale)) for scale in (1, 10))
    assert large.length_m == pytest.approx(10 * small.length_m, rel=0.02)


@pytest.mark.parametrize(
    "xyz",
    [
        np.random.default_rng(0).random((40, 3)),
        np.linspace((0, 0, 0), (0, 0, 1), 200),
        np.linspace((0, 0, 0), (1, 0, 0), 200),
        np.repeat(np.random.default_rng(0).random((30, 3)), 50, axis=0),
        np.repeat([(0.0, 0, 0), (0, 0, 1)], [5000, 1], axis=0),
        np.r_[np.random.default_rng(0).random((2000, 3)), [(0, 0, -1e4)]],
    ],
    ids=["40 points", "upright line", "level line", "duplicates", "two places", "far outlier"],
)
def test_awkward_clouds_give_one_finite_tree(xyz):
    skeleton = trace(xyz)
    assert (skeleton.parent < 0).sum() == 1
    assert np.isfinite(skeleton.xyz).all()


def test_one_place_is_declined():
    with pytest.raises(UnsuitableCloudError):
        trace(np.ones((100, 3)))


def bough(height_m, turn_deg):
    """A limb 2.5 m long at 70° to the stem, its outer part inside a cloud of needles."""
    tilt, turn = np.radians([70, turn_deg])
    heading = np.array([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)])
    foot, rng = np.array([0, 0, height_m]), np.random.default_rng(turn_deg)
    along = rng.uniform(0.8, 2.3, (2500, 1))
    needles = foot + along * heading + rng.uniform(-0.1, 0.1, (2500, 3)) * (3.5 - along)
    return np.r_[tube(foot, foot + 2.5 * heading, 0.03, noise_m=0.02, per_m2=1500), needles]


def test_foliage_gives_only_the_limbs_that_carry_it():
    stem = tube((0, 0, 0), (0, 0, 9), 0.12, noise_m=0.02, per_m2=800)
    parts = [stem, *(bough(height_m, 100 * height_m) for height_m in range(3, 8))]
    skeleton = trace(*parts)
    branches = branches_of(skeleton)
    assert branches.order.tolist() == [0, 1, 1, 1, 1, 1]
    assert np.hypot(*skeleton.xyz[skeleton.order == 0, :2].T).max() < 0.02
    assert np.sort(branches.inserted_at_m[1:]) == pytest.approx([3, 4, 5, 6, 7], abs=0.15)
    assert branches.angles_deg()[1:] == pytest.approx([70] * 5, abs=10)
    assert not trace(*parts, min_branch_length_m=4).order.any()


def test_a_twig_of_four_points_shows_in_a_sparse_cloud():
    stem, twig = np.linspace((0, 0, 0), (0, 0, 4), 41), np.linspace((0.2, 0, 2.1), (0.65, 0, 2.25), 4)
    assert branches_of(trace(stem, twig)).order.tolist() == [0, 1]


def test_a_filled_box_gives_one_finite_tree():
    skeleton = trace(np.random.default_rng(0).random((5000, 3)) * (1, 1, 3))
    assert (skeleton.parent < 0).sum() == 1
    assert np.isfinite(skeleton.xyz).all()
    assert np.isfinite(skeleton.radius_m).all()


def test_lone_points_in_the_air_grow_no_branches():
    strays = np.random.default_rng(0).uniform((-2, -2, 0), (2, 2, 3), (150, 3))
    branches = branches_of(trace(*forked_tree(), strays))
    assert np.sort(branches.order).tolist() == [0, 1, 1, 2]
    assert branches.length_m.sum() == pytest.approx(6.03, abs=0.3)


def test_the_stem_crosses_a_gap_directly_and_not_by_a_sparse_twig_beside_it():
    twig = np.r_[
        np.linspace((0.05, 0, 0.7), (0.5, 0, 1.05), 9), np.linspace((0.45, 0, 1.09), (0.1, 0, 1.4), 8)
    ]
    skeleton = trace(tube((0, 0, 0), (0, 0, 1), 0.05), tube((0, 0, 1.08), (0, 0, 3), 0.05), twig)
    assert np.hypot(*skeleton.xyz[skeleton.order == 0, :2].T).max() < 0.05


def test_a_short_full_twig_survives_noise():
    stem, twig = ((0, 0, 0), (0, 0, 3), 0.05), ((0.05, 0, 1.5), (0.25, 0, 1.5), 0.015)
    parts = [tube(*each, noise_m=0.01, per_m2=20_000) for each in (stem, twig)]
    assert branches_of(trace(*parts)).order.tolist() == [0, 1]
