import numpy as np
import pytest
from sklearn.cluster import KMeans

from treebench.datasets import ConfigError, InputError, PointCloud, SimulatedGrasses, UnsuitableCloudError
from treebench.methods.stalk_leaf import Yang2022
from treebench.methods.stalk_leaf.yang2022.connectivity import (
    stalk_by_shared_points,
    stalk_by_touching_blades,
)
from treebench.methods.stalk_leaf.yang2022.routes import Plant
from treebench.methods.stalk_leaf.yang2022.two_means import in_upper_cluster


def column(x, bottom, count):
    return np.column_stack([np.full(count, x), np.zeros(count), bottom + 0.001 * np.arange(count)])


def ribbon(start, rise_deg, side=1, width_m=0.02, length_m=0.3):
    along, across = np.mgrid[0:length_m:0.002, -width_m / 2 + 0.001 : width_m / 2 : 0.002].reshape(2, -1)
    rise = np.radians(rise_deg)
    return np.column_stack([side * along * np.cos(rise), across, along * np.sin(rise)]) + start


def plant(rise_deg):
    """A thin stalk of 1,000 points, then four blades."""
    stalk = column(0, 0, 1000) + np.random.default_rng(0).normal(0, 1e-4, (1000, 3))
    return np.vstack([stalk, *(ribbon([0, 0, 0.2 * i], rise_deg, (-1) ** i) for i in range(1, 5))])


def test_two_means_agrees_with_scikit_learn():
    values = np.random.default_rng(0).gamma(2, size=300).round(1)
    peer = KMeans(2, n_init=50, tol=0, random_state=0).fit(values[:, None])
    assert (in_upper_cluster(values) == (peer.labels_ == peer.cluster_centers_.argmax())).all()


@pytest.mark.parametrize(("second_joint", "is_stalk"), [(4, True), (3, False)])
def test_a_piece_must_share_over_three_points_with_two_dense_parts(second_joint, is_stalk):
    points = np.vstack([column(0, 0, 10), column(0, 1, 100)])
    dense = np.zeros(110, dtype=bool)
    dense[10:20] = dense[-second_joint:] = True
    assert stalk_by_shared_points(points, dense, 0.02).tolist() == [True] * 10 + [is_stalk] * 100


@pytest.mark.parametrize(("beyond_gap", "is_stalk"), [(9, True), (10, False)])
def test_a_piece_must_hold_over_half_of_a_dense_part(beyond_gap, is_stalk):
    points = np.vstack([column(0, 0, 10), column(0, 1, 100), column(0, 1.114, beyond_gap)])
    dense = np.zeros(len(points), dtype=bool)
    dense[10:20] = dense[100:] = True
    assert (stalk_by_shared_points(points, dense, 0.02)[10:110] == is_stalk).all()


@pytest.mark.parametrize(
    ("bottom", "count", "is_stalk"),
    [(1.09, 6, True), (1.09, 5, False), (1.1055, 20, True), (1.1065, 20, False)],
    ids=["blade of 6", "blade of 5", "4 in reach", "3 in reach"],
)
def test_a_piece_must_touch_two_blades(bottom, count, is_stalk):
    points = np.vstack([column(0, 0, 10), column(0, 1, 100)])
    blades = np.vstack([column(0.001, 1, 10), column(0.001, bottom, count)])
    assert stalk_by_touching_blades(points, blades, 0.02, "cpu").tolist() == [True] * 10 + [is_stalk] * 100


@pytest.mark.parametrize(("rise_deg", "route"), [(5, "drooping"), (65, "upright")])
def test_auto_finds_the_habit_and_the_leaf_width(rise_deg, route):
    notes = Yang2022().predict(PointCloud(plant(rise_deg))).notes
    assert notes == {"route": route, "radius_m": pytest.approx(0.02, rel=0.1), "intensity": "absent"}


def test_a_speck_at_the_foot_is_not_the_lowest_cluster():
    points = np.vstack([column(0.1, 0, 5), column(0, 0, 100), column(0, 1, 100)])
    stalk = stalk_by_shared_points(points, np.zeros(205, dtype=bool), 0.02)
    assert stalk.tolist() == [False] * 5 + [True] * 100 + [False] * 100


def test_upright_route_finds_the_stalk_between_blades():
    labels = Yang2022(route="upright", radius_m=0.02).predict(PointCloud(plant(50))).labels
    assert labels[:800].mean() > 0.7
    assert labels[1000:].mean() < 0.03


def test_drooping_route_drops_level_edges_and_keeps_those_of_the_stalk():
    xyz = plant(0)
    intensity = np.where(np.arange(len(xyz)) < 1000, np.arange(len(xyz)) % 3 > 0, 0) + 1.0
    result = Yang2022(route="drooping", radius_m=0.02).predict(
        PointCloud(xyz, fields={"intensity": intensity})
    )
    assert result.notes["intensity"] == "raw"
    assert result.labels[:1000].mean() > 0.85
    assert result.labels[1000:].mean() < 0.02


def test_correction_finds_dim_points_that_range_and_angle_hide():
    """Two floors below a scanner, in a file in millimetres. Every tenth point has half the brightness."""
    xyz = np.vstack([ribbon([0, 0, -2], 0), ribbon([4, 0, -3], 0)])
    range_m = np.linalg.norm(xyz, axis=1)
    angle_deg = np.degrees(np.arccos(-xyz[:, 2] / range_m))
    body = np.arange(len(xyz)) % 10 > 0
    fields = {"intensity": (1 + body) * (1 - 0.01 * angle_deg) * (7 - range_m)}
    scanner = (7000, 8000, 9000)
    cloud = PointCloud.from_coordinates(1000 * xyz + scanner, units="mm", fields=fields)
    method = Yang2022(angle_coefficients=[1, -0.01], range_coefficients=[7, -1], scanner_position=scanner)
    assert (method._body_by_intensity(cloud, 0.02)[0] == body).all()
    assert (Yang2022()._body_by_intensity(cloud, 0.02)[0] != body).mean() > 0.4
    assert method.predict(cloud).notes["intensity"] == "corrected"
    with pytest.raises(UnsuitableCloudError, match="not positive"):
        Yang2022(range_coefficients=[3, -1], scanner_position=scanner).predict(cloud)
    with pytest.raises(UnsuitableCloudError, match="calibration covers"):
        Yang2022(range_coefficients=[1], scanner_position=scanner, calibrated_range_m=[3, 9]).predict(cloud)


@pytest.mark.parametrize("route", ["drooping", "upright"])
def test_point_order_does_not_matter_and_each_switch_does(route):
    cloud, rng = SimulatedGrasses(seed=1)[2].cloud, np.random.default_rng(0)
    labels = Yang2022(route=route).predict(cloud).labels
    order = rng.permutation(len(cloud))
    assert (Yang2022(route=route).predict(cloud.select_points(order)).labels == labels[order]).all()
    for switch in ("use_intensity", "use_density", "use_connectivity"):
        assert (Yang2022(route=route, **{switch: False}).predict(cloud).labels != labels).any()


def test_bad_input_is_refused():
    with pytest.raises(ConfigError, match="scanner_position"):
        Yang2022(angle_coefficients=[1, -0.01])
    for count in (0, 50):
        with pytest.raises(UnsuitableCloudError, match="distinct points"):
            Yang2022().predict(PointCloud(np.zeros((count, 3))))
    with pytest.raises(InputError, match="finite"):
        Yang2022().predict(PointCloud(column(0, 0, 20), fields={"intensity": np.full(20, np.nan)}))


def test_a_scrap_of_the_foot_does_not_take_the_stalks_place():
    points = np.vstack([column(0.1, 0, 8), column(0, 0.01, 100), column(0.2, 0.03, 100)])
    stalk = stalk_by_shared_points(points, np.zeros(208, dtype=bool), 0.02)
    assert stalk.tolist() == [True] * 108 + [False] * 100


def test_ball_normals_tell_level_from_steep_under_noise_that_swamps_four_points():
    level, steep = ribbon([0, 0, 0], 0, width_m=0.04), ribbon([1, 0, 0], 90, width_m=0.04)
    points = np.vstack([level, steep]) + np.random.default_rng(0).normal(0, 0.003, (2 * len(level), 3))

    def right_share(k):
        found = Plant(points, 0.02, k, True, True, "cpu")._steeper(np.ones(len(points), dtype=bool))
        return np.mean(found == (points[:, 0] > 0.5))

    assert right_share(None) > 0.99 and right_share(4) < 0.7


def test_normal_neighbours_reaches_the_drooping_route():
    cloud = PointCloud(plant(0) + np.random.default_rng(0).normal(0, 0.003, plant(0).shape))
    ball, four = (
        Yang2022(route="drooping", radius_m=0.02, normal_neighbours=k).predict(cloud) for k in (None, 4)
    )
    assert (ball.labels != four.labels).any()
    with pytest.raises(ConfigError, match="normal_neighbours"):
        Yang2022(normal_neighbours=2)


def test_auto_knows_drooping_blades_whose_normals_are_lost_in_range_noise():
    xyz = plant(5)
    xyz[:, 2] += np.random.default_rng(0).normal(0, 0.008, len(xyz))
    assert Yang2022(radius_m=0.04).predict(PointCloud(xyz)).notes["route"] == "drooping"
