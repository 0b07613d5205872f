"""Warns of faults in a cloud before a method runs on it."""

import numpy as np

from ....datasets import PointCloud
from ...console import warn
from ...tasks.task import Task
from .diagnoses import Diagnosis
from .guesses import mended, points_per_m2, suited_tasks


def warn_of_faults(
    task: Task,
    cloud: PointCloud,
    source: str,
    *,
    must_suit: str | None = None,
    diagnosis: Diagnosis | None = None,
) -> None:
    """Of whatever would spoil a result silently.

    ``must_suit`` is the task's name, if the cloud has no reference to show that it is the right one.
    """
    if not len(cloud):
        return
    _warn_of_implausible_size(task, cloud, source)
    diagnosis = diagnosis or Diagnosis(cloud)
    # A cloud on its side has neither heights nor ground, and one setting mends both.
    posture = diagnosis.wrong_axis()
    if posture is None and "ground" in task.input_fields:
        posture = diagnosis.elevation_as_height() or diagnosis.missing_ground()
    # A task without a ground flag loses only the points that pass for noise.
    follows_classes = "ground" in task.input_fields or diagnosis.noise.any() or diagnosis.classes.doubted
    classes = diagnosis.other_codes() if follows_classes else None
    misfit = _misfit(must_suit, mended(diagnosis)[0]) if must_suit else None
    for finding in filter(
        None, (posture, classes, diagnosis.mostly_excluded(), diagnosis.outliers(), misfit)
    ):
        warn(f"{source} {finding}")


def _misfit(task: str, diagnosis: Diagnosis) -> str | None:
    """By the test of ``check``."""
    if not diagnosis.shows_form:
        return None
    suited = suited_tasks(diagnosis)
    # One tree can be measured like a plot of one stem.
    if task in suited or (task == "inventory" and "skeleton" in suited and "stalk_leaf" not in suited):
        return None
    if task == "inventory" and suited == ("crowns",):
        from ....methods.inventory.footing import may_show_a_stem

        if may_show_a_stem(diagnosis.cloud.xyz):  # a scan from the ground of an open stand
            return None
    size = " x ".join(f"{side_m:,.1f}" for side_m in np.ptp(diagnosis.xyz, axis=0))
    others = " or ".join(f"task={each}" for each in suited) or "no task"
    return (
        f"does not seem to suit task={task}, and its result may mean little. It is {size} m with "
        f"{points_per_m2(diagnosis):,.0f} points per m2, which suits {others}. See `treebench check`."
    )


def _warn_of_implausible_size(task: Task, cloud: PointCloud, source: str) -> None:
    """Most files do not state their units, and lengths in the wrong ones spoil a result silently."""
    # Percentiles pass over stray echoes from the sky.
    if np.ptp(np.percentile(cloud.xyz[:, 2], [1, 99])) <= task.max_height_m:
        return
    width_m, depth_m, height_m = np.ptp(cloud.xyz, axis=0)
    warn(
        f"{source} is {height_m:,.1f} m tall and {max(width_m, depth_m):,.1f} m wide when read in "
        f"{cloud.frame.units}, which is too large for a {task.subject}. If the file has other units, "
        "set read.units, as in read.units=mm."
    )
