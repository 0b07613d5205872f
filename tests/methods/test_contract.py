"""What every shipped method promises, met as the harness calls it, on small simulated samples."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from treebench.datasets import PointCloud, TreebenchError, subset
from treebench.harness import load_dataset
from treebench.harness.commands.install import peer_names
from treebench.harness.config.building import build_method, build_task
from treebench.harness.config.catalog import config_names, shipped_config
from treebench.harness.core.blinding import Blinding
from treebench.harness.core.fitting import fitted

pytestmark = pytest.mark.filterwarnings("ignore::treebench.datasets.TreebenchWarning")

SMALL_SETS = {
    "leaf_wood": ("simulated_trees", {"points": 6000, "stations": 3, "angular_step_deg": 0.1}),
    "stalk_leaf": ("simulated_reeds", {}),
    "crowns": ("simulated_uav", {"side_m": 30, "points_per_m2": 8, "stands": ["boreal"]}),
    "inventory": ("simulated_plots_easy", {"side_m": 7, "stations": 3, "spacing_m": 0.05}),
    "skeleton": ("simulated_skeletons", {"points": 10_000, "kinds": ["fir"]}),
}
# At the usual 2 cm, so sparse a tree scores too little for a change to show.
SCORING = {"skeleton": {"distance_m": 0.1, "match_distance_m": 0.2}}
METHODS = [
    (task, name)
    for task in config_names("task")
    for name in config_names("method")
    if name not in ("external", *peer_names()) and task in shipped_config("method", name)["tasks"]
]
# In the figure that ranks the task, which runs up to 1.
ALL_BUT_UNCHANGED = 0.02
ABOUT_THE_SAME = 0.05

every_method = pytest.mark.parametrize(("task", "name"), METHODS)


@cache
def samples(task):
    name, parameters = SMALL_SETS[task]
    return load_dataset(name, count=2, **parameters)


@cache
def sample(task):
    first = samples(task)[0]
    return replace(first, cloud=read_at(first.cloud, [0, 0, 0]))


def read_at(cloud, offset_m):
    """As if read from a file that holds it there, to 0.1 mm, and put back into the reference's frame."""
    read = PointCloud.from_coordinates(cloud.xyz.round(4) + offset_m, fields=cloud.fields)
    return replace(read, xyz=read.xyz + np.subtract(read.frame.origin_m, offset_m).round(4))


@cache
def ready(task, name):
    blinding = Blinding(build_task({"name": task, **SCORING.get(task, {})}).instance, (), 0)
    method = build_method(name, task, seed=0, device="cpu").instance
    if hasattr(method, "fit") and not getattr(method, "is_fitted", False):
        method = fitted(method, subset(samples(task), [1]), blinding)
    return method, blinding


def scores(task, name, cloud, seed=0):
    """Of the sample's own points, which come first in ``cloud``."""
    method, blinding = ready(task, name)
    result = replace(blinding, seed=seed).predict(method, cloud)
    own = result.select_points(np.arange(len(sample(task).cloud)))
    return blinding.task.metrics(blinding.task.count(own, sample(task)))


@cache
def clean_scores(task, name):
    return scores(task, name, sample(task).cloud)


def change(task, name, cloud, seed=0):
    figure = ready(task, name)[1].task.headline[0].removeprefix("pooled_")
    return abs(scores(task, name, cloud, seed)[figure] - clean_scores(task, name)[figure])


def with_points(cloud, like, xyz):
    """Adds points at ``xyz``, with the attributes of the points ``like``."""
    grown = cloud.select_points(np.r_[np.arange(len(cloud)), like])
    return replace(grown, xyz=np.vstack([cloud.xyz, xyz]))


def some(cloud, share):
    return np.random.default_rng(1).choice(len(cloud), int(share * len(cloud)), replace=False)


def repeated_points(cloud):
    like = np.r_[some(cloud, 0.3), np.zeros(100, dtype=int)]
    return with_points(cloud, like, cloud.xyz[like])


def repeated_xy(cloud):
    like = some(cloud, 0.05)
    return with_points(cloud, like, cloud.xyz[like] + [0, 0, 0.002])


def far_outliers(cloud):
    offsets_m = [[0, 0, 300], [1, 0, 800], [0, 0, -120], [5000, 0, 0], [-3000, -4000, 2]]
    return with_points(cloud, np.arange(5), cloud.xyz[:5] + offsets_m)


def noise_classes(cloud):
    """Low and high noise, too near to be told by distance."""
    like = some(cloud, 0.01)
    low = np.arange(len(like)) % 2 == 0
    height_m = np.ptp(cloud.xyz[:, 2])
    beyond_m = np.random.default_rng(2).uniform(0.05, 0.4, len(like)) * height_m
    z = np.where(low, cloud.xyz[:, 2].min() - beyond_m, cloud.xyz[:, 2].max() + beyond_m)
    noisy = with_points(cloud, like, np.c_[cloud.xyz[like, :2], z])
    classes = np.r_[cloud.fields.get("classification", np.ones(len(cloud))), np.where(low, 7, 18)]
    return replace(noisy, fields={**noisy.fields, "classification": classes.astype(np.uint8)})


def detached_branch(cloud):
    """A neighbour's branch, which hangs in the air beside the cloud."""
    like = some(cloud, 0.01)
    height_m = np.ptp(cloud.xyz[:, 2])
    start = [cloud.xyz[:, 0].max() + 0.1 * height_m, 0, cloud.xyz[:, 2].min() + 0.6 * height_m]
    axis = np.linspace(0, 0.08 * height_m, len(like))[:, None] * [1, 0, 0.3]
    bark = np.random.default_rng(3).normal(0, 0.001 * height_m, axis.shape)
    return with_points(cloud, like, start + axis + bark)


FAULTS = [repeated_points, repeated_xy, far_outliers, noise_classes, detached_branch]
KNOWN_FAULTS = {
    ("li2021", repeated_xy): "A second point 2 mm above one in twenty moves its F1 by 0.08.",
    (
        "li2021_split_only",
        repeated_xy,
    ): "A second point 2 mm above one in twenty moves its F1 just past the bound.",
}


@every_method
def test_a_translation_of_millions_of_metres_changes_no_score(task, name):
    far = scores(task, name, read_at(sample(task).cloud, [654_321, 6_543_210, 1234]))
    assert far == pytest.approx(clean_scores(task, name), abs=1e-9, nan_ok=True)


@every_method
def test_the_order_of_the_points_hardly_matters(task, name):
    assert change(task, name, sample(task).cloud, seed=1) <= ALL_BUT_UNCHANGED


@every_method
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_fault_leaves_the_score_about_the_same(task, name, fault, request):
    if reason := KNOWN_FAULTS.get((name, fault)):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True, raises=AssertionError))
    assert change(task, name, fault(sample(task).cloud)) <= ABOUT_THE_SAME


@every_method
def test_one_point_gives_a_result_or_our_own_error(task, name):
    method, blinding = ready(task, name)
    try:
        result = blinding.predict(method, sample(task).cloud.select_points(np.arange(1)))
    except TreebenchError as error:
        assert str(error)
    else:
        assert result.point_count in (None, 1)
