"""The LAS classes that say nothing about which tree a point is of."""

import numpy as np

from ..arrays import Bools
from .cloud import PointCloud

CLASSES_OF_FLAG = {"ground": (2,), "noise": (7, 18)}


def class_flag(cloud: PointCloud, flag: str) -> Bools | None:
    """Which points are ``ground`` or ``noise``, or None if none is. A boolean field of that name goes first."""
    fields = {name.lower(): values for name, values in cloud.fields.items()}
    if flag in fields and fields[flag].dtype == bool:
        chosen = fields[flag]
    else:
        chosen = np.isin(fields.get("classification", ()), CLASSES_OF_FLAG[flag])
    return chosen if chosen.any() else None
