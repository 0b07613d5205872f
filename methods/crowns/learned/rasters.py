"""What the network sees of a piece of a scan: images from above, and a few numbers for each point."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Array, Bools, Floats, Ints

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
_CELLS_AT_ONCE = 4096


class View(NamedTuple):
    """``images`` is (rows, columns, CHANNELS). The heights are the greatest in a cell, within one and within two."""

    images: Floats
    top_m: Floats
    near_m: Floats
    ceiling_m: Floats
    points_per_cell: Floats


def cells_of(points: Floats, shape: tuple[int, int]) -> Ints:
    row, column = ((points[:, axis] / CELL_M).astype(np.int32).clip(max=shape[axis] - 1) for axis in (0, 1))
    return np.asarray(row.astype(np.int64) * shape[1] + column)


def view_of(points: Floats, shape: tuple[int, int]) -> View:
    """``points`` is (n, 4): x and y from the grid's corner, elevation, and height above the ground."""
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
        return np.asarray(
            _mean_in_square(image * weight, size) / _mean_in_square(weight, size).clip(min=1e-3)
        )

    # Shape is taken from elevations, since heights distort a crown on a slope.
    surface_m = top_m + terrain_m
    near_m = _over_square(np.maximum, top_m, 3)
    ceiling_m = _over_square(np.maximum, near_m, 3)
    roof_m = around(near_m + terrain_m, 9)
    per_cell = around(count, 13).clip(min=0.05)
    share = heights_m / ceiling_m.take(cells).clip(min=GROUND_M)
    layer = sum((share > np.float64(floor)).view(np.uint8) for floor in _LAYER_FLOORS) + np.uint8(1)
    layer *= heights_m >= GROUND_M
    counts = np.zeros((len(_LAYER_FLOORS) + 2, *shape), np.float32)
    np.add.at(counts.ravel(), layer * np.int64(count.size) + cells, np.ones(len(cells), np.float32))
    counts /= per_cell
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
        *np.sqrt(counts, out=counts),
    ]
    return View(_interleaved(channels, covered), top_m, near_m, ceiling_m, per_cell)


def point_features(view: View, points: Floats, cells: Ints) -> Floats:
    """(n, POINT_FEATURES): where each point lies in its cell, and under the canopy."""
    heights_m = points[:, 3]
    under_top_m, ceiling_m = view.top_m.ravel()[cells] - heights_m, view.ceiling_m.ravel()[cells]
    columns = [
        *((along - np.floor(along)) * 2 - 1 for along in points[:, :2].T / CELL_M),
        np.log1p(heights_m) / 2,
        _squashed(under_top_m, 1.5),
        _squashed(ceiling_m - heights_m, 5.0),
        heights_m / ceiling_m * 2 - 1,
        np.log((ceiling_m + 2) / (heights_m + 2)),
        np.exp(-heights_m / 1.5) * 2,
    ]
    return np.stack(columns, axis=1, dtype=np.float32)


def _filled(images: Floats, known: Bools) -> tuple[Floats, Bools]:
    images = images.astype(np.float32)
    for _ in range(_FILLING_ROUNDS):
        share = _mean_in_square(known.astype(np.float32), 3)
        reached = share > 0.05
        means = _mean_in_square(images, 3) / share.clip(min=0.05)
        images, known = np.where(known, images, means * reached), reached
    images[0] = images[0].clip(min=0)
    return images, known


def _over_square(reduction: np.ufunc, images: Floats, size: int) -> Floats:
    """Over ``size`` by ``size`` cells, with zeros beyond the edge. Several times as fast as scipy's filters."""
    rows, columns = images.shape[-2:]
    padded = np.zeros((*images.shape[:-2], rows + size - 1, columns + size - 1), images.dtype)
    padded[..., size // 2 : size // 2 + rows, size // 2 : size // 2 + columns] = images
    across = padded[..., :columns].copy()
    for shift in range(1, size):
        reduction(across, padded[..., shift : shift + columns], out=across)
    result = across[..., :rows, :].copy()
    for shift in range(1, size):
        reduction(result, across[..., shift : shift + rows, :], out=result)
    return result


def _mean_in_square(images: Floats, size: int) -> Floats:
    return _over_square(np.add, images, size) / size**2


def _interleaved(channels: list[Array], covered: Bools) -> Floats:
    """(rows, columns, channels), and 0 where not ``covered``. A strip at a time stays in the cache."""
    images = np.empty((*covered.shape, len(channels)), np.float32)
    rows_at_once = 1 + _CELLS_AT_ONCE // covered.shape[1]
    for start in range(0, len(covered), rows_at_once):
        strip = slice(start, start + rows_at_once)
        planes = np.array([channel[strip] for channel in channels], np.float32) * covered[strip]
        images[strip] = planes.transpose(1, 2, 0)
    return images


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
