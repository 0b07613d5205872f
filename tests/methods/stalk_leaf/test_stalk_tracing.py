import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.datasets._errors import UnsuitableCloudError
from treebench.methods.stalk_leaf import StalkTracing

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
