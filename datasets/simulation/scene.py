"""The primitives that rays can hit."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Floats, Ints

# The shapes, with the meaning of their three geometry rows.
CONE = 0  # start, end, (start radius, end radius, 0)
SHOOT = 1  # start, end, (radius, radius, needle area met per metre of path)
BLADE = 2  # centre, half length, half width: an ellipse
TRIANGLE = 3  # three corners


class Material(IntEnum):
    LEAF = 0
    WOOD = 1
    GROUND = 2


@dataclass(frozen=True, kw_only=True)
class Surface:
    """What primitives are made of: one value for all of them, or one each. See ``Scene``."""

    material: ArrayLike
    reflectance: ArrayLike
    relief_m: ArrayLike = 0.0
    plant: ArrayLike = 0
    organ: ArrayLike = 0


@dataclass(frozen=True, eq=False)
class Scene:
    """One row per primitive.

    Attributes:
        shape: (n,) CONE, SHOOT, BLADE or TRIANGLE.
        geometry: (n, 3, 3) three vectors in metres, whose meaning depends on the shape.
        material: (n,) a ``Material``.
        reflectance: (n,) from 0 to 1.
        relief_m: (n,) standard deviation of the surface about its ideal shape, as of furrowed bark.
        plant: (n,) which plant the primitive belongs to.
        organ: (n,) which part of that plant. For a tree, the skeleton node that carries it.
    """

    shape: Ints
    geometry: Floats
    material: Ints
    reflectance: Floats
    relief_m: Floats
    plant: Ints
    organ: Ints

    @classmethod
    def joined(cls, scenes: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(s, column.name) for s in scenes]) for column in fields(cls)))

    def __len__(self) -> int:
        return len(self.shape)

    def moved(self, offset: Floats) -> Self:
        row_is_position = np.array([[1, 1, 0], [1, 1, 0], [1, 0, 0], [1, 1, 1]])[self.shape]
        return replace(self, geometry=self.geometry + row_is_position[:, :, None] * offset)

    def boxes(self) -> tuple[Floats, Floats]:
        """The (n, 3) lowest and highest corners of a box round each primitive."""
        a, b, c = self.geometry.transpose(1, 0, 2)
        reach = np.hypot(b, c)
        low, high = a - reach, a + reach
        tube = self.shape <= SHOOT
        radius_m = np.maximum(c[tube, :1], c[tube, 1:2])
        low[tube] = np.minimum(a[tube], b[tube]) - radius_m
        high[tube] = np.maximum(a[tube], b[tube]) + radius_m
        flat = self.shape == TRIANGLE
        low[flat], high[flat] = self.geometry[flat].min(axis=1), self.geometry[flat].max(axis=1)
        return low, high


def cones(
    start: ArrayLike, end: ArrayLike, start_radius_m: ArrayLike, end_radius_m: ArrayLike, surface: Surface
) -> Scene:
    """Tapered cylinders with open ends."""
    return _primitives(CONE, start, end, _columns(start_radius_m, end_radius_m, 0.0), surface)


def shoots(
    start: ArrayLike, end: ArrayLike, radius_m: ArrayLike, density_per_m: ArrayLike, surface: Surface
) -> Scene:
    """Cylinders of needles. A ray crosses ``s`` metres of one with probability exp(-density * s)."""
    return _primitives(SHOOT, start, end, _columns(radius_m, radius_m, density_per_m), surface)


def blades(centre: ArrayLike, half_length: ArrayLike, half_width: ArrayLike, surface: Surface) -> Scene:
    """Flat ellipses, each given by its centre and two perpendicular half axes."""
    return _primitives(BLADE, centre, half_length, half_width, surface)


def triangles(first: ArrayLike, second: ArrayLike, third: ArrayLike, surface: Surface) -> Scene:
    """Triangles, each given by its corners."""
    return _primitives(TRIANGLE, first, second, third, surface)


def _columns(*values: ArrayLike) -> Floats:
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def _primitives(shape: int, a: ArrayLike, b: ArrayLike, c: ArrayLike, surface: Surface) -> Scene:
    geometry = np.stack(np.broadcast_arrays(np.atleast_2d(a), b, c), axis=1, dtype=np.float64)

    def each(values: ArrayLike, dtype: type) -> Array:
        return np.broadcast_to(np.asarray(values, dtype=dtype), len(geometry)).copy()

    return Scene(
        shape=each(shape, np.int8),
        geometry=geometry,
        material=each(surface.material, np.int8),
        reflectance=each(surface.reflectance, np.float64),
        relief_m=each(surface.relief_m, np.float64),
        plant=each(surface.plant, np.int32),
        organ=each(surface.organ, np.int32),
    )
