"""What a laser scanner or a ring of cameras makes of surfaces. Each gives points, and their rows in the input."""

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints
from ..forests.species import log_uniform
from ..vectors import perpendiculars
from .surfaces import headings

# In spacings of the input. Smaller pixels would see through a surface, between its points.
_PIXEL = 1.7
_DEPTH_TOLERANCE = 4.0


def laser_scan(
    xyz: Floats, spacing_m: float, stalk_radius_m: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """One to six stations, with range noise, imperfect registration, and mixed returns behind edges."""
    stations = int(rng.choice([1, 2, 3, 3, 4, 4, 5, 6]))
    noise_m = stalk_radius_m * log_uniform((0.02, 0.45), rng)
    mixed_share = log_uniform((0.0005, 0.03), rng)
    first = rng.uniform(0, 2 * np.pi)
    points, rows = [], []
    for station in range(stations):
        azimuth = first + 2 * np.pi * station / stations + rng.normal(0, 0.25)
        towards = headings(np.array(rng.uniform(1.0, 1.8)), azimuth)
        seen = np.flatnonzero(_visible(xyz, towards, spacing_m))
        seen = seen[rng.random(len(seen)) < rng.uniform(0.4, 1)]
        errors_m = rng.normal(0, noise_m, len(seen))
        errors_m -= (rng.random(len(seen)) < mixed_share) * rng.exponential(2 * stalk_radius_m, len(seen))
        points.append(xyz[seen] + np.outer(errors_m, towards) + rng.normal(0, 0.6 * noise_m, 3))
        rows.append(seen)
    return np.concatenate(points), np.concatenate(rows)


def photogrammetry(
    xyz: Floats, spacing_m: float, stalk_radius_m: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """What two cameras see, smoothed so that near surfaces fuse, and with holes where matching failed."""
    cameras = 8
    views = np.zeros(len(xyz), dtype=int)
    for camera in range(cameras):
        tilt = rng.uniform(0.8, 1.3) if camera % 2 else rng.uniform(1.3, 1.7)
        views += _visible(xyz, headings(np.array(tilt), 2 * np.pi * camera / cameras), spacing_m)
    rows = np.flatnonzero(views >= rng.integers(1, 3))
    rows = rows[_patchiness(xyz[rows], stalk_radius_m, rng) < rng.uniform(0.8, 3.5)]
    points = xyz[rows] + rng.normal(0, stalk_radius_m * log_uniform((0.02, 0.35), rng), (len(rows), 3))
    if rng.random() < 0.6:
        anchors = points[:: int(rng.integers(3, 9))]
        nearest = cKDTree(anchors).query(points, min(4, len(anchors)))[1].reshape(len(points), -1)
        points += rng.uniform(0.2, 0.7) * (anchors[nearest].mean(axis=1) - points)
    return points, rows


def thinned(xyz: Floats, count: int, rng: np.random.Generator) -> Ints:
    """About ``count`` rows: at random, or one in each cube of a grid, as published sets mostly are."""
    rows = rng.permutation(len(xyz))
    if rng.random() < 0.3 or len(xyz) <= count:
        return rows[:count]
    shuffled = xyz[rows] - xyz.min(axis=0)
    cube_m = float(np.ptp(xyz[:, 2])) / 200
    for _ in range(3):
        cells = (shuffled / cube_m).astype(np.int64) @ [1 << 40, 1 << 20, 1]
        kept = np.unique(cells, return_index=True)[1]
        cube_m *= (len(kept) / count) ** 0.55
    return rows[np.sort(kept)[:count]]


def _visible(xyz: Floats, towards: Floats, spacing_m: float) -> Bools:
    (right,), (up,) = perpendiculars(towards[None])
    u, v, depth = np.array([right, up, -towards], dtype=np.float32) @ xyz.T / np.float32(spacing_m)
    column, row = ((u - u.min()) / _PIXEL).astype(np.int64), ((v - v.min()) / _PIXEL).astype(np.int64)
    pixel = row * (column.max() + 1) + column
    nearest = np.full(pixel.max() + 1, np.inf, dtype=np.float32)
    np.minimum.at(nearest, pixel, depth)
    seen: Bools = depth <= nearest[pixel] + _DEPTH_TOLERANCE
    return seen


def _patchiness(xyz: Floats, stalk_radius_m: float, rng: np.random.Generator) -> Floats:
    """A smooth random field of unit variance."""
    waves = rng.normal(0, 1 / (stalk_radius_m * log_uniform((1, 8), rng)), (3, 6)).astype(np.float32)
    field: Floats = np.sin(xyz @ waves + rng.uniform(0, 2 * np.pi, 6).astype(np.float32)).sum(axis=1) / 3**0.5
    return field
