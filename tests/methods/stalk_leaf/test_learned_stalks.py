from dataclasses import replace
from functools import cache

import laspy
import numpy as np
import pandas as pd
import pytest

from treebench.datasets import (
    InputError,
    PointCloud,
    PointLabels,
    SimulatedCereals,
    UnsuitableCloudError,
    write_cloud,
)
from treebench.datasets.types.stalks import Organ
from treebench.harness import Tracking, apply, predict, run
from treebench.harness.core.blinding import Blinding
from treebench.harness.tasks.point_labels.task import StalkLeaf
from treebench.methods.stalk_leaf import LearnedStalks
from treebench.methods.stalk_leaf.learned.following import stalk_axes

LEANS_DEG = (5, 12, 20)
DIAMETER_M, LENGTH_M = 0.008, 0.8


def tiller(lean_deg, azimuth, rng):
    """A straight stalk with four arching blades, and how many of its points are stalk."""
    turn, along = rng.random((2, 1500))
    round_it = DIAMETER_M / 2 * np.exp(2j * np.pi * turn)
    parts = [np.column_stack([round_it.real, round_it.imag, LENGTH_M * along])]
    for rank, collar_m in enumerate(np.linspace(0.3, LENGTH_M, 4)):
        along, across = rng.random((2, 500))
        plan = (0.004 + 0.22 * along + 0.025j * (across - 0.5) * np.sin(2.6 * along + 0.5)) * 1j ** (
            1 + 2 * rank
        )
        parts.append(np.column_stack([plan.real, plan.imag, collar_m + 0.3 * along - 0.22 * along**2]))
    x, y, z = np.vstack(parts).T
    leant = (z + 1j * x) * np.exp(1j * np.radians(lean_deg))
    plan = (0.02 + leant.imag + 1j * y) * np.exp(1j * azimuth)
    return np.column_stack([plan.real, plan.imag, leant.real])


@cache
def clump():
    """The points, and the number of the tiller whose stalk each is on, or 0."""
    rng = np.random.default_rng(0)
    xyz = np.vstack([tiller(lean, 2.1 * number, rng) for number, lean in enumerate(LEANS_DEG)])
    return xyz, np.concatenate([(np.arange(3500) < 1500) * number for number in (1, 2, 3)])


@cache
def of_clump():
    return LearnedStalks().predict(PointCloud(clump()[0]))


def simulated(form, count=1, points=5000):
    return SimulatedCereals(
        count=count, seed=3, forms=(form,), plants=1, stalks=1, ground_share=0, points=(points, points)
    )


def test_each_stalk_of_a_clump_is_found_and_measured():
    truth, result = clump()[1], of_clump()
    assert (result.labels == (truth > 0)).mean() > 0.93
    table = result.table.sort_values("lean_deg")
    assert table["lean_deg"].tolist() == pytest.approx(LEANS_DEG, abs=1)
    assert table["length_m"].tolist() == pytest.approx([LENGTH_M] * 3, rel=0.08)
    assert table["diameter_m"].tolist() == pytest.approx([DIAMETER_M] * 3, rel=0.05)
    for number, stalk_id in enumerate(table["stalk_id"], 1):
        assert (result.stalk_id[truth == number] == stalk_id).mean() > 0.9


def test_the_notes_give_the_longest_stalk_as_those_of_stalk_tracing_do():
    assert of_clump().notes == pytest.approx(
        {"stalk_length_m": LENGTH_M, "stalk_radius_m": DIAMETER_M / 2}, rel=0.08
    )
    nothing = LearnedStalks().predict(PointCloud(np.random.default_rng(0).random((500, 3))))
    assert nothing.table.empty
    assert nothing.notes == {"stalk_length_m": 0, "stalk_radius_m": 0}


def test_higher_odds_only_add_stalk():
    more, usual = LearnedStalks(stalk_odds=20).predict(PointCloud(clump()[0])).labels, of_clump().labels
    assert (more >= usual).all() and more.sum() > usual.sum()


def test_plants_in_one_cloud_are_each_as_they_are_alone_at_any_size():
    xyz = clump()[0]
    result = LearnedStalks().predict(
        PointCloud(np.vstack([xyz, np.add(xyz, (1.5, 0, 0)), np.add(xyz / 4, (0, 2, 0))]))
    )
    assert (result.labels.reshape(3, -1) == of_clump().labels).mean(axis=1).min() > 0.995
    assert len(result.table) == 9


@pytest.mark.parametrize("ground", ["pot", "field"])
def test_pot_and_soil_are_no_part_of_a_stalk(ground):
    xyz, truth = clump()
    u, v = np.random.default_rng(1).random((2, 6000))
    plan = np.exp(2j * np.pi * u) * (np.minimum(2 * v, 1) ** 0.5 * 0.1 if ground == "pot" else 1.5 * v**0.5)
    z = (np.where(v > 0.5, 0.02 - 0.3 * (v - 0.5), 0) if ground == "pot" else 0 * v) + 0.002 * np.sin(999 * u)
    result = LearnedStalks().predict(PointCloud(np.vstack([xyz, np.column_stack([plan.real, plan.imag, z])])))
    assert (result.organ[len(xyz) :] == Organ.GROUND).mean() > 0.97
    assert (result.labels[: len(xyz)] == (truth > 0)).mean() > 0.9
    assert result.table["length_m"].tolist() == pytest.approx([LENGTH_M] * 3, rel=0.1)


def test_stalks_keep_their_courses_where_they_cross_and_are_hidden():
    z = np.linspace(0, 1, 300)
    z = z[np.abs(z - 0.75) > 0.06]
    lines = [np.column_stack([slope * (z - 0.4), 0 * z, z]) for slope in (0.2, -0.2)]
    ends = sorted(axis[[0, -1], 0].tolist() for axis in stalk_axes(np.vstack(lines), step=0.004))
    assert np.array(ends) == pytest.approx(np.array([[-0.08, 0.12], [0.08, -0.12]]), abs=0.005)


def test_predict_writes_organs_and_stalks_in_the_frame_of_the_file(tmp_path):
    corner = np.array([500_000, 5_400_000, 300])
    write_cloud(tmp_path / "clump.laz", PointCloud.from_coordinates(clump()[0] + corner))
    predict(task="stalk_leaf", input=tmp_path / "clump.laz", output=tmp_path / "out", pictures=0)
    las, table = laspy.read(tmp_path / "out/clump.laz"), pd.read_csv(tmp_path / "out/clump.stalks.csv")
    assert np.linalg.norm(table[["x", "y", "z"]] - corner, axis=1) == pytest.approx([0.02] * 3, abs=0.006)
    assert set(las.stalk_id) == {0, *table["stalk_id"]}
    assert (np.asarray(las.stalk) == (clump()[1] > 0)).mean() > 0.93
    assert np.array_equal(las.stalk, np.isin(las.organ, [Organ.STALK, Organ.EAR]))


def test_a_setting_says_whether_ears_are_stalk(tmp_path):
    wheat = simulated("wheat")
    is_ear = wheat[0].reference.organ == Organ.EAR
    without = {"name": "stalk_leaf", "ears_are_stalk": False}
    assert apply(wheat[0].cloud, task="stalk_leaf").labels[is_ear].mean() > 0.85
    assert apply(wheat[0].cloud, task=without).labels[is_ear].mean() < 0.15
    quiet = {"baselines": False, "pictures": 0, "executor": "serial", "tracking": Tracking(enabled=False)}
    (scored,) = run(task=without, dataset=wheat, output=tmp_path, **quiet)
    assert scored.summary["kappa"] > 0.7


def test_a_reference_that_knows_its_ears_follows_the_setting_in_training_and_in_scores():
    wheat, task = simulated("wheat", points=1000), StalkLeaf(ears_are_stalk=False)
    (taught,) = Blinding(task, keep_fields=(), seed=0).training_set(wheat)
    assert Organ.EAR in taught.reference.organ
    assert np.array_equal(taught.reference.labels, taught.reference.organ == Organ.STALK)
    assert (
        task.metrics(task.count(PointLabels(wheat[0].reference.organ == Organ.STALK), wheat[0]))["kappa"] == 1
    )
    unlabelled = replace(taught.reference, labels=np.full(len(taught.cloud), -1))
    assert (task.settled(unlabelled).labels == -1).all()


def test_training_takes_up_the_labels_of_the_user():
    """Here only the lower half of a stalk is called stalk, and no ear."""

    def relabelled(sample):
        z = sample.cloud.xyz[:, 2]
        return replace(
            sample, reference=PointLabels((sample.reference.organ == Organ.STALK) & (z < z.max() / 2))
        )

    *known, new = map(relabelled, simulated("wheat", 4, points=2000))
    fitted = LearnedStalks(steps=30).fit(known)
    before, after = (
        (each.predict(new.cloud).labels != new.reference.labels).mean() for each in (LearnedStalks(), fitted)
    )
    assert after < before / 3
    assert not fitted.model.arrays["ears_are_stalk"]
    assert fitted.training_groups == tuple(sample.group for sample in known)
    with pytest.raises(InputError, match="both stalk"):
        LearnedStalks().fit([replace(new, reference=PointLabels(np.zeros(len(new.cloud))))])


@pytest.mark.parametrize(
    "xyz", [np.zeros((0, 3)), np.ones((500, 3)), np.random.default_rng(0).random((500, 3)) * (1, 1, 0)]
)
def test_what_is_no_plant_is_refused(xyz):
    with pytest.raises(UnsuitableCloudError, match="whole plants"):
        LearnedStalks().predict(PointCloud(xyz))
