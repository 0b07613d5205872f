import numpy as np
import pytest

from treebench.datasets import SimulatedCereals
from treebench.datasets.simulation.cereals.sensing import laser_scan
from treebench.datasets.simulation.cereals.surfaces import scatter, tube
from treebench.datasets.types.stalks import Organ

POLE = tube(np.linspace([0, 0, 0], [0, 0, 1], 5), np.full(5, 0.05))


def test_points_cover_a_tube_evenly_with_outward_normals():
    points = scatter([POLE], [True], 20_000, np.random.default_rng(0))
    assert points.spacing_m**2 * 20_000 == pytest.approx(2 * np.pi * 0.05, rel=0.02)
    assert np.histogram(points.xyz[:, 2], 4)[0] == pytest.approx(5000, rel=0.05)
    assert ((points.xyz * points.normals)[:, :2].sum(axis=1) > 0.04).all()


def test_one_station_sees_one_side():
    points = scatter([POLE], [True], 20_000, np.random.default_rng(0))
    sides = [points.normals[laser_scan(points, 0.05, np.random.default_rng(seed))[1]] for seed in range(12)]
    # Returns fall off with the cosine, so the mean normal of one side has the length pi / 4.
    assert max(np.linalg.norm(normals.mean(axis=0)) for normals in sides) == pytest.approx(
        np.pi / 4, abs=0.04
    )


def test_the_table_describes_the_points():
    settings = {"forms": ("wheat",), "stalks": 3, "plants": 2, "ground_share": 1, "points": (15_000, 15_000)}
    sample = SimulatedCereals(count=1, **settings)[0]
    truth = sample.reference
    assert set(truth.organ) == set(Organ)
    assert np.array_equal(truth.labels == 1, truth.stalk_id > 0)
    assert truth.table["stalk_id"].tolist() == [1, 2, 3, 4, 5, 6]
    for stalk in truth.table.itertuples():
        top_m = sample.cloud.xyz[(truth.stalk_id == stalk.stalk_id) & (truth.organ == Organ.STALK), 2].max()
        assert top_m == pytest.approx(stalk.length_m * np.cos(np.radians(stalk.lean_deg)), rel=0.1)
    assert np.array_equal(SimulatedCereals(count=5, **settings)[0].cloud.xyz, sample.cloud.xyz)
