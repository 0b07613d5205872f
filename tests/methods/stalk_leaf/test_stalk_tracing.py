import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.datasets.errors import UnsuitableCloudError
from treebench.methods.stalk_leaf import StalkTracing
from treebench.methods.stalk_leaf.stalk_tracing.arc import straighten

RADIUS_M = 0.01


def stalk(height_m=1.0, count=8000):
    turn, z = np.random.default_rng(0).random((2, count))
    return np.column_stack(
        [RADIUS_M * np.cos(2 * np.pi * turn), RADIUS_M * np.sin(2 * np.pi * turn), height_m * z]
    )


def blade(height_m, side, rise_m, droop_m):
    along, across = np.random.default_rng(1).random((2, 5000))
    width_m = 0.015 + 0.06 * np.sin(np.pi * along)
    z = height_m + rise_m * along - droop_m * along**2
    return np.column_stack([side * (RADIUS_M + 0.4 * along), (across - 0.5) * width_m, z])


def plant(lowest_droop_m=0.3):
    blades = [blade(0.3, 1, 0.3, lowest_droop_m), blade(0.6, -1, 0.3, 0.3)]
    whorl = [blade(1.0, 1, 0.6, 0.1), blade(1.0, -1, 0.4, 0.1)]
    xyz = np.vstack([stalk(), *blades, *whorl])
    return xyz, np.arange(len(xyz)) < 8000


def predict(xyz):
    return StalkTracing().predict(PointCloud.from_coordinates(xyz))


@pytest.mark.parametrize("scale", [0.07, 1.0, 1000.0])
def test_finds_a_stalk_of_known_size_at_any_scale(scale):
    xyz, truth = plant()
    result = predict(xyz * scale)
    assert (result.labels == truth).mean() > 0.96
    assert result.notes["stalk_length_m"] == pytest.approx(scale, rel=0.1)
    assert result.notes["stalk_radius_m"] == pytest.approx(RADIUS_M * scale, rel=0.2)


def test_follows_a_bent_stalk_across_a_gap():
    xyz, truth = plant()
    seen = np.abs(xyz[:, 2] - 0.15) > 0.03
    xyz[:, 1] += 0.25 * xyz[:, 2] ** 2
    assert (predict(xyz[seen]).labels == truth[seen]).mean() > 0.95


def test_a_leaf_that_hangs_below_the_base_is_not_the_base():
    xyz, truth = plant(lowest_droop_m=0.65)
    assert xyz[~truth, 2].min() < 0
    assert (predict(xyz).labels == truth).mean() > 0.95


def test_duplicates_get_their_originals_labels():
    xyz, truth = plant()
    labels = predict(np.tile(xyz, (3, 1))).labels.reshape(3, -1)
    assert (labels == labels[0]).all()
    assert (labels[0] == truth).mean() > 0.96


@pytest.mark.parametrize("xyz", [stalk(), np.outer(np.linspace(0, 1, 200), [0, 0, 1])], ids=["tube", "line"])
def test_a_bare_stalk_is_all_stalk(xyz):
    assert predict(xyz).labels.all()


@pytest.mark.parametrize(
    "xyz",
    [stalk(count=5), np.ones((100, 3)), np.tile(np.eye(3), (50, 1)), np.outer(np.arange(99.0), [1, 0, 0])],
    ids=["tiny", "one_place", "three_places", "level_line"],
)
def test_declines_what_is_no_plant(xyz):
    with pytest.raises(UnsuitableCloudError, match="one whole plant"):
        predict(xyz)


def test_stray_points_do_not_move_the_stalk():
    xyz, truth = plant()
    labels = predict(np.vstack([xyz, [[0.5, 0, 9], [0.3, 0.3, -4]]])).labels
    assert (labels[:-2] == truth).mean() > 0.96
    assert not labels[-2:].any()


def test_an_arching_blade_that_ends_below_the_foot_is_not_the_base():
    along, across = np.random.default_rng(2).random((2, 12000))
    arch = np.column_stack([0.7 * along, 0.05 * (across - 0.5), 0.4 + 2.4 * along - 3.0 * along**2])
    xyz = np.vstack([stalk(0.4, 4000), arch, blade(0.4, -1, 0.3, 0.1)])
    assert (predict(xyz).labels == (np.arange(len(xyz)) < 4000)).mean() > 0.95


def test_a_detour_is_put_back_on_the_arc():
    z = np.arange(100.0)
    arc = np.column_stack([0.001 * z * (99 - z), 0 * z, z])
    detour = (z >= 60) & (z < 80)
    centres, on_arc = straighten(arc + np.outer(detour, [0, 8, 0]), bare_width=1.0)
    assert (on_arc == ~detour).all()
    assert centres == pytest.approx(arc, abs=1e-6)


def test_on_a_grown_plant_an_ear_is_stalk_and_a_long_upright_blade_is_leaf():
    leaves = [blade(0.15 * number, (-1) ** number, 0.3, 0.3) for number in range(1, 7)]
    ear = stalk(0.12, 1500) @ [[0, 1, 0], [1, 0, 0], [0, 0.4, 1]] + [0, 0.015, 0.2]
    along, across = np.random.default_rng(3).random((2, 3000))
    upright = np.column_stack([0.03 * (across - 0.5), -RADIUS_M - 0.1 * along, 0.5 + 0.4 * along])
    labels = predict(np.vstack([ear, upright, stalk(), *leaves])).labels
    assert labels[:1500].mean() > 0.9
    assert labels[1500:4500].mean() < 0.15


def test_a_short_flat_leaf_low_on_a_grown_plant_is_no_ear():
    leaves = [blade(0.15 * number, (-1) ** number, 0.3, 0.3) for number in range(2, 7)]
    along, across = np.random.default_rng(4).random((2, 1500))
    short = np.column_stack([0.03 * (across - 0.5), RADIUS_M + 0.09 * along, 0.1 + 0.1 * along])
    assert predict(np.vstack([short, stalk(), *leaves])).labels[:1500].mean() < 0.15


def test_tassel_branches_are_stalk():
    leaves = [blade(0.12 * number, (-1) ** number, 0.3, 0.3) for number in range(1, 7)]
    ways = [[np.cos(turn), np.sin(turn), 1] for turn in range(5)]
    rods = [np.add(np.outer(np.linspace(0, 0.08, 200), way), [0, 0, 0.9]) for way in ways]
    assert predict(np.vstack([*rods, stalk(), *leaves])).labels[:1000].mean() > 0.95


@pytest.mark.parametrize("slope", [0.0, 0.15])
def test_a_disc_of_soil_is_not_stalk(slope):
    xyz, truth = plant()
    turn, area, bump = np.random.default_rng(5).random((3, 4000))
    x, y = 0.12 * np.sqrt(area) * [np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)]
    result = predict(np.vstack([xyz, np.column_stack([x, y, slope * x + 0.004 * bump])]))
    assert not result.labels[len(xyz) :].any()
    assert (result.labels[: len(xyz)] == truth).mean() > 0.96
    assert result.notes["stalk_length_m"] == pytest.approx(1.0, rel=0.1)


def test_the_foot_of_a_stalk_is_not_soil():
    xyz, truth = plant()
    assert predict(xyz).labels[truth & (xyz[:, 2] < 0.05)].all()


def test_a_thin_rolled_leaf_on_a_seedling_is_no_spike():
    rolled = stalk(0.5, 3000) * [0.5, 0.5, 1] + [0, 0, 0.3]
    xyz = np.vstack([rolled, stalk(0.3, 3000), blade(0.15, 1, 0.3, 0.2), blade(0.3, -1, 0.4, 0.1)])
    labels = predict(xyz).labels
    assert labels[:3000].mean() < 0.15
    assert labels[3000:6000][xyz[3000:6000, 2] < 0.25].all()


def test_a_blade_that_leans_on_another_is_leaf_down_to_its_base():
    leaves = [blade(0.12 * number, (-1) ** number, 0.3, 0.3) for number in range(1, 7)]
    along, across = np.random.default_rng(6).random((2, 6000))
    # Its outer part is nearer to the stalk by way of the level blade that it crosses.
    steep = np.column_stack([0.02 * (across - 0.5), RADIUS_M + 0.2 * along, 0.74 + 0.4 * along])
    level = np.column_stack([0.02 * (across - 0.5), RADIUS_M + 0.4 * along, 0.94 + 0 * along])
    xyz = np.vstack([steep, level, stalk(1.5, 12000), *leaves])
    assert predict(xyz).labels[:6000].mean() < 0.1
