"""Covariance and eigenvalue features of neighbourhoods."""

from dataclasses import dataclass

import numpy as np

from ...datasets.arrays import Floats
from ...datasets.errors import ConfigError
from ..reuse import reusable
from .checks import as_count, as_length, as_search
from .devices import backend_for


@dataclass(frozen=True, eq=False)
class LocalShape:
    """The principal axes of m sets of points. Every feature is 0 for a set that has no extent.

    Attributes:
        eigenvalues: (m, 3) variances along the axes in square metres, l1 >= l2 >= l3 >= 0.
        normals: (m, 3) unit axis of l3, with z >= 0.
        directions: (m, 3) unit axis of l1, with z >= 0.
    """

    eigenvalues: Floats
    normals: Floats
    directions: Floats

    @property
    def linearity(self) -> Floats:
        """(l1 - l2) / l1."""
        return _ratio(self.eigenvalues[:, 0] - self.eigenvalues[:, 1], self.eigenvalues[:, 0])

    @property
    def planarity(self) -> Floats:
        """(l2 - l3) / l1."""
        return _ratio(self.eigenvalues[:, 1] - self.eigenvalues[:, 2], self.eigenvalues[:, 0])

    @property
    def sphericity(self) -> Floats:
        """l3 / l1."""
        return _ratio(self.eigenvalues[:, 2], self.eigenvalues[:, 0])

    @property
    def verticality(self) -> Floats:
        """|z| of the normal: 1 on level ground, 0 on an upright stem. Some tools report 1 minus this."""
        return np.where(self.eigenvalues[:, 0] > 0, np.abs(self.normals[:, 2]), 0)

    @property
    def curvature(self) -> Floats:
        """l3 / (l1 + l2 + l3), also called surface variation."""
        largest, middle, smallest = self.eigenvalues.T
        return _ratio(smallest, largest + middle + smallest)


@reusable
def neighbourhood_covariance(
    points: Floats,
    *,
    k: int | None = None,
    radius_m: float | None = None,
    queries: Floats | None = None,
    device: str = "auto",
) -> Floats:
    """(m, 3, 3) covariance of the ``k`` points nearest to each query, or of those within ``radius_m``.

    It is taken about the neighbours' mean and divided by their count; an empty ball gives zeros.
    """
    backend = backend_for(device)
    points, queries, rows = as_search(points, queries)
    k, radius_m = _neighbourhood(k, radius_m, len(points))
    if rows == 0 or len(points) == 0:
        return np.zeros((rows, 3, 3))
    return backend.covariance(points, queries, k, radius_m)


@reusable
def local_shape(
    points: Floats,
    *,
    k: int | None = None,
    radius_m: float | None = None,
    queries: Floats | None = None,
    device: str = "auto",
) -> LocalShape:
    """The principal axes, in float32, of each covariance that ``neighbourhood_covariance`` would give."""
    backend = backend_for(device)
    points, queries, rows = as_search(points, queries)
    k, radius_m = _neighbourhood(k, radius_m, len(points))
    if rows == 0 or len(points) == 0:
        x_axis, _, z_axis = (np.tile(axis, (rows, 1)) for axis in np.eye(3, dtype=np.float32))
        return LocalShape(np.zeros((rows, 3), np.float32), normals=z_axis, directions=x_axis)
    return LocalShape(*backend.principal_axes(points, queries, k, radius_m))


def _neighbourhood(
    k: int | None, radius_m: float | None, point_count: int
) -> tuple[int | None, float | None]:
    if (k is None) == (radius_m is None):
        raise ConfigError("Give exactly one of k and radius_m to define the neighbourhood.")
    if k is None:
        return None, as_length(radius_m, "radius_m")
    return min(as_count(k, "k"), point_count), None


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    ratio: Floats = numerator / np.where(denominator > 0, denominator, 1)
    return ratio
