"""Circle fits to (n, 2) points. Each returns ``(x, y, radius_m)``, all NaN where no circle fits."""

from functools import lru_cache

import numpy as np

from ...datasets.arrays import Floats, Ints
from ...datasets.compiling.kernel import compiled

Circle = tuple[float, float, float]

_WIDEST_COVERED_GAP = np.pi / 6


def algebraic_circle(xy: Floats) -> Circle:
    """Linear least squares (Kasa). It needs no start, but shrinks on short, noisy arcs."""
    circle: Circle = _algebraic(_plane(xy))
    return circle


def geometric_circle(xy: Floats, start: Circle | None = None, *, band_m: float = np.inf) -> Circle:
    """Least squares of distances, with Tukey weights that fall to zero ``band_m`` from the circle."""
    xy = _plane(xy)
    x, y, radius_m = _algebraic(xy) if start is None else start
    circle: Circle = _geometric(xy, float(x), float(y), float(radius_m), float(band_m))
    return circle


def ransac_circle(
    xy: Floats,
    band_m: float,
    *,
    min_radius_m: float = 0.0,
    max_radius_m: float = np.inf,
    trials: int = 200,
    inside_penalty: float = 0.0,
    seed: int = 0,
) -> Circle:
    """Of circles through three random points, the one with the most and closest points within ``band_m``.

    It is not refined. Each point further inside costs ``inside_penalty`` perfect points, since stems are opaque.
    """
    xy = _plane(xy)
    if len(xy) < 3:
        return np.nan, np.nan, np.nan
    triples = _triples(len(xy), trials, seed)
    circle: Circle = _ransac(
        xy, triples, float(band_m), float(min_radius_m), float(max_radius_m), float(inside_penalty)
    )
    return circle


def circle_residuals_m(xy: Floats, circle: Circle) -> Floats:
    """Each point's distance from the circle, positive outside."""
    return np.asarray(np.hypot(xy[:, 0] - circle[0], xy[:, 1] - circle[1]) - circle[2])


def arc_covered(xy: Floats, circle: Circle) -> float:
    """The share of the circumference that the points cover, 0 to 1. Gaps of up to 30 degrees count as covered."""
    if len(xy) < 2 or not np.isfinite(circle[2]):
        return 0.0
    angles = np.sort(np.arctan2(xy[:, 1] - circle[1], xy[:, 0] - circle[0]))
    gaps = angles[1:] - angles[:-1]
    closing = angles[0] + 2 * np.pi - angles[-1]
    unseen = gaps @ (gaps > _WIDEST_COVERED_GAP) + closing * (closing > _WIDEST_COVERED_GAP)
    return max(0.0, float(1 - unseen / (2 * np.pi)))


@lru_cache(maxsize=2048)
def _triples(count: int, trials: int, seed: int) -> Ints:
    """Seeding a generator takes longer than a small fit."""
    return np.random.default_rng(seed).integers(count, size=(trials, 3))


def _plane(xy: Floats) -> Floats:
    return np.array(np.asarray(xy)[:, :2], dtype=np.float64, order="C")


@compiled()
def _algebraic(xy: Floats) -> Circle:
    n = len(xy)
    if n < 3:
        return np.nan, np.nan, np.nan
    x0 = y0 = uu = uv = vv = uq = vq = 0.0
    for i in range(n):
        x0 += xy[i, 0] / n
        y0 += xy[i, 1] / n
    for i in range(n):
        u, v = xy[i, 0] - x0, xy[i, 1] - y0
        uu += u * u
        uv += u * v
        vv += v * v
        uq += u * (u * u + v * v)
        vq += v * (u * u + v * v)
    determinant = uu * vv - uv * uv
    if determinant <= 1e-12 * (uu + vv) ** 2:
        return np.nan, np.nan, np.nan
    a, b = (uq * vv - vq * uv) / (2 * determinant), (vq * uu - uq * uv) / (2 * determinant)
    return x0 + a, y0 + b, np.sqrt(a * a + b * b + (uu + vv) / n)


@compiled()
def _geometric(xy: Floats, x: float, y: float, radius_m: float, band_m: float) -> Circle:
    for _ in range(30):
        total = c = s = e = cc = cs = ss = ce = se = 0.0
        for i in range(len(xy)):
            u, v = xy[i, 0] - x, xy[i, 1] - y
            distance = np.sqrt(u * u + v * v)
            error = distance - radius_m
            if distance > 0 and abs(error) < band_m:
                weight = (1 - (error / band_m) ** 2) ** 2
                u, v = u / distance, v / distance
                total += weight
                c, s, e = c + weight * u, s + weight * v, e + weight * error
                cc, cs, ss = cc + weight * u * u, cs + weight * u * v, ss + weight * v * v
                ce, se = ce + weight * u * error, se + weight * v * error
        if total == 0:
            return np.nan, np.nan, np.nan
        # Gauss-Newton, with the radius eliminated.
        cc, cs, ss = cc - c * c / total, cs - c * s / total, ss - s * s / total
        ce, se = ce - c * e / total, se - s * e / total
        determinant = cc * ss - cs * cs
        if determinant <= 1e-12 * total * total:
            return np.nan, np.nan, np.nan
        dx, dy = (ce * ss - se * cs) / determinant, (se * cc - ce * cs) / determinant
        x, y, radius_m = x + dx, y + dy, radius_m + (e - c * dx - s * dy) / total
        if abs(dx) + abs(dy) < 1e-6:
            break
    return (x, y, radius_m) if radius_m > 0 else (np.nan, np.nan, np.nan)


@compiled(nogil=True, error_model="numpy")
def _ransac(
    xy: Floats,
    triples: Ints,
    band_m: float,
    min_radius_m: float,
    max_radius_m: float,
    inside_penalty: float,
) -> Circle:
    best, best_score, gains = (np.nan, np.nan, np.nan), 0.0, np.empty(len(xy))
    for trial in range(len(triples)):
        a, b, c = triples[trial, 0], triples[trial, 1], triples[trial, 2]
        bx, by, cx, cy = xy[b, 0] - xy[a, 0], xy[b, 1] - xy[a, 1], xy[c, 0] - xy[a, 0], xy[c, 1] - xy[a, 1]
        determinant = 2 * (bx * cy - by * cx)
        if determinant == 0:
            continue
        u = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / determinant
        v = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / determinant
        x, y, radius_m = xy[a, 0] + u, xy[a, 1] + v, np.sqrt(u * u + v * v)
        if not min_radius_m <= radius_m <= max_radius_m:
            continue
        # Apart from the sum, this loop compiles to vector instructions.
        for i in range(len(xy)):
            du, dv = xy[i, 0] - x, xy[i, 1] - y
            error = (np.sqrt(du * du + dv * dv) - radius_m) / band_m
            gain = 1 - error * error
            gains[i] = -inside_penalty if error < -1 else gain if gain > 0 else 0.0
        score = 0.0
        for i in range(len(xy)):
            score += gains[i]
        if score > best_score:
            best, best_score = (x, y, radius_m), score
    return best
