"""Stems and plots that are awkward to find, and what is said of their diameters."""

import numpy as np
import pytest

from treebench.datasets import PointCloud
from treebench.methods.inventory import Luo2019, SliceCircle, StemTracking
from treebench.methods.inventory.footing import footing_of
from treebench.methods.inventory.ghosts import find_ghost
from treebench.methods.inventory.quality import Evidence
from treebench.methods.inventory.uncertainty import bark_scatter_m, dbh_uncertainty_m


def stem(foot, dbh_m, length_m=4.5, *, noise_m=0.003, per_m2=1200, share=1.0, outline=np.ones_like, seed=0):
    rng = np.random.default_rng(seed)
    count = int(per_m2 * np.pi * dbh_m * length_m * share)
    angles = rng.uniform(0, 2 * np.pi * share, count)
    bark = dbh_m / 2 * outline(angles) * np.exp(1j * angles)
    xyz = np.column_stack([bark.real, bark.imag, rng.uniform(0, length_m, count)])
    return foot + xyz + rng.normal(0, noise_m, xyz.shape)


def crown(centre, radius_m, count=3000):
    offsets = np.random.default_rng(1).uniform(-1, 1, (count, 3))
    return centre + radius_m * offsets[np.linalg.norm(offsets, axis=1) < 1]


def table_of(*parts, method=None, normalized=True):
    trees = (method or StemTracking()).predict(PointCloud(np.vstack(parts), normalized=normalized))
    return trees.table.sort_values("x")


@pytest.mark.parametrize("apart_m", [2.0, 8.0])
def test_trees_cut_from_a_slope_each_stand_on_their_own_foot(apart_m):
    feet = np.outer(range(3), [apart_m, 0, 0.4 * apart_m])
    trees = [np.vstack([stem(foot, 0.3, 6), crown(foot + np.array([0, 0, 6]), 1.5)]) for foot in feet]
    table = table_of(*trees, normalized=False)
    assert table[["x", "y", "z"]].to_numpy() == pytest.approx(feet, abs=0.03)
    assert list(table.dbh_m) == pytest.approx([0.3] * 3, abs=0.003)
    assert table.height_m.iloc[-1] == pytest.approx(7.5, abs=0.15)


def test_the_feet_of_a_wide_stand_are_not_taken_for_its_ground():
    xy = 9.0 * np.indices((6, 3)).reshape(2, -1).T
    feet = np.column_stack([xy, 0.3 * xy[:, 0] + np.sin(xy[:, 1])])
    trees = [np.vstack([stem(f, 0.2, 9, per_m2=500), crown(f + np.array([0, 0, 10]), 2.5)]) for f in feet]
    footing = footing_of(PointCloud(np.vstack(trees)), device="cpu")
    assert footing.terrain is None
    assert footing.z_at(xy) == pytest.approx(feet[:, 2], abs=0.05)


def test_a_hanging_branch_is_no_foot():
    tree = stem((0, 0, 0), 0.3, 8), crown((0, 0, 8), 2.5), stem((2, 0, 4), 0.05, 3)
    assert len(footing_of(PointCloud(np.vstack(tree)), device="cpu").feet) == 1


def test_an_open_stand_on_sparse_ground_is_measured():
    ground = np.random.default_rng(0).uniform([-12, -12, 0], [12, 12, 0.01], (20_000, 3))
    table = table_of(ground, stem((0, 0, 0), 0.2), stem((6, 0, 0), 0.4), normalized=False)
    assert list(table.dbh_m) == pytest.approx([0.2, 0.4], abs=0.003)


@pytest.mark.parametrize("shift_m", [0.06, 0.12, 0.35])
def test_stems_that_two_passes_put_apart_are_listed_once_and_flagged(shift_m):
    sizes_m = [0.2, 0.25, 0.3]
    passes = [
        stem((3 * row, side * shift_m, 0), dbh_m, seed=side)
        for row, dbh_m in enumerate(sizes_m)
        for side in (0, 1)
    ]
    table = table_of(*passes)
    assert list(table.quality) == ["ghosted"] * 3
    assert list(table.dbh_m) == pytest.approx(sizes_m, abs=0.005)


def test_two_like_stems_side_by_side_stay_two():
    table = table_of(stem((0, 0, 0), 0.2), stem((0.3, 0, 0), 0.2, seed=1))
    assert list(table.quality) == ["good", "good"]


@pytest.mark.parametrize(
    "xyz",
    [
        stem((0, 0, 0), 0.3, 0.6, noise_m=0.03),
        stem((0, 0, 0), 0.6, 0.6, outline=lambda angles: 1 + 0.12 * np.cos(2 * angles)),
        stem((0, 0, 0), 0.7, 0.6, share=0.8, outline=lambda angles: 1 + 0.06 * np.cos(3 * angles)),
        np.vstack([stem((0, 0, 0), 0.3, 0.6), stem((0.3, 0, 0), 0.3, 0.6)]),
    ],
    ids=["noisy", "oval", "uneven", "twin"],
)
def test_what_is_no_ghost(xyz):
    assert find_ghost(xyz) is None


@pytest.mark.parametrize("method", [StemTracking(), SliceCircle()], ids=lambda method: type(method).__name__)
def test_a_giant_is_measured(method):
    table = table_of(stem((0, 0, 0), 4.5, per_m2=500), stem((5, 0, 0), 0.3), method=method)
    assert list(table.dbh_m) == pytest.approx([4.5, 0.3], abs=0.005)


@pytest.mark.parametrize(("width_m", "depth"), [(0.3, 0.25), (0.3, 0.45), (0.8, 0.25)])
def test_a_fluted_stem_gets_one_flagged_row(width_m, depth):
    fluted = stem((0, 0, 0), width_m, outline=lambda angles: 1 + depth * np.cos(7 * angles), per_m2=3000)
    table = table_of(fluted, stem((3, 0, 0), 0.3))
    assert list(table.x) == pytest.approx([0, 3], abs=0.05)
    assert table.quality.iloc[0] != "good"
    assert np.isnan(table.dbh_m.iloc[0])
    assert table.height_m.iloc[0] == pytest.approx(4.5, abs=0.1)


@pytest.mark.parametrize(("share", "per_m2"), [(0.6, 1200), (0.35, 200)], ids=["found first", "found last"])
def test_a_circle_through_a_group_of_thin_stems_is_no_trunk(share, per_m2):
    angles = np.array([0.0, 0.5, 1.5, 2.6, 3.4, 4.9])
    feet = 0.6 * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(6)])
    stems = [stem(foot, 0.1, per_m2=3000, seed=row) for row, foot in enumerate(feet)]
    # Ivy that hangs between them for a stretch is all that it takes to start the wide circle.
    ivy = stem((0, 0, 0.9), 1.2, 0.4, share=share, per_m2=per_m2)
    table = table_of(*stems, ivy)
    assert list(table.dbh_m) == pytest.approx([0.1] * 6, abs=0.01)


def test_a_trunk_among_saplings_is_no_hoop():
    saplings = [stem((x, y, 0), 0.08) for x, y in [(0.56, 0), (-0.56, 0), (0, 0.56)]]
    assert table_of(stem((0, 0, 0), 1.0), *saplings).dbh_m.max() == pytest.approx(1.0, abs=0.01)


def test_a_wall_is_no_stem():
    assert table_of(np.random.default_rng(0).uniform(0, [3, 0.005, 4.5], (15_000, 3))).empty


@pytest.mark.parametrize(
    ("lowest_m", "highest_m", "strict"), [(2.2, 7, {"max_start_m": 1.5}), (0, 2.5, {"min_seen_m": 3})]
)
def test_stricter_rules_drop_a_stem_that_is_seen_in_part(lowest_m, highest_m, strict):
    xyz = stem((0, 0, lowest_m), 0.3, highest_m - lowest_m)
    assert len(table_of(xyz)) == 1
    assert table_of(xyz, method=StemTracking(**strict)).empty


@pytest.mark.parametrize(
    "method", [StemTracking(), Luo2019(), SliceCircle()], ids=lambda method: type(method).__name__
)
def test_a_sound_stem_in_a_noisy_scan_is_no_poor_fit(method):
    (tree,) = table_of(stem((0, 0, 0.8), 0.35, 1, noise_m=0.03, per_m2=4000), method=method).itertuples()
    assert tree.quality in ("good", "few_slices")
    assert tree.noise_m == pytest.approx(0.03, rel=0.25)
    assert abs(tree.dbh_m - 0.35) < tree.dbh_uncertainty_m < 0.05


def test_a_residual_is_judged_against_the_noise():
    evidence = Evidence(arc_covered=1.0, residual_m=0.025, slices_kept=5, dbh_uncertainty_m=0.03)
    assert evidence._replace(noise_m=0.004).quality(0.3) == "poor_fit"
    assert evidence._replace(noise_m=0.025).quality(0.3) == "good"
    assert evidence._replace(noise_m=0.025).quality(0.06) == "imprecise"


def test_an_outline_that_is_not_round_is_no_noise():
    oval = stem((0, 0, 0), 0.5, 0.4, noise_m=0.005, per_m2=4000, outline=lambda a: 1 + 0.1 * np.cos(2 * a))
    assert bark_scatter_m(oval) == pytest.approx(0.005, rel=0.2)


def test_less_of_the_circumference_widens_the_interval():
    whole, half, quarter = (dbh_uncertainty_m(stem((0, 0, 0), 0.3, 1, share=s), 0.15) for s in (1, 0.5, 0.25))
    assert 2 * whole < 1.5 * half < quarter
