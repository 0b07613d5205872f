"""Warns of faults in a cloud before a method runs on it."""

import numpy as np

from ....datasets import PointCloud
from ...console import warn
from ...tasks.task import Task
from .diagnoses import Diagnosis
from .guesses import mended, points_per_m2, suited_tasks


def warn_of_faults(task: Task, cloud: PointCloud, source: str) -> None:
    """Of whatever would spoil a result silently."""
    if not len(cloud):
        return
    _warn_of_implausible_size(task, cloud, source)
    diagnosis = Diagnosis(cloud)
    # A cloud on its side has neither heights nor ground, and one setting mends both.
    posture = diagnosis.wrong_axis()
    if posture is None and "ground" in task.input_fields:
        posture = diagnosis.elevation_as_height() or diagnosis.missing_ground()
    # A task without a ground flag loses only the points that pass for noise.
    classes = diagnosis.other_codes() if "ground" in task.input_fields or diagnosis.noise.any() else None
    for finding in filter(None, (posture, classes, diagnosis.outliers())):
        warn(f"{source} {finding}")


def warn_if_unsuited(task: str, cloud: PointCloud, source: str) -> None:
    """By the test of ``check``. A labelled dataset needs none, since its references name its task."""
    if not len(cloud) or not (diagnosis := mended(Diagnosis(cloud))[0]).shows_form:
        return
    suited = suited_tasks(diagnosis)
    if task in suited:
        return
    size = " x ".join(f"{side_m:,.1f}" for side_m in np.ptp(diagnosis.xyz, axis=0))
    others = " or ".join(f"task={each}" for each in suited) or "no task"
    warn(
        f"{source} does not seem to suit task={task}, and its result may mean little. It is {size} m with "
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
