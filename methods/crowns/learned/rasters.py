"""What the network sees of a piece of a scan: images from above, and a few numbers for each point."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints

CELL_M = 0.5
# Lower points cannot be told from the ground.
GROUND_M = 0.25
# Even a single point stands for this much crown.
POINT_RADIUS_M = 0.35

# The lower bounds of the layers, as shares of the height of the canopy nearby. They show what lies under a peak.
_LAYER_FLOORS = (0.2, 0.45, 0.68, 0.83, 0.93)
CHANNELS = 11 + len(_LAYER_FLOORS)
POINT_FEATURES = 8

# Gaps between pulses are closed by a cell from each side, this many times.
_FILLING_ROUNDS = 2
# A denser scan shows nothing more in cells of this size.
_DENSEST_PER_CELL = 40.0


class View(NamedTuple):
    """``images`` is (rows, columns, CHANNELS). The heights are the greatest in a cell, within one and within two."""

    images: Floats
    top_m: Floats
    near_m: Floats
    ceiling_m: Floats
    points_per_cell: Floats


def cells_of(points: Floats, shape: tuple[int, int]) -> Ints:
    row, column = (points[:, :2] / CELL_M).astype(np.int64).T
    return np.asarray(row.clip(max=shape[0] - 1) * shape[1] + column.clip(max=shape[1] - 1))


def view_of(points: Floats, shape: tuple[int, int]) -> View:
    """``points`` is (n, 4): x and y from the grid's corner, elevation, and height above the ground."""
    from scipy.ndimage import maximum_filter, uniform_filter

    cells, heights_m = cells_of(points, shape), points[:, 3].clip(min=0)
    count = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(np.float32)
    highest_m = np.zeros(count.size, heights_m.dtype)
    np.maximum.at(highest_m, cells, heights_m)
    terrain_m = np.bincount(cells, points[:, 2] - heights_m, count.size).reshape(shape) / count.clip(min=1)
    # Elevations count from the piece's own ground, so that float32 holds them.
    terrain_m -= terrain_m[count > 0].mean() * (count > 0) if len(points) else 0
    (top_m, terrain_m), covered = _filled(np.stack([highest_m.reshape(shape), terrain_m]), count > 0)

    def around(image: Floats, size: int) -> Floats:
        weight = covered.astype(np.float32)
        total = uniform_filter(image * weight, size, mode="constant")
        return np.asarray(total / uniform_filter(weight, size, mode="constant").clip(min=1e-3))

    # Shape is taken from elevations, since heights distort a crown on a slope.
    surface_m = top_m + terrain_m
    near_m, ceiling_m = maximum_filter(top_m, 3), maximum_filter(top_m, 5)
    roof_m = around(near_m + terrain_m, 9)
    per_cell = around(count, 13).clip(min=0.05)
    layer = np.searchsorted(_LAYER_FLOORS, heights_m / ceiling_m.ravel()[cells].clip(min=GROUND_M)) + 1
    layer[heights_m < GROUND_M] = 0
    layers = len(_LAYER_FLOORS) + 2
    counts = np.bincount(layer * count.size + cells, minlength=layers * count.size).astype(np.float32)
    channels = [
        count > 0,
        covered,
        np.log(per_cell.clip(max=_DENSEST_PER_CELL)) / 2,
        top_m / 15,
        np.log1p(top_m) / 2,
        _squashed(near_m - top_m, 1.0),
        _rise_over_neighbours_m(surface_m, covered),
        _squashed(near_m + terrain_m - roof_m, 1.0),
        _squashed(surface_m - roof_m, 4.0),
        *np.sqrt(counts.reshape(layers, *shape) / per_cell),
    ]
    images = np.stack(channels, axis=-1, dtype=np.float32) * covered[..., None]
    return View(images, top_m, near_m, ceiling_m, per_cell)


def point_features(view: View, points: Floats, cells: Ints) -> Floats:
    """(n, POINT_FEATURES): where each point lies in its cell, and under the canopy."""
    heights_m = points[:, 3]
    under_top_m, ceiling_m = view.top_m.ravel()[cells] - heights_m, view.ceiling_m.ravel()[cells]
    columns = [
        *(points[:, :2] / CELL_M % 1 * 2 - 1).T,
        np.log1p(heights_m) / 2,
        _squashed(under_top_m, 1.5),
        _squashed(ceiling_m - heights_m, 5.0),
        heights_m / ceiling_m * 2 - 1,
        np.log((ceiling_m + 2) / (heights_m + 2)),
        np.exp(-heights_m / 1.5) * 2,
    ]
    return np.stack(columns, axis=1, dtype=np.float32)


def _filled(images: Floats, known: Bools) -> tuple[Floats, Bools]:
    from scipy.ndimage import uniform_filter

    images = images.astype(np.float32)
    for _ in range(_FILLING_ROUNDS):
        share = uniform_filter(known.astype(np.float32), 3, mode="constant")
        reached = share > 0.05
        means = uniform_filter(images, (1, 3, 3), mode="constant") / share.clip(min=0.05)
        images, known = np.where(known, images, means * reached), reached
    images[0] = images[0].clip(min=0)
    return images, known


def _rise_over_neighbours_m(surface_m: Floats, covered: Bools) -> Floats:
    """Each difference is bounded, or a pulse that went deep would hide the shape of the crown round it."""
    rise_m = np.zeros_like(surface_m)
    for ahead, behind in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        step_m = (surface_m[ahead] - surface_m[behind]).clip(-1, 1) * (covered[ahead] & covered[behind]) / 2
        rise_m[ahead] += step_m
        rise_m[behind] -= step_m
    return rise_m


def _squashed(length_m: Floats, half_m: float) -> Floats:
    return np.asarray(2 * length_m / (half_m + np.abs(length_m)))
