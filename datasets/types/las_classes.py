"""The LAS classes that say nothing about which tree a point is of."""

import numpy as np

from ..arrays import Array, Bools, Ints
from .cloud import PointCloud

CLASSES_OF_FLAG = {"ground": (2,), "noise": (7, 18)}
# Where more of the points have a noise class, the field holds some other code.
MOST_NOISE_SHARE = 0.5

# The rest of LAS 1.4's table that is no vegetation: what stands on the ground, and what takes its place.
STRUCTURES = {
    6: "building",
    13: "guard wire",
    14: "conductor",
    15: "transmission tower",
    16: "wire connector",
    17: "bridge deck",
    19: "overhead structure",
    22: "temporal exclusion",
}
SURFACES = {9: "water", 10: "rail", 11: "road surface", 20: "ignored ground", 21: "snow"}


def class_flag(cloud: PointCloud, flag: str) -> Bools | None:
    """Which points are ``ground`` or ``noise``, or None if none is. A boolean field of that name goes first."""
    chosen = _field(cloud, flag)
    if chosen is None or chosen.dtype != bool:
        classes = classification_of(cloud)
        chosen = np.logical_or.reduce([classes == code for code in CLASSES_OF_FLAG[flag]])
        chosen &= ~withheld_flag(cloud)
    return chosen if chosen.any() else None


def classification_of(cloud: PointCloud) -> Ints:
    """As bytes. It is 0, never classified, where the field is absent or holds what no class can be."""
    values = _field(cloud, "classification")
    if values is None or values.ndim != 1 or values.dtype.kind not in "iuf":
        return np.zeros(len(cloud), np.uint8)
    if values.dtype == np.uint8:
        return values
    return np.where((values >= 0) & (values <= 255) & (values == np.floor(values)), values, 0).astype(
        np.uint8
    )


def withheld_flag(cloud: PointCloud) -> Bools:
    """LAS asks that these points be treated as deleted."""
    values = _field(cloud, "withheld")
    return np.zeros(len(cloud), bool) if values is None or values.ndim != 1 else np.asarray(values == 1)


def _field(cloud: PointCloud, name: str) -> Array | None:
    return {each.lower(): values for each, values in cloud.fields.items()}.get(name)
