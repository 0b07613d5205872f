import numpy as np
import pytest

from treebench.datasets import PointCloud, ReadOptions, UnsuitableCloudError, read_cloud
from treebench.methods.inventory import StemTracking
from treebench.methods.inventory.quality import Evidence


def tube(foot, diameter_m, length_m, *, lean_deg=0.0, share=1.0, lobes=0.0, noise_m=0.003):
    rng = np.random.default_rng(0)
    count = int(2500 * np.pi * diameter_m * length_m * share)
    angles, along = rng.uniform(0, 2 * np.pi * share, count), rng.uniform(0, length_m, count)
    radii = diameter_m / 2 * (1 + lobes * np.cos(5 * angles) * np.clip(2.5 - along, 0, 1))
    radii = radii + rng.normal(0, noise_m, count)
    u, v, lean = radii * np.cos(angles), radii * np.sin(angles), np.radians(lean_deg)
    return foot + np.column_stack(
        [u * np.cos(lean) + along * np.sin(lean), v, along * np.cos(lean) - u * np.sin(lean)]
    )


def crown(centre, radius_m):
    offsets = np.random.default_rng(1).uniform(-1, 1, (int(3000 * radius_m**3), 3))
    return centre + radius_m * offsets[np.linalg.norm(offsets, axis=1) < 1]


def measure(*parts, **parameters):
    return StemTracking(**parameters).predict(PointCloud(np.vstack(parts), normalized=True))


def test_round_sloping_plot_with_a_hole_a_thick_stem_and_a_leaning_one():
    xy = np.random.default_rng(2).uniform(-5, 5, (60_000, 2))
    xy = xy[(np.hypot(*xy.T) < 5) & (np.hypot(*(xy - (0, 3)).T) > 1)]
    feet = np.array([(-2, 0, -0.8), (0, -2, 0), (2, 1, 0.8)])
    stems = np.vstack([tube(feet[0], 1.3, 6), tube(feet[1], 0.2, 6, lean_deg=20), tube(feet[2], 0.08, 5)])
    xyz = np.vstack([np.column_stack([xy, 0.4 * xy[:, 0]]), stems[stems[:, 2] > 0.4 * stems[:, 0]]])
    trees = StemTracking().predict(PointCloud(xyz))
    table = trees.table.sort_values("x")
    assert table[["x", "y", "z"]].to_numpy() == pytest.approx(feet, abs=0.06)
    assert list(table.dbh_m) == pytest.approx([1.3, 0.2, 0.08], abs=0.003)
    assert list(table.height_m) == pytest.approx([6, 5.67, 5], abs=0.1)
    assert set(table.quality) == {"good"}
    assert not trees.tree_id[: len(xy)].any()
    curve = trees.stem_curves[trees.stem_curves.tree_id == table.tree_id.iloc[1]]
    assert curve.height_m.max() > 5
    assert curve.diameter_m.to_numpy() == pytest.approx(0.2, abs=0.005)


def test_a_small_tree_keeps_its_own_top_beneath_a_taller_crown():
    tall = np.vstack([tube((0, 0, 0), 0.3, 10), crown((0, 0, 9), 2.5)])
    small = np.vstack([tube((1.5, 0, 0), 0.08, 5), crown((1.5, 0, 5), 0.8)])
    trees = measure(tall, small)
    table = trees.table.sort_values("x")
    assert list(table.height_m) == pytest.approx([11.5, 5.8], abs=0.15)
    assert (trees.tree_id[len(tall) :] == table.tree_id.iloc[1]).mean() > 0.95
    assert not measure(tall, small, min_dbh_m=0.1).tree_id[len(tall) :].any()


@pytest.mark.parametrize(("fork_m", "count"), [(0.3, 2), (2.0, 1)])
def test_a_fork_counts_twice_only_below_breast_height(fork_m, count):
    assert len(measure(tube((0, 0, 0), 0.2, 7), tube((0, 0, fork_m), 0.14, 5, lean_deg=18)).table) == count


def test_a_stem_hidden_at_breast_height_is_measured_and_flagged():
    stem = tube((0, 0, 0), 0.3, 7)
    (tree,) = measure(stem[np.abs(stem[:, 2] - 1.3) > 0.55]).table.itertuples()
    assert (tree.dbh_m, tree.quality) == (pytest.approx(0.3, abs=0.003), "few_slices")


def test_a_stem_that_is_lost_in_foliage_soon_above_breast_height_is_measured():
    (tree,) = measure(tube((0, 0, 0), 0.2, 1.8), crown((0, 0, 2.8), 1)).table.itertuples()
    assert (tree.dbh_m, tree.height_m) == (pytest.approx(0.2, abs=0.003), pytest.approx(3.8, abs=0.1))


def test_the_number_of_threads_changes_nothing(monkeypatch):
    parts = tube((0, 0, 0), 0.3, 8), tube((2, 0, 0), 0.2, 7), crown((1, 0, 7), 2.5)
    results = []
    for threads in (1, 3):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        results.append(measure(*parts))
    one, several = results
    assert len(one.table) == 2
    assert one.table.equals(several.table)
    assert np.array_equal(one.tree_id, several.tree_id)


def test_a_stem_seen_from_one_side_is_flagged():
    (tree,) = measure(tube((0, 0, 0), 0.4, 5, share=0.3)).table.itertuples()
    assert (tree.dbh_m, tree.quality) == (pytest.approx(0.4, abs=0.015), "partial_arc")


def test_a_buttressed_tree_is_listed_without_a_diameter():
    (tree,) = measure(tube((0, 0, 0), 0.9, 7, lobes=0.3)).table.itertuples()
    assert tree.quality == "buttress"
    assert np.isnan(tree.dbh_m)


def test_a_short_stem_close_beside_a_thick_one_is_no_buttress():
    table = measure(tube((0, 0, 0), 0.8, 7), tube((0.55, 0, 0), 0.16, 3)).table
    assert sorted(table.dbh_m) == pytest.approx([0.16, 0.8], abs=0.005)


def test_a_noisy_section_has_a_diameter_and_no_height():
    (tree,) = measure(tube((0, 0, 1.1), 0.3, 0.4, noise_m=0.015)).table.itertuples()
    assert (tree.dbh_m, tree.quality) == (pytest.approx(0.3, abs=0.004), "good")
    assert np.isnan(tree.height_m)


def test_foliage_alone_holds_no_tree():
    trees = measure(crown((0, 0, 2.2), 2))
    assert trees.table.empty
    assert not trees.tree_id.any()


def test_an_airborne_cloud_is_refused():
    with pytest.raises(UnsuitableCloudError, match="points/m2"):
        measure(np.random.default_rng(0).uniform(0, 30, (9000, 3)))


@pytest.mark.parametrize(
    ("dbh_m", "arc", "residual_m", "slices", "word"),
    [
        (0.3, 0.9, 0.005, 5, "good"),
        (0.3, 0.9, 0.005, 2, "few_slices"),
        (0.3, 0.3, 0.005, 2, "partial_arc"),
        (0.3, 0.3, 0.03, 2, "poor_fit"),
        (np.nan, 0.3, 0.03, 2, "no_dbh"),
    ],
)
def test_quality_names_the_worst_fault(dbh_m, arc, residual_m, slices, word):
    assert Evidence(arc, residual_m, slices).quality(dbh_m) == word


def test_real_twin_stems_and_buttresses_get_no_diameter(data_root):
    paths = sorted((data_root / "inventory/hard_slices").glob("*.las"))
    assert paths
    for path in paths:
        (tree,) = StemTracking().predict(read_cloud(path)).table.itertuples()
        assert tree.quality in ("twin_stem", "buttress")
        assert np.isnan(tree.dbh_m)


@pytest.mark.parametrize(
    ("name", "up", "count"), [("pine_plot", "z", 16), ("trees_on_hill", "y", 11), ("spruce", "z", 1)]
)
def test_real_stem_counts(data_root, name, up, count):
    cloud = read_cloud(data_root / f"inventory/unlabelled/{name}.laz", ReadOptions(up=up))
    assert len(StemTracking().predict(cloud).table) == count
