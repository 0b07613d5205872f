import numpy as np
import pytest

from treebench.datasets import PointCloud, UnsuitableCloudError
from treebench.methods.inventory.footing import footing_of


def disc(radius_m, count, seed=0):
    rng = np.random.default_rng(seed)
    angle, reach = rng.uniform(0, 2 * np.pi, count), radius_m * np.sqrt(rng.random(count))
    return np.column_stack([reach * np.cos(angle), reach * np.sin(angle)])


def pole(radius_m, low_m, high_m, count=8000):
    rng = np.random.default_rng(1)
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack(
        [radius_m * np.cos(angle), radius_m * np.sin(angle), rng.uniform(low_m, high_m, count)]
    )


@pytest.mark.parametrize("slope_deg", [0, 23, 50])
def test_round_plot_with_a_hole_overhanging_crowns_and_false_echoes(slope_deg):
    def surface(xy):
        return np.tan(np.radians(slope_deg)) * (xy @ [0.6, 0.8]) + 0.2 * np.sin(xy[:, 0] / 2)

    def lifted(xy, height_m):
        return np.column_stack([xy, surface(xy) + height_m])

    xy = disc(8, 80_000)
    ground = lifted(xy[np.hypot(xy[:, 0] - 2, xy[:, 1]) > 2], 0)
    xyz = np.vstack([ground, lifted(disc(11, 40_000, 1), 9), lifted(disc(7, 15, 2), -3)])
    footing = footing_of(PointCloud(xyz), device="cpu")
    assert footing.source == "filter"
    assert footing.is_ground[: len(ground)].mean() > 0.99
    assert footing.is_vegetation[len(ground) : -15].all()
    assert np.sqrt(np.mean((footing.z_at(xy) - surface(xy)) ** 2)) < 0.04


def test_fields_name_the_ground_and_the_noise():
    xyz = np.vstack([np.column_stack([disc(2, 5000), np.full(5000, 4.0)]), pole(0.1, 4, 9), [[0, 0, -50]]])
    rows = np.arange(len(xyz))
    footing = footing_of(
        PointCloud(xyz, fields={"ground": rows < 5000, "noise": rows == rows[-1]}), device="cpu"
    )
    assert footing.source == "class"
    assert np.allclose(footing.heights_m, xyz[:, 2] - 4)
    assert footing.is_vegetation.sum() == 8000


def test_the_flat_underside_of_a_crown_is_not_ground():
    crown = np.column_stack([disc(4, 30_000), np.random.default_rng(0).uniform(8, 11, 30_000)])
    footing = footing_of(PointCloud(np.vstack([pole(0.15, 2, 9), crown])), device="cpu")
    assert (footing.source, footing.terrain, footing.is_section) == ("lowest_point", None, False)
    assert footing.level_z == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(("normalized", "source"), [(True, "normalized"), (False, "lowest_point")])
def test_a_cut_through_a_wide_stem_is_a_section(normalized, source):
    footing = footing_of(PointCloud(pole(1.0, 1.25, 1.35), normalized=normalized), device="cpu")
    assert (footing.source, footing.is_section) == (source, True)
    assert footing.is_vegetation.all()


def test_an_airborne_cloud_is_refused_with_both_densities():
    x, y = (np.indices((100, 100)).reshape(2, -1) + 0.5) / 5
    with pytest.raises(UnsuitableCloudError, match=r"about 25 points/m2.*at least 250 points/m2"):
        footing_of(PointCloud(np.column_stack([x, y, np.sin(x)])), device="cpu")


def stem_on_ground(gradient=0.2):
    xy = disc(5, 30_000)
    return np.vstack([np.column_stack([xy, gradient * xy[:, 0]]), pole(0.15, 0, 12)])


@pytest.mark.parametrize("classified", [True, False])
def test_clusters_of_noise_are_neither_terrain_nor_vegetation(classified):
    clean, blob = stem_on_ground(), np.random.default_rng(2).uniform(-1, 1, (80, 3)) * [1, 1, 0.1]
    xyz = np.vstack([clean, *(blob + np.array([[[1, 0, -4]], [[-2, 2, -2]], [[0, 0, 18]]])), [[3, 0, 15]]])
    fields = {"ground": np.arange(len(xyz)) < 30_000} if classified else {}
    footing = footing_of(PointCloud(xyz, fields=fields), device="cpu")
    assert np.abs(footing.heights_m[:30_000]).max() < 0.15
    assert footing.heights_m[footing.is_vegetation].max() == pytest.approx(12, abs=0.1)
    assert not footing.is_vegetation[len(clean) :].any()


@pytest.mark.parametrize("classified", [True, False])
def test_shallow_echoes_do_not_lower_the_terrain(classified):
    clean, echoes = stem_on_ground(0), np.random.default_rng(2).uniform([-3, -3, -1], [3, 3, -0.5], (60, 3))
    xyz = np.vstack([clean, echoes])
    footing = footing_of(
        PointCloud(xyz, fields={"ground": xyz[:, 2] <= 0} if classified else {}), device="cpu"
    )
    assert np.abs(footing.heights_m[:30_000]).max() < 0.05


def test_haze_is_no_part_of_a_tree():
    haze = np.random.default_rng(2).uniform([-4, -4, 13.5], [4, 4, 28], (120, 3))
    footing = footing_of(PointCloud(np.vstack([stem_on_ground(0), haze])), device="cpu")
    assert footing.heights_m[footing.is_vegetation].max() == pytest.approx(12, abs=0.1)


def test_a_cluster_under_a_tree_without_ground_is_not_its_foot():
    blob = np.random.default_rng(2).normal([0, 0, -3], 0.05, (20, 3))
    footing = footing_of(PointCloud(np.vstack([pole(0.15, 2, 9), blob])), device="cpu")
    assert footing.level_z == pytest.approx(2, abs=0.01)


def test_plots_far_apart_each_have_a_fine_terrain():
    plots = stem_on_ground(0.5), stem_on_ground(-0.5)
    footing = footing_of(PointCloud(np.vstack([plots[0], plots[1] + [9000, 7000, 300]])), device="cpu")
    alone = [footing_of(PointCloud(plot), device="cpu").heights_m for plot in plots]
    assert footing.heights_m == pytest.approx(np.concatenate(alone), abs=0.03)
    assert footing.z_at(np.array([[9002.0, 7000]])) == pytest.approx(299, abs=0.15)
    assert footing.terrain.z.size < 200_000
