"""Luo2019 and its baseline, on stems of known size."""

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import PointCloud, ReadOptions, read_cloud
from treebench.methods.inventory import Luo2019, SliceCircle
from treebench.methods.inventory.luo2019.cylinder_kernel import fitted_cylinder
from treebench.methods.inventory.luo2019.cylinders import Cylinder, continuous
from treebench.methods.inventory.luo2019.heights import influences
from treebench.methods.inventory.luo2019.measures import CylinderStem

SLOPE = 0.4
UP = np.array([0.0, 0.0, 1.0])
both = pytest.mark.parametrize("method", [Luo2019(), SliceCircle()], ids=["luo2019", "slice_circle"])


def tube(x, diameter_m, length_m, *, lean_deg=0.0, start_m=0.0):
    rng = np.random.default_rng(0)
    count = int(3000 * np.pi * diameter_m * (length_m - start_m))
    angle, along = rng.uniform(0, 2 * np.pi, count), rng.uniform(start_m, length_m, count)
    u, v = (diameter_m / 2 + rng.normal(0, 0.002, count)) * [np.cos(angle), np.sin(angle)]
    sine, cosine = np.sin(np.radians(lean_deg)), np.cos(np.radians(lean_deg))
    return np.column_stack([x + u, v * cosine + along * sine, along * cosine - v * sine])


def on_slope(*stems):
    xy = np.random.default_rng(0).uniform([-2, -2], [8, 2], (20_000, 2))
    planted = [tube(x, *size) + UP * SLOPE * x for x, *size in stems]
    return PointCloud(np.vstack([np.column_stack([xy, SLOPE * xy[:, 0]]), *planted]))


def ring(layer, x=0.0, radius_m=0.1):
    return Cylinder(layer, np.array([x, 0, 1.3 + 0.2 * layer]), UP, radius_m, np.empty((0, 3)))


@both
def test_thin_and_very_wide_stems_on_a_slope(method):
    trees = method.predict(on_slope((0, 0.08, 4), (2.5, 0.3, 7), (6, 1.3, 6)))
    table = trees.table
    assert table.dbh_m.to_numpy() == pytest.approx([0.08, 0.3, 1.3], abs=0.003)
    assert table.height_m.to_numpy() == pytest.approx([4, 7, 6], abs=0.05)
    assert table[["x", "y", "z"]].to_numpy() == pytest.approx(np.outer([0, 2.5, 6], [1, 0, SLOPE]), abs=0.03)
    assert set(trees.tree_id) == {0, 1, 2, 3}
    assert set(trees.stem_curves.tree_id) == {1, 2, 3}


@both
def test_bare_ground_has_no_trees(method):
    trees = method.predict(on_slope())
    assert trees.table.empty
    assert not trees.tree_id.any()


@both
def test_point_order_does_not_matter(method):
    cloud = on_slope((0, 0.2, 4), (3, 0.1, 4))
    pd.testing.assert_frame_equal(
        method.predict(cloud).table, method.predict(PointCloud(cloud.xyz[::-1])).table
    )


@both
def test_a_section_has_a_diameter_and_no_height(method):
    trees = method.predict(PointCloud(tube(0, 0.3, 1.5, start_m=1.1), normalized=True))
    assert trees.table.dbh_m.tolist() == pytest.approx([0.3], abs=0.002)
    assert trees.table.height_m.isna().all()
    assert trees.terrain is None


@both
def test_real_sections_against_the_tape(method, data_root):
    folder = data_root / "inventory" / "treescope_stems"
    errors_cm = [
        100 * method.predict(read_cloud(folder / row.file, ReadOptions(normalized=True))).table.dbh_m.item()
        - row.dbh_field_cm
        for row in pd.read_csv(folder / "reference.csv").itertuples()
    ]
    assert np.sqrt(np.mean(np.square(errors_cm))) < 1.1


def test_a_lone_leaning_tree_is_measured_across_its_axis():
    (tree,) = Luo2019().predict(PointCloud(tube(0, 0.2, 6, lean_deg=25))).table.itertuples()
    assert (tree.dbh_m, tree.quality) == (pytest.approx(0.2, abs=0.002), "good")
    assert tree.height_m == pytest.approx(6 * np.cos(np.radians(25)), abs=0.1)


def test_a_lower_tree_does_not_take_the_crown_above_it():
    crown = np.random.default_rng(0).uniform([-1, -1, 7], [2, 1, 9], (40_000, 3))
    cloud = PointCloud(np.vstack([tube(0, 0.3, 8), tube(1, 0.1, 4), crown]), normalized=True)
    assert Luo2019().predict(cloud).table.height_m.tolist() == pytest.approx([9, 4], abs=0.05)


def test_touching_stems_are_flagged():
    twins = np.vstack([tube(0, 0.3, 1.6, start_m=1), tube(0.28, 0.24, 1.6, start_m=1)])
    assert Luo2019().predict(PointCloud(twins, normalized=True)).table.quality.tolist() == ["twin_stem"]


def test_the_biweight_ignores_a_branch():
    bark = tube(0, 0.2, 0.2, lean_deg=10)
    branch = np.linspace([0.11, 0, 0.1], [0.4, 0, 0.15], len(bark) // 4)
    _, axis, radius_m = fitted_cylinder(np.vstack([bark, branch]), np.array([0.01, 0, 0.1]), UP, 0.11)
    assert radius_m == pytest.approx(0.1, abs=0.001)
    assert np.degrees(np.arctan2(axis[1], axis[2])) == pytest.approx(10, abs=0.5)


def test_slices_off_the_line_are_dropped_even_the_lowest():
    rings = [ring(-2, x=0.5), ring(-1, radius_m=0.12), ring(0, x=0.06), ring(1), ring(2)]
    stem = CylinderStem(np.arange(1), continuous(rings, 15))
    assert [cylinder.layer for cylinder in stem.cylinders] == [-1, 1, 2]
    assert stem.dbh_m == pytest.approx(0.22)


def test_neighbours_that_disagree_give_no_dbh():
    stem = CylinderStem(np.arange(1), [ring(-3, radius_m=0.3), ring(2, radius_m=0.03)])
    assert np.isnan(stem.dbh_m)
    assert stem.evidence()["quality"] == "no_dbh"


@pytest.mark.parametrize(("length_m", "radii_m"), [(5, [3 + 2 * 0.1, 4 * 0.1]), (9, [1.5, 1.5])])
def test_equation_5(length_m, radii_m):
    points = np.outer([0, 10, 0, length_m], UP)
    stems = [
        CylinderStem(np.array([0, 1]), [ring(0)]),
        CylinderStem(np.array([2, 3]), [ring(0, x=3, radius_m=0.05)]),
    ]
    zones = influences(stems, points, storey_gap_m=2, upper_dbhs=2, lower_dbhs=4)
    assert [zone.radius_m for zone in zones] == pytest.approx(radii_m)
