"""The centre of a projected cluster, from two rounds of perpendicular bisectors (eq. 4 to 6)."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled, linked

_DRAWS_PER_POINT = 16
_MOST_DRAWS = 1024
_SMALLEST_SINE = 0.25  # bisectors that cross at under 14 degrees count as parallel
_RELIABLE_SHARE = 0.8  # of the greatest weight
# In standard deviations of the cluster. The centre of a third of a circle lies at 5.5.
_FARTHEST_EXPECTED = 6.0
_FARTHEST_CANDIDATE = 2.0


def bisector_centres(xy: Floats, starts: Ints, sigma_m: float, seed: int) -> Floats:
    """(m, 2) centres. Cluster ``i`` is ``xy[starts[i]:starts[i + 1]]``."""
    # One table of draws serves all clusters, so no centre depends on the clusters before it.
    draws = np.random.default_rng(seed).random((_MOST_DRAWS, 4))
    centres: Floats = _centres(np.ascontiguousarray(xy), starts, float(sigma_m), draws)
    return centres


@compiled()
def _centres(xy: Floats, starts: Ints, sigma_m: float, draws: Floats) -> Floats:
    centres = np.empty((len(starts) - 1, 2))
    for cluster in range(len(centres)):
        points = xy[starts[cluster] : starts[cluster + 1]]
        own_draws = draws[: _DRAWS_PER_POINT * len(points)]
        expected = _crossings(points, own_draws, _FARTHEST_EXPECTED)
        reliable = _reliable(expected, sigma_m)
        candidates = _crossings(reliable, own_draws, _FARTHEST_CANDIDATE)
        centres[cluster, 0], centres[cluster, 1] = _centroid(candidates)
    return centres


@linked()
def _centroid(points: Floats) -> tuple[float, float]:
    return points[:, 0].mean(), points[:, 1].mean()


@linked()
def _crossings(points: Floats, draws: Floats, farthest: float) -> Floats:
    """Where the bisectors of two drawn pairs cross. Points in a line give no crossing, and stand in for them."""
    x, y = _centroid(points)
    xx = xy = yy = 0.0
    for row in range(len(points)):
        dx, dy = points[row, 0] - x, points[row, 1] - y
        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    limit = farthest**2 * (xx * yy - xy * xy) / len(points)
    crossings, count = np.empty((len(draws), 2)), 0
    for draw in range(len(draws)):
        ax, ay, a = _bisector(points, draws[draw, 0], draws[draw, 1], x, y)
        bx, by, b = _bisector(points, draws[draw, 2], draws[draw, 3], x, y)
        cross = ax * by - ay * bx
        if cross**2 <= _SMALLEST_SINE**2 * (ax * ax + ay * ay) * (bx * bx + by * by):
            continue
        dx, dy = (a * by - b * ay) / cross, (b * ax - a * bx) / cross
        if yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy <= limit:
            crossings[count, 0], crossings[count, 1] = x + dx, y + dy
            count += 1
    return crossings[:count] if count else points


@linked()
def _bisector(points: Floats, first: float, second: float, x: float, y: float) -> tuple[float, float, float]:
    """The line ``nx * dx + ny * dy = c``, where dx and dy are offsets from (x, y)."""
    p, q = int(first * len(points)), int(second * len(points))
    nx, ny = points[q, 0] - points[p, 0], points[q, 1] - points[p, 1]
    return nx, ny, nx * (points[p, 0] + nx / 2 - x) + ny * (points[p, 1] + ny / 2 - y)


@linked()
def _reliable(expected: Floats, sigma_m: float) -> Floats:
    count = min(len(expected), _MOST_DRAWS)  # more only where the points stand in for crossings
    weights, greatest = np.ones(count), 0.0
    for i in range(count):
        for j in range(i + 1, count):
            squared = (expected[i, 0] - expected[j, 0]) ** 2 + (expected[i, 1] - expected[j, 1]) ** 2
            if squared < (5 * sigma_m) ** 2:
                weight = np.exp(-squared / (2 * sigma_m**2))
                weights[i] += weight
                weights[j] += weight
        greatest = max(greatest, weights[i])
    reliable, kept = np.empty((count, 2)), 0
    for i in range(count):
        if weights[i] >= _RELIABLE_SHARE * greatest:
            reliable[kept, 0], reliable[kept, 1] = expected[i, 0], expected[i, 1]
            kept += 1
    return reliable[:kept]
