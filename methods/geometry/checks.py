"""Input checks shared by the geometry functions."""

import math
from numbers import Integral, Real

import numpy as np

from ...datasets.arrays import Floats
from ...datasets.errors import ConfigError, InputError

# Far beyond any scan, and small enough that a squared distance fits in float32.
LARGEST_COORDINATE_M = 1e18


def as_points(values: Floats, name: str = "points") -> Floats:
    """``values`` as a finite, C-contiguous (n, 3) float64 array."""
    try:
        points = np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an (n, 3) array of numbers: {error}") from error
    if points.shape == (0,):
        return np.empty((0, 3))
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError(f"{name} must have shape (n, 3), not {points.shape}. For 2D, add a column of zeros.")
    if len(points) > np.iinfo(np.int32).max:
        raise InputError(
            f"{name} has {len(points):,} rows, too many for 32-bit indices. Split it into tiles."
        )
    if len(points) and not -LARGEST_COORDINATE_M <= points.min() <= points.max() <= LARGEST_COORDINATE_M:
        bad = np.flatnonzero(~(np.abs(points) <= LARGEST_COORDINATE_M).all(axis=1))
        raise InputError(
            f"{name} must be finite and within {LARGEST_COORDINATE_M:g} m of zero, but row {bad[0]} is "
            f"{points[bad[0]].tolist()}. Remove such rows ({len(bad)} in all)."
        )
    return points


def as_search(points: Floats, queries: Floats | None) -> tuple[Floats, Floats | None, int]:
    """Checked points and queries, and the number of rows in the answer."""
    points = as_points(points)
    if queries is None:
        return points, None, len(points)
    queries = as_points(queries, "queries")
    return points, queries, len(queries)


def as_count(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ConfigError(f"{name} must be a whole number, 1 or more, not {value!r}.")
    return int(value)


def as_length(value: object, name: str, *, zero_allowed: bool = True) -> float:
    length = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not 0 <= length < math.inf or (length == 0 and not zero_allowed):
        least = "0 or more" if zero_allowed else "above 0"
        raise ConfigError(f"{name} must be a finite length in metres, {least}, not {value!r}.")
    return length
