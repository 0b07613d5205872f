"""What a laser scanner or a ring of cameras makes of surfaces. Each gives points, and their rows in the input."""

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ..forests.species import log_uniform
from ..vectors import perpendiculars
from .surfaces import Scattered, headings

# In spacings of the input. Smaller pixels would see through a surface, between its points.
_PIXEL = 1.7
_DEPTH_TOLERANCE = 4.0
_MOST_SWELLING_M = 0.003


def laser_scan(surfaces: Scattered, stalk_radius_m: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """One to six stations, with range noise, imperfect registration, and mixed returns behind edges."""
    stations = int(rng.choice([1, 1, 1, 2, 3, 3, 4, 4, 5, 6]))
    noise_m = stalk_radius_m * log_uniform((0.015, 0.4), rng)
    mixed_share = log_uniform((0.0005, 0.03), rng)
    # A beam of some width takes the range of a stalk's edge partly from its front, which flattens it.
    flattening_m = stalk_radius_m * rng.uniform(0, 0.6)
    first = rng.uniform(0, 2 * np.pi)
    points, rows = [], []
    for station in range(stations):
        azimuth = first + 2 * np.pi * station / stations + rng.normal(0, 0.25)
        towards = headings(np.array(rng.uniform(1.0, 1.8)), azimuth)
        facing = _facing(surfaces, towards)
        seen = np.flatnonzero(rng.random(len(facing)) < facing)
        errors_m = (
            rng.normal(0, noise_m, len(seen)) + flattening_m * (1 - facing[seen]) * surfaces.closed[seen]
        )
        errors_m -= (rng.random(len(seen)) < mixed_share) * rng.exponential(2 * stalk_radius_m, len(seen))
        points.append(surfaces.xyz[seen] + np.outer(errors_m, towards) + rng.normal(0, 0.6 * noise_m, 3))
        rows.append(seen)
    return np.concatenate(points), np.concatenate(rows)


def photogrammetry(
    surfaces: Scattered, stalk_radius_m: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """What a ring of cameras sees: thin organs swollen, near ones fused, and holes where matching failed."""
    cameras = 8
    views = np.zeros(len(surfaces.xyz), dtype=int)
    for camera in range(cameras):
        tilt = rng.uniform(0.8, 1.3) if camera % 2 else rng.uniform(1.3, 1.7)
        views += _facing(surfaces, headings(np.array(tilt), 2 * np.pi * camera / cameras)) > 0
    rows = np.flatnonzero(views >= rng.integers(1, 3))
    rows = rows[_patchiness(surfaces.xyz[rows], stalk_radius_m, rng) < rng.uniform(0.8, 3.5)]
    swelling_m = min(stalk_radius_m, _MOST_SWELLING_M) * max(rng.uniform(-0.5, 0.8), 0)
    points = surfaces.xyz[rows] + swelling_m * surfaces.normals[rows]
    points += rng.normal(0, stalk_radius_m * log_uniform((0.02, 0.3), rng), points.shape)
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


def _facing(surfaces: Scattered, towards: Floats) -> Floats:
    """The cosine of each point's incidence, and 0 or less where it is hidden."""
    (right,), (up,) = perpendiculars(towards[None])
    u, v, depth = (
        np.array([right, up, -towards], dtype=np.float32) @ surfaces.xyz.T / np.float32(surfaces.spacing_m)
    )
    column, row = ((u - u.min()) / _PIXEL).astype(np.int64), ((v - v.min()) / _PIXEL).astype(np.int64)
    pixel = row * (column.max() + 1) + column
    nearest = np.full(pixel.max() + 1, np.inf, dtype=np.float32)
    np.minimum.at(nearest, pixel, depth)
    cosines = surfaces.normals @ towards.astype(np.float32)
    is_visible = depth <= nearest[pixel] + _DEPTH_TOLERANCE
    return np.asarray(np.where(surfaces.closed, cosines, np.abs(cosines)) * is_visible)


def _patchiness(xyz: Floats, stalk_radius_m: float, rng: np.random.Generator) -> Floats:
    """A smooth random field of unit variance."""
    waves = rng.normal(0, 1 / (stalk_radius_m * log_uniform((1, 8), rng)), (3, 6)).astype(np.float32)
    field: Floats = np.sin(xyz @ waves + rng.uniform(0, 2 * np.pi, 6).astype(np.float32)).sum(axis=1) / 3**0.5
    return field
