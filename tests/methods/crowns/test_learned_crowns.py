import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import InputError, PointCloud, Sample, SimulatedForests, TreebenchWarning
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness import evaluate
from treebench.methods.crowns import LearnedCrowns
from treebench.methods.crowns.learned import votes
from treebench.methods.crowns.learned.crops import LabelledPlot, pieces_with_trees, random_crops
from treebench.methods.crowns.learned.kernels import follow_leaders
from treebench.methods.crowns.learned.network.compiled import CompiledReader
from treebench.methods.crowns.learned.network.layers import TorchReader
from treebench.methods.crowns.learned.proposals import SUMS, Proposals, Scale, propose, seeds_of
from treebench.methods.crowns.learned.selection import choose


def grove(centres, radius_m=2.5, height_m=15.0, points_per_m2=12, depth_m=6.0):
    """Cones with some depth of foliage, on level ground."""
    rng, centres = np.random.default_rng(0), np.array(centres, float)
    low, high = centres.min(axis=0) - radius_m - 2, centres.max(axis=0) + radius_m + 2
    xy = rng.uniform(low, high, (int(points_per_m2 * np.prod(high - low)), 2))
    away_m = np.linalg.norm(xy[:, None] - centres, axis=2)
    on_tree = (away_m.min(axis=1) < radius_m) & (rng.random(len(xy)) < 0.9)
    z = on_tree * (height_m - depth_m * away_m.min(axis=1) / radius_m - rng.exponential(0.4, len(xy)))
    xyz = np.column_stack([xy, z])
    reference = trees_from_points(xyz, z, on_tree * (away_m.argmin(axis=1) + 1))
    return Sample(name="grove", group="grove", cloud=PointCloud(xyz, normalized=True), reference=reference)


def f1(method, sample):
    return evaluate(method.predict(sample.cloud), sample.reference, task="crowns", cloud=sample.cloud)["f1"]


def test_free_standing_trees_get_their_place_height_and_area():
    centres = [(0, 0), (9, 1), (18, 5)]
    table = LearnedCrowns().predict(grove(centres).cloud).table
    np.testing.assert_allclose(table[["x", "y"]], centres, atol=0.6)
    np.testing.assert_allclose(table["height_m"], 15, atol=1.2)
    np.testing.assert_allclose(table["crown_area_m2"], np.pi * 2.5**2, rtol=0.15)
    assert table["probability"].between(0.5, 1).all()


@pytest.mark.parametrize(("radius_m", "depth_m"), [(1.2, 4), (2.5, 5), (5, 6)])
def test_touching_crowns_are_parted_whatever_their_size(radius_m, depth_m):
    centres = 1.8 * radius_m * np.array(list(np.ndindex(*[round(12 / radius_m)] * 2)))
    assert f1(LearnedCrowns(), grove(centres, radius_m, depth_m=depth_m, points_per_m2=20)) >= 0.9


def test_a_sparse_closed_canopy_is_not_merged_and_gets_a_warning():
    sample = grove(7 * np.array(list(np.ndindex(8, 8))), radius_m=5, height_m=22, points_per_m2=1.2)
    with pytest.warns(TreebenchWarning, match=r"about 1\.\d points/m2"):
        assert f1(LearnedCrowns(), sample) > 0.8


def test_tiles_leave_no_seam(monkeypatch):
    sample = grove([(x, x % 3) for x in range(0, 100, 5)])
    monkeypatch.setattr(votes, "_TILE_M", 24.0)
    assert f1(LearnedCrowns(), sample) == 1


@pytest.mark.parametrize(("rows", "columns", "points"), [(8, 8, 1), (24, 40, 700)])
def test_the_compiled_network_gives_what_torch_does(rows, columns, points):
    rng, arrays = np.random.default_rng(0), LearnedCrowns()._fitted_model().arrays
    images, features = rng.random((rows, columns, 16), np.float32), rng.random((points, 8), np.float32)
    cells = rng.integers(rows * columns, size=points)
    compiled, in_torch = (
        each.outputs(each.read(images), cells, features)
        for each in (CompiledReader(arrays), TorchReader(arrays, "torch:cpu"))
    )
    np.testing.assert_allclose(compiled, in_torch, atol=1e-4, rtol=1e-4)


def test_a_device_of_torch_finds_the_same_trees():
    cloud = grove([(0, 0), (4.5, 1), (18, 5)]).cloud
    found = [LearnedCrowns(device=device).predict(cloud).tree_id for device in ("cpu", "torch:cpu")]
    np.testing.assert_array_equal(*found)


def test_predicting_on_the_cpu_loads_no_torch():
    script = """
import sys, numpy
from treebench.datasets import PointCloud
from treebench.methods.crowns import LearnedCrowns
LearnedCrowns(device="cpu").predict(PointCloud(numpy.random.rand(900, 3) * 9, normalized=True))
sys.exit("torch" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-I", "-c", script], check=False).returncode == 0


def test_weights_of_another_shape_are_refused():
    arrays = dict(LearnedCrowns()._fitted_model().arrays)
    arrays["network.head.2.weight"] = arrays["network.head.2.weight"][:, :-1]
    with pytest.raises(InputError, match="do not fit the network"):
        CompiledReader(arrays)


def test_each_sum_of_a_segment_is_what_its_name_says():
    points, place = np.array([[2.0, 3, 0, 5]] * 2), [7.0, 11, 13, 1.5]
    said = (np.full(2, each, np.float32) for each in (0.5, 0.25, 0.75, 9))
    scale = propose(*seeds_of(points, votes.Votes(np.array([place] * 2), *said))).scales[0]
    of_a_point = {"count": 1, "x": 2, "y": 3, "xx": 4, "yy": 9, "xy": 6, "height": 5, "height_square": 25}
    of_a_point |= {"certainty": 0.5, "in_tree": 0.25, "exposure": 0.75, "density": 9, "weight": 1 / 8}
    voted = {"x": 7, "y": 11, "radius": 13, "log_height": 1.5, "square": 170, "log_height_square": 2.25}
    of_a_point |= {f"vote_{name}": value / 8 for name, value in voted.items()}
    assert {name: scale.column(name).item() / 2 for name in SUMS} == of_a_point
    assert scale.column("top") == 5


def test_point_order_decides_nothing():
    cloud = SimulatedForests(count=1, side_m=20, points_per_m2=(8, 8))[0].cloud
    order = np.random.default_rng(1).permutation(len(cloud))
    expected = LearnedCrowns().predict(cloud).tree_id[order]
    np.testing.assert_array_equal(LearnedCrowns().predict(cloud.select_points(order)).tree_id, expected)


@pytest.mark.parametrize(("count", "z"), [(0, 0), (50, 0), (1, 5), (50, 5)])
def test_bare_ground_and_piles_of_points_give_no_tree(count, z):
    assert LearnedCrowns().predict(PointCloud(np.full((count, 3), float(z)), normalized=True)).table.empty


@pytest.mark.parametrize(
    ("coarse_gain", "expected"), [(0.9, [(0, 2), (1, 0)]), (0.6, [(0, 0), (0, 1), (0, 2)])]
)
def test_a_segment_is_chosen_only_if_it_gains_more_than_its_parts(coarse_gain, expected):
    scales = [Scale(np.zeros((4, 1)), np.arange(4)), Scale(np.zeros((2, 1)), np.array([0, 0, 1, 1]))]
    gains = [np.array([0.3, 0.4, 0.5, -0.1]), np.array([coarse_gain, 0.2])]
    levels, segments = choose(Proposals(np.arange(4), np.zeros((4, 1)), scales), gains)
    assert sorted(zip(levels, segments, strict=True)) == expected


def test_a_vote_follows_the_nearest_leader_of_its_own_storey():
    tall, low = np.log(20), np.log(6)
    places = np.array([[0, 0, 2, tall], [-3, 0, 2, tall], [-1.7, 0, 2, tall], [0, 0, 2, low]])
    assert follow_leaders(places, np.arange(4), -1, 1.0).tolist() == [0, 1, 1, 3]


def twins(shift_m):
    """Each reference tree has two tops, which the shipped model takes for two trees."""
    feet = 12 * np.array(list(np.ndindex(3, 3))) + shift_m * np.arange(9)[:, None] % 2
    sample = grove([*feet, *(feet + np.array([3.4, 0]))], radius_m=2.0, points_per_m2=8)
    xyz, on_tree = sample.cloud.xyz, sample.reference.tree_id > 0
    pair = np.linalg.norm(xyz[:, None, :2] - feet - [1.7, 0], axis=2).argmin(axis=1) + 1
    return replace(sample, reference=trees_from_points(xyz, xyz[:, 2], pair * on_tree))


@pytest.mark.parametrize("dropped", [(), ("tree_id",)], ids=["tree ids", "polygons"])
def test_training_teaches_a_convention_that_carries_to_a_new_plot(dropped):
    lesson, new = twins(0.3), twins(0.7)
    lesson = replace(lesson, reference=replace(lesson.reference, **dict.fromkeys(dropped)))
    trained = LearnedCrowns(steps=15).fit([lesson])
    assert f1(LearnedCrowns(), new) < 0.7 < f1(trained, new)
    assert "grove" in trained.training_groups


def test_stems_teach_the_classifier_and_leave_the_network():
    sample = twins(0.3)
    stems = replace(sample, reference=replace(sample.reference, tree_id=None, outlines=None))
    before, after = LearnedCrowns()._fitted_model().arrays, LearnedCrowns().fit([stems]).model.arrays
    changed = {name.partition(".")[0] for name in before if not np.array_equal(before[name], after[name])}
    assert changed == {"judge"}


def test_a_model_keeps_the_scale_of_its_training():
    sample = twins(0.3)
    trained = LearnedCrowns(crown_scale=1.6, steps=0).fit([sample])
    reopened = LearnedCrowns(model=trained.model)
    np.testing.assert_array_equal(
        reopened.predict(sample.cloud).tree_id, trained.predict(sample.cloud).tree_id
    )


def test_a_far_point_does_not_empty_the_crops():
    xyz = np.vstack([twins(0.3).cloud.xyz, [400, 400, 0]])
    pieces = pieces_with_trees(LabelledPlot(xyz[:, [0, 1, 2, 2]].astype("f4"), (xyz[:, 2] > 0).astype(int)))
    assert all(random_crops([piece], 0.4, np.random.default_rng(0)).tree.any() for piece in pieces)
    assert pieces


def test_a_plot_that_is_too_sparse_is_named_and_left_out():
    sample = twins(0.3)
    sparse = replace(
        sample, name="thin", group="thin", cloud=replace(sample.cloud, xyz=sample.cloud.xyz * [30, 30, 1])
    )
    with pytest.warns(TreebenchWarning, match="'thin' is left out"):
        assert "thin" not in LearnedCrowns(steps=0).fit([sample, sparse]).training_groups


def test_fitting_is_repeatable_and_never_builds_on_an_earlier_fit():
    first = LearnedCrowns(steps=2).fit([twins(0.3)])
    assert first.fit([twins(0.3)]).model.digest == first.model.digest


def test_bad_input_is_explained():
    sample = grove([(0, 0), (9, 0)])
    elsewhere = replace(
        sample.reference, tree_id=None, outlines=tuple(each + 500 for each in sample.reference.outlines)
    )
    with pytest.raises(InputError, match="lies on its cloud"):
        LearnedCrowns(steps=1).fit([replace(sample, reference=elsewhere)])
    with pytest.raises(InputError, match="needs a plot"):
        LearnedCrowns().fit([])
    model = LearnedCrowns()._fitted_model()
    for part in ("network.first.convolution.weight", "judge.mean"):
        damaged = replace(model, arrays={name: each for name, each in model.arrays.items() if name != part})
        with pytest.raises(InputError, match=r"(?i)train"):
            LearnedCrowns(model=damaged).predict(sample.cloud)
