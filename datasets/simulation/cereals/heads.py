"""Spikes, panicles, tassels and cobs, each for an upright stalk that passes through the origin."""

import numpy as np

from ...arrays import Floats
from .surfaces import headings, tube, walked

_ALONG = np.linspace(0, 1, 22)
_BRANCH = np.linspace(0, 1, 7)
_AWN_RADIUS_M = 0.0002


def spike(
    length_m: float, radius_m: float, stalk_radius_m: float, awns: int, rng: np.random.Generator
) -> list[Floats]:
    """A knobbly spindle, which may nod."""
    azimuth = rng.uniform(0, 2 * np.pi)
    forward = headings(rng.exponential(0.2) * _ALONG, azimuth)
    axis = walked(np.zeros(3), forward, _ALONG * length_m)
    swelling = np.minimum(_ALONG / rng.uniform(0.1, 0.5), 1) ** 0.8
    tapering = (1 - _ALONG ** rng.uniform(3, 14)) ** 0.6
    radii_m = (stalk_radius_m + (radius_m - stalk_radius_m) * swelling) * tapering
    grid = tube(axis, radii_m, flatness=rng.uniform(0.55, 1), azimuth=rng.uniform(0, np.pi))
    grid += rng.normal(0, rng.uniform(0.02, 0.14), grid.shape) * radii_m[:, None, None]
    grid[:, -1] = grid[:, 0]
    bristles = []
    for row in rng.integers(3, len(_ALONG), awns):
        start = grid[row, rng.integers(grid.shape[1])]
        end = start + rng.uniform(0.3, 0.8) * length_m * (forward[row] + rng.normal(0, 0.17, 3))
        bristles.append(tube(np.array([start, end]), np.full(2, _AWN_RADIUS_M)))
    return [grid, *bristles]


def branched_head(
    length_m: float, radius_m: float, *, nodding: bool, rng: np.random.Generator
) -> list[Floats]:
    """A panicle nods and keeps its branches close. A tassel stands, and spreads them."""
    azimuth = rng.uniform(0, 2 * np.pi)
    tilts = rng.uniform(0.2, 2.4 if nodding else 0.3) * _ALONG**1.3
    forward = headings(tilts, azimuth)
    axis = walked(np.zeros(3), forward, _ALONG * length_m)
    grids = [tube(axis, np.full(len(axis), radius_m))]
    spread = rng.uniform(0.08, 0.35) if nodding else rng.uniform(0.2, 0.9)
    for row in rng.integers(1, 15 if nodding else 9, rng.integers(3, 15)):
        sag = np.outer(_BRANCH**2, [0, 0, -rng.uniform(0, 0.8)])
        directions = forward[row] + rng.normal(0, spread, 3) * (1, 1, 0.3) + sag
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        branch = walked(axis[row], directions, _BRANCH * length_m * rng.uniform(0.25, 0.6))
        grids.append(tube(branch, np.full(len(branch), 0.75 * radius_m)))
    return grids


def cob(stalk_radius_m: float, azimuth: float, rng: np.random.Generator) -> Floats:
    """An ear of maize in its husk, in the axil of the leaf that points to ``azimuth``."""
    tilts = np.radians(rng.uniform(7, 32)) * np.minimum(0.3 + 2 * _ALONG, 1)
    start = 0.6 * stalk_radius_m * headings(np.array(np.pi / 2), azimuth)
    axis = walked(start, headings(tilts, azimuth), _ALONG * rng.uniform(0.18, 0.42))
    profile = np.sin(np.pi * (0.06 + 0.92 * _ALONG) ** rng.uniform(0.8, 1.2)) ** rng.uniform(0.6, 1)
    return tube(
        axis, rng.uniform(0.014, 0.036) * profile, flatness=rng.uniform(0.8, 1), azimuth=azimuth + 1.5
    )
