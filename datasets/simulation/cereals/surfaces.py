"""Organs as grids of vertices, and points spread evenly over them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...types.stalks import Organ
from ..vectors import length, unit

_SIDES = 10


class Surface(NamedTuple):
    """``grid`` is (rows, columns, 3). ``stalk`` is the id of its stalk, or 0. A ``closed`` one is a tube."""

    grid: Floats
    organ: Organ
    stalk: int = 0
    closed: bool = False


class Scattered(NamedTuple):
    """Points on surfaces. ``owner`` is the grid of each, and a ``closed`` one is seen only from outside."""

    xyz: Floats
    normals: Floats
    closed: Bools
    owner: Ints
    spacing_m: float


def headings(tilts: Floats, azimuths: Floats | float) -> Floats:
    """Unit vectors at these angles from the vertical, in radians."""
    return np.stack(
        [np.sin(tilts) * np.cos(azimuths), np.sin(tilts) * np.sin(azimuths), np.cos(tilts)], axis=-1
    )


def walked(start: Floats, directions: Floats, along_m: Floats) -> Floats:
    """The curve that has these directions at these distances from ``start``."""
    steps = (directions[1:] + directions[:-1]) / 2 * np.diff(along_m)[:, None]
    curve: Floats = start + np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    return curve


def tube(axis: Floats, radii_m: Floats, *, flatness: float = 1.0, azimuth: float = 0.0) -> Floats:
    """An elliptical tube: wide towards ``azimuth``, and ``flatness`` times that across."""
    forward = unit(np.gradient(axis, axis=0))
    across = unit(np.cross(forward, [np.cos(azimuth), np.sin(azimuth), 0.01]))
    around = np.linspace(0, 2 * np.pi, _SIDES + 1)[:, None]
    ring = np.cos(around) * np.cross(across, forward)[:, None] + flatness * np.sin(around) * across[:, None]
    grid: Floats = axis[:, None] + radii_m[:, None, None] * ring
    return grid


def scatter(
    grids: Sequence[Floats], closed: Sequence[bool], count: int, rng: np.random.Generator
) -> Scattered:
    """``count`` points. A ``closed`` grid is a tube; of any other, each point lies on one face or the other."""
    a, b, c, d = (
        np.concatenate([grid[rows, columns].reshape(-1, 3) for grid in grids], dtype=np.float32)
        for rows in (slice(None, -1), slice(1, None))
        for columns in (slice(None, -1), slice(1, None))
    )
    outward = np.cross(d - a, c - b)
    areas_m2 = length(outward).astype(float) / 2
    owner = np.repeat(np.arange(len(grids)), [(grid.shape[0] - 1) * (grid.shape[1] - 1) for grid in grids])
    cell = np.repeat(np.arange(len(a)), rng.multinomial(count, areas_m2 / areas_m2.sum()))
    u, v = rng.random((2, count, 1), dtype=np.float32)
    xyz = a[cell] + u * (b - a)[cell] + v * ((c - a)[cell] + u * (a - b - c + d)[cell])
    is_closed, normals = np.array(closed)[owner[cell]], unit(outward)[cell]
    normals[~is_closed & (rng.random(count) < 0.5)] *= -1
    return Scattered(xyz, normals, is_closed, owner[cell], float(np.sqrt(areas_m2.sum() / count)))
