"""Warns of faults in a cloud before a method runs on it."""

import numpy as np

from ....datasets import PointCloud
from ...console import warn
from ...tasks.task import Task
from .diagnoses import Diagnosis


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
