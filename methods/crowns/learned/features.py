"""What the judge knows of a segment: its shape, how well its votes agree, and its place among the scales."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from .proposals import REACHES, Proposals, Scale, places_of
from .rasters import POINT_RADIUS_M

FEATURES = (
    "log_points", "log_points_per_m2", "log_filling", "log_radius_m", "log_top_m", "elongation", "mean_level",
    "level_spread", "exposure", "certainty", "in_tree", "log_vote_spread", "vote_height_spread",
    "log_radius_over_voted", "log_top_over_voted", "vote_off_centre", "reach", "largest_part_share",
    "largest_finest_part_share", "share_of_coarser", "share_of_second_coarser", "share_of_coarsest",
    "radii_from_edge",
)  # fmt: skip

# Fewer points are no evidence of a tree.
_FEWEST_POINTS = 3
_FAR_FROM_EDGE_RADII = 1.0
_STRIP_M = 0.1
# These stay in the cache.
_ROWS_AT_ONCE = 4096


def describe(proposals: Proposals, scan: Floats) -> list[tuple[Ints, Floats]]:
    """For each scale, the segments that are worth judging and their (n, FEATURES). ``scan`` is every point."""
    scales, edges = proposals.scales, _edges_of(scan)
    described: list[tuple[Ints, Floats]] = []
    finer = largest_finest = proposals.seeds[:, 0].copy()
    every_weights = [scale.column("weight").copy() for scale in scales]
    for level, scale in enumerate(scales):
        weights = every_weights[level]
        largest, largest_finest = _largest(finer, scale), _largest(largest_finest, scale)
        rows: Ints = np.flatnonzero(scale.column("count") >= _FEWEST_POINTS)
        holder = rows
        coarser = [weights[rows]]
        for above in range(level + 1, len(scales)):
            holder = scales[above].segment_of_finer.take(holder)
            coarser.append(every_weights[above].take(holder))
        shares = [weights[rows] / coarser[min(steps, len(coarser) - 1)] for steps in (1, 2, len(scales))]
        parts = [part[rows] / weights[rows] for part in (largest, largest_finest)]
        features = np.empty((len(FEATURES), len(rows)), np.float32)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            batch = slice(start, start + _ROWS_AT_ONCE)
            judged = scale._replace(totals=np.asfortranarray(scale.totals.take(rows[batch], axis=0)))
            features[:, batch] = [
                *_own_features(judged),
                np.full(len(judged.totals), REACHES[level]),
                *(each[batch] for each in (*parts, *shares)),
                _radii_from_edge(places_of(judged.totals), edges),
            ]
        described.append((rows, features.T))
        finer = weights
    return described


def _edges_of(scan: Floats) -> Floats:
    """(k, 3) the sides of the convex hull from above, as outward normals and offsets. A line has none."""
    from scipy.spatial import ConvexHull, QhullError

    strip, y = ((scan[:, 0] - scan[:, 0].min()) / _STRIP_M).astype(np.int64), scan[:, 1].copy()
    if strip.max() < len(scan):  # only the ends of each strip matter
        low, high = np.full(strip.max() + 1, np.inf), np.full(strip.max() + 1, -np.inf)
        np.minimum.at(low, strip, y)
        np.maximum.at(high, strip, y)
        scan = scan[(y == low[strip]) | (y == high[strip])]
    try:
        return np.asarray(ConvexHull(scan[:, :2]).equations)
    except QhullError:
        return np.empty((0, 3))


def _radii_from_edge(places: Floats, edges: Floats) -> Floats:
    """A sliver at the scan's edge is of a tree that stands beyond it."""
    x, y, radii_m = np.ascontiguousarray(places[:, :3].T)
    inside_m = _FAR_FROM_EDGE_RADII * radii_m
    for normal_x, normal_y, offset_m in edges:
        inside_m = np.minimum(inside_m, -offset_m - normal_x * x - normal_y * y)
    return np.asarray(inside_m / radii_m)


def _largest(finer_weights: Floats, scale: Scale) -> Floats:
    largest = np.zeros(len(scale.totals))
    np.maximum.at(largest, scale.segment_of_finer, finer_weights)
    return largest


def _own_features(scale: Scale) -> list[Floats]:
    count, weight, top_m = scale.column("count"), scale.column("weight"), scale.column("top")

    def mean(name: str) -> Floats:
        return scale.column(name) / (weight if name.startswith("vote") else count)

    def spread(variance: Floats) -> Floats:
        return np.asarray(np.sqrt(variance.clip(min=0)))

    vote_x, vote_y, voted_radius_m, voted_log_height = places_of(scale.totals).T
    x, y, height_m = mean("x"), mean("y"), mean("height")
    xx, yy, xy = mean("xx") - x**2, mean("yy") - y**2, mean("xy") - x * y
    radius_m = spread(2 * (xx + yy) + POINT_RADIUS_M**2)
    return [
        np.log(count.clip(max=5000)),
        np.log(mean("density").clip(max=200)),
        np.log(count / (mean("density") * np.pi * voted_radius_m**2)),
        np.log(radius_m),
        np.log(top_m + 1),
        2 * np.hypot(xx - yy, 2 * xy) / radius_m**2,
        height_m / top_m,
        spread(mean("height_square") - height_m**2) / top_m,
        mean("exposure"),
        mean("certainty"),
        mean("in_tree"),
        np.log(0.02 + spread(mean("vote_square") - vote_x**2 - vote_y**2) / voted_radius_m),
        spread(mean("vote_log_height_square") - voted_log_height**2),
        np.log(radius_m / voted_radius_m),
        np.log(top_m + 1) - voted_log_height,
        np.hypot(vote_x - x, vote_y - y) / voted_radius_m,
    ]
