"""Which way each metric is better."""

import re
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ....datasets.arrays import Floats

Direction = Literal["higher", "lower", "nearer 0", "nearer 1"]

# The first that matches holds. A figure that describes the data, or chance, ranks nothing.
_RULES: tuple[tuple[str, Direction | None], ...] = (
    (r"chance_|_per_ha$", None),
    (r"_bias_", "nearer 0"),
    (r"length_ratio$", "nearer 1"),
    (r"_rmse|_error$|chamfer_m$|_segmented$|pieces$|^time_s$", "lower"),
    (r"f1$|iou$|accuracy$|kappa$|precision$|recall|_r2$|_share$", "higher"),
    (r"coverage$|quality$|completeness$|correctness$", "higher"),
)


def direction_of(metric: str) -> Direction | None:
    if "." in metric:  # a copy of a baseline's figure
        return None
    return next((direction for pattern, direction in _RULES if re.search(pattern, metric)), None)


def merit(metric: str, scores: ArrayLike) -> Floats:
    """The scores, turned so that higher is better."""
    values, direction = np.asarray(scores, dtype=float), direction_of(metric)
    if direction in ("nearer 0", "nearer 1"):
        return np.asarray(-np.abs(values - (direction == "nearer 1")))
    return -values if direction == "lower" else values
