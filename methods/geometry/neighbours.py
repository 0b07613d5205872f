"""Exact neighbour searches."""

import numpy as np

from ...datasets.arrays import Floats, Ints
from ..reuse import reusable
from .checks import as_count, as_length, as_points, as_search
from .devices import backend_for
from .ordering import distinct_points

SPACING_QUERIES = 10_000


@reusable
def nearest_neighbours(
    points: Floats, k: int, *, queries: Floats | None = None, device: str = "auto"
) -> tuple[Ints, Floats]:
    """The ``k`` points nearest to each query: (m, k) int32 indices and (m, k) float32 distances in metres.

    Nearest come first, and the lower index of two at the same distance. Without ``queries`` the points are
    the queries, and each counts as its own neighbour. ``k`` is capped at the number of points.
    """
    backend = backend_for(device)
    points, queries, rows = as_search(points, queries)
    k = min(as_count(k, "k"), len(points))
    if rows == 0 or k == 0:
        return np.empty((rows, k), np.int32), np.empty((rows, k), np.float32)
    return backend.nearest(points, queries, k)


@reusable
def radius_neighbours(
    points: Floats, radius_m: float, *, queries: Floats | None = None, device: str = "auto"
) -> tuple[Ints, Ints]:
    """The points at most ``radius_m`` from each query, as (m + 1,) offsets and indices.

    Those of query ``i`` are ``indices[offsets[i]:offsets[i + 1]]``, ascending.
    """
    backend = backend_for(device)
    points, queries, rows = as_search(points, queries)
    radius_m = as_length(radius_m, "radius_m")
    if rows == 0 or len(points) == 0:
        return np.zeros(rows + 1, np.int64), np.empty(0, np.int32)
    return backend.within(points, queries, radius_m)


@reusable
def count_neighbours(
    points: Floats, radius_m: float, *, queries: Floats | None = None, device: str = "auto"
) -> Ints:
    """How many points lie at most ``radius_m`` from each query, as (m,) int32, without listing them."""
    backend = backend_for(device)
    points, queries, rows = as_search(points, queries)
    radius_m = as_length(radius_m, "radius_m")
    if rows == 0 or len(points) == 0:
        return np.zeros(rows, np.int32)
    return backend.count_within(points, queries, radius_m)


@reusable
def point_spacing_m(points: Floats, *, device: str = "auto") -> float:
    """The median distance from a position to the nearest other one; 0 if there are fewer than two.

    Duplicates count once. The median is over at most 10,000 positions, spread evenly through the cloud.
    """
    backend = backend_for(device)
    distinct = distinct_points(as_points(points))
    if len(distinct) < 2:
        return 0.0
    sample = np.linspace(0, len(distinct) - 1, min(len(distinct), SPACING_QUERIES)).astype(np.int64)
    _, distances_m = backend.nearest(distinct, distinct[sample], 2)
    return float(np.median(distances_m[:, 1]))
