from collections import Counter

import numpy as np
import pytest

from treebench.datasets import SimulatedGrasses, Yang2022Reeds
from treebench.datasets.simulation.plants.grass import grow_grass
from treebench.datasets.simulation.scanners.caster import Caster
from treebench.datasets.simulation.scanners.sensor import REFERENCE_RANGE_M
from treebench.datasets.simulation.scene import Material, Surface, triangles
from treebench.datasets.simulation.sets.grasses import (
    ANGLE_EXPONENT,
    ANGULAR_STEP_DEG,
    RANGE_EXPONENT,
    SENSOR,
)


def test_the_plants_have_the_papers_mix_and_point_counts():
    reeds = SimulatedGrasses()
    kinds = Counter(name.split("_seed")[0] for name in reeds.names)
    assert kinds == {"giant_reed_drooping": 5, "reed_drooping": 3, "reed_upright": 8}
    for sample in reeds:
        assert 6_000 <= len(sample.cloud) <= 51_000
        assert list(sample.cloud.fields) == ["intensity"]
        assert sample.reference.labels[sample.cloud.xyz[:, 2] < 0.05].all()


def test_a_plant_depends_on_the_seed_and_not_on_the_count():
    few, many, other = SimulatedGrasses(count=2), SimulatedGrasses(), SimulatedGrasses(seed=1)
    assert np.array_equal(few[1].cloud.xyz, many[1].cloud.xyz)
    assert not np.array_equal(few[1].cloud.xyz, other[1].cloud.xyz)
    assert few.sample_digest(1) == many.sample_digest(1) != other.sample_digest(1)


def test_the_points_lie_on_the_scan_grid_as_seen_from_the_origin_of_the_file():
    cloud = SimulatedGrasses()[1].cloud
    x, y, z = (cloud.xyz - cloud.frame.to_local([[0, 0, 0]])).T
    rows = np.degrees(np.arctan2(z, np.hypot(x, y))) / ANGULAR_STEP_DEG
    rows -= rows.min()
    assert rows == pytest.approx(rows.round(), abs=0.01)


def test_only_drooping_leaves_turn_downwards():
    def falling_share(habit):
        plant = grow_grass("reed", habit, np.random.default_rng(0))
        corners = plant.geometry[plant.material == Material.LEAF]
        return np.mean(corners[:, 1, 2] < corners[:, 0, 2] - 0.005)

    assert falling_share("upright") < 0.01 and falling_share("drooping") > 0.1


@pytest.mark.parametrize(
    ("range_m", "incidence_deg", "inside_m", "covered"), [(5, 0, 0.5, 1), (8, 60, 0.5, 1), (5, 0, 0, 0.5)]
)
def test_intensity_follows_the_named_response_and_halves_on_an_edge(
    range_m, incidence_deg, inside_m, covered
):
    angle = np.radians(incidence_deg)
    edge, across = np.array([range_m, 0, inside_m]), np.array([np.sin(angle), np.cos(angle), 0])
    board = triangles(edge - across, edge + across, edge - [0, 0, 2], Surface(material=0, reflectance=0.3))
    beams = np.tile([1.0, 0, 0], (2000, 1))
    returns = SENSOR.measure(Caster(board), np.zeros(3), beams, np.random.default_rng(0))
    whole = 0.3 * np.cos(angle) ** ANGLE_EXPONENT * (REFERENCE_RANGE_M / range_m) ** RANGE_EXPONENT
    assert returns.intensity.mean() / whole == pytest.approx(covered, rel=0.2 if covered < 1 else 0.02)


def test_the_replication_reeds_follow_table_2_and_a_kind_picks_the_same_plants():
    every, upright = Yang2022Reeds(seed=1), Yang2022Reeds(seed=1, kind="upright", count=9)
    kinds = Counter(name.split("_seed")[0] for name in every.names)
    assert kinds == {"leafy_giant_reed_drooping": 5, "leafy_reed_drooping": 3, "leafy_reed_upright": 8}
    assert upright.names == [*every.names[8:], "leafy_reed_upright_seed1_024"]
    assert upright.sample_digest(0) == every.sample_digest(8) != every.sample_digest(9)
    reed = upright[0]
    assert len(reed.cloud) == pytest.approx(7_705, rel=0.1)
    assert 0.15 < reed.reference.labels.mean() < 0.35
    assert 15 < np.median(reed.cloud.fields["intensity"]) < 35


def test_the_footprint_widens_a_reed_stalk_by_its_own_diameter():
    widths_m = []
    for footprint_m in (0.006, 0.018):
        reed = Yang2022Reeds(seed=1, kind="upright", range_noise_m=0, footprint_m=footprint_m)[0]
        stalk = reed.cloud.xyz[reed.reference.labels.astype(bool)]
        foot = stalk[stalk[:, 2] < stalk[:, 2].min() + 0.05]
        widths_m.append(np.linalg.norm(foot[:, None, :2] - foot[None, :, :2], axis=2).max())
    assert np.diff(widths_m) == pytest.approx(0.012, abs=0.005)
