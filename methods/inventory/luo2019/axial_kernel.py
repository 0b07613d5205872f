"""The test of step 2, compiled: do the points in a small cylinder spread evenly along it?"""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.compiling.kernel import compiled, linked
from ...geometry.cpu.kernels import in_threads

_BINS = 5
_MOST_VARIATION = 0.6  # standard deviation of the bins' counts over their mean
_LEAST_ALIGNED = 0.5
_CENTRES_PER_BATCH = 1024


def on_even_cylinders(
    points: Floats, directions: Floats, is_centre: Bools, height_m: float, radius_m: float, angle_deg: float
) -> Bools:
    """The points that lie in the evenly filled cylinder of some centre and share its direction."""
    cell_m = 2 * radius_m
    points = points - points.min(axis=0)
    cells = (points[:, :2] / cell_m).astype(np.int64)
    keys = (cells[:, 0] << 32) + cells[:, 1]
    order = np.lexsort((points[:, 2], keys))
    columns, starts = np.unique(keys[order], return_index=True)
    starts = np.append(starts, len(points))
    xyz, directions = np.ascontiguousarray(points[order].T), directions[order].astype(np.float32)
    centres, cosine = np.flatnonzero(is_centre[order]), float(np.cos(np.radians(angle_deg)))
    # Threads only ever set marks, so their order does not matter.
    marks = np.zeros(len(points), bool)

    def mark(start: int, stop: int) -> None:
        _mark(xyz, directions, centres[start:stop], columns, starts, height_m / 2, radius_m, cosine, marks)

    in_threads(mark, len(centres), _CENTRES_PER_BATCH)
    is_stem = np.empty(len(points), bool)
    is_stem[order] = marks
    return is_stem


@compiled(nogil=True)
def _mark(
    xyz: Floats,
    directions: Floats,
    centres: Ints,
    columns: Ints,
    starts: Ints,
    half_m: float,
    radius_m: float,
    cosine: float,
    marks: Bools,
) -> None:
    bins, aligned = np.empty(_BINS), np.empty(len(marks), np.int32)
    for centre in centres:
        found = _gather(xyz, directions, centre, columns, starts, half_m, radius_m, cosine, bins, aligned)
        total, squares, least = 0.0, 0.0, np.inf
        for count in bins:
            total, squares, least = total + count, squares + count * count, min(least, count)
        is_even = least > 0 and _BINS * squares <= (1 + _MOST_VARIATION**2) * total * total
        if is_even and found >= _LEAST_ALIGNED * total:
            for i in range(found):
                marks[aligned[i]] = True


@linked()
def _gather(
    xyz: Floats,
    directions: Floats,
    centre: int,
    columns: Ints,
    starts: Ints,
    half_m: float,
    radius_m: float,
    cosine: float,
    bins: Floats,
    aligned: Ints,
) -> int:
    """Counts one cylinder's points into ``bins``, lists those with its direction, and returns how many have it."""
    x, y, z = xyz[0, centre], xyz[1, centre], xyz[2, centre]
    a, b, c = directions[centre, 0], directions[centre, 1], directions[centre, 2]
    cell_m, found = 2 * radius_m, 0
    reach_x, reach_y = abs(a) * half_m + radius_m, abs(b) * half_m + radius_m
    reach_z = abs(c) * half_m + radius_m
    for i in range(_BINS):
        bins[i] = 0
    for row in range(int(max(x - reach_x, 0) / cell_m), int((x + reach_x) / cell_m) + 1):
        column = _first_from(columns, 0, len(columns), (row << 32) + int(max(y - reach_y, 0) / cell_m))
        while column < len(columns) and columns[column] <= (row << 32) + int((y + reach_y) / cell_m):
            for i in range(
                _first_from(xyz[2], starts[column], starts[column + 1], z - reach_z), starts[column + 1]
            ):
                u, v, w = xyz[0, i] - x, xyz[1, i] - y, xyz[2, i] - z
                if w > reach_z:
                    break
                along = u * a + v * b + w * c
                if abs(along) < half_m and u * u + v * v + w * w - along * along <= radius_m * radius_m:
                    bins[min(int((along + half_m) / (2 * half_m) * _BINS), _BINS - 1)] += 1
                    if abs(directions[i, 0] * a + directions[i, 1] * b + directions[i, 2] * c) >= cosine:
                        aligned[found] = i
                        found += 1
            column += 1
    return found


@linked()
def _first_from(rising: Floats | Ints, low: int, high: int, value: float) -> int:
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
