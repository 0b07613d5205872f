"""Finds each point of a sample among the points that another tool wrote."""

import numpy as np

from .. import Frame, InputError
from ..arrays import Floats, Ints

UNMATCHED = -1

# A coordinate that is rounded by exactly the tolerance must still pass.
_SLACK_M = 1e-6
# In a dense cloud many points find a partner by chance, whatever the frames.
_LEAST_MATCHED_SHARE = 0.9
_MOST_ROUNDS = 8
_PROBES = 2000


def match_rows(cloud: Floats, written: Floats, tolerance_m: float) -> Ints:
    """The row of ``written`` for each point of ``cloud``, no farther than the tolerance along any axis.

    A row answers for one point, so a dropped point cannot borrow its neighbour's. Exact duplicates share one.
    """
    from scipy.spatial import KDTree

    reach_m = tolerance_m + _SLACK_M
    if len(cloud) == len(written) and (np.abs(cloud - written) <= reach_m).all():
        return np.arange(len(cloud))
    rows = np.full(len(cloud), UNMATCHED)
    waiting, free = np.arange(len(cloud)), np.arange(len(written))
    for _ in range(_MOST_ROUNDS):
        if not len(waiting) or not len(free):
            break
        points, taken, reachable = _nearest_first(cloud[waiting], written[free], reach_m)
        rows[waiting[points]] = free[taken]
        waiting, free = waiting[np.setdiff1d(reachable, points)], np.delete(free, taken)
    left, matched = np.flatnonzero(rows == UNMATCHED), np.flatnonzero(rows != UNMATCHED)
    if len(left) and len(matched):
        # If nothing was dropped, a leftover only lost a tie between two rounded positions.
        radius_m = reach_m if len(written) >= len(cloud) else _SLACK_M / 100
        places = written[rows[matched]] if len(written) >= len(cloud) else cloud[matched]
        distances_m, nearest = KDTree(places).query(cloud[left], p=np.inf, distance_upper_bound=radius_m)
        near = np.isfinite(distances_m)
        rows[left[near]] = rows[matched[nearest[near]]]
    return rows


def _nearest_first(cloud: Floats, written: Floats, reach_m: float) -> tuple[Ints, Ints, Ints]:
    """Each written position gives its rows to the nearest of the points that are nearest to it.

    Returns those points, their rows, and all points that have any position within reach.
    """
    from scipy.spatial import KDTree

    by_place = np.lexsort(written.T)
    starts = np.flatnonzero(np.r_[True, np.diff(written[by_place], axis=0).any(axis=1)])
    counts = np.diff(starts, append=len(written))
    distances_m, place = KDTree(written[by_place[starts]]).query(
        cloud, p=np.inf, distance_upper_bound=reach_m
    )
    reachable = np.flatnonzero(np.isfinite(distances_m))
    # Ties go by position and not by row, since references are often sorted by class.
    queue = reachable[np.lexsort((*cloud[reachable].T, distances_m[reachable], place[reachable]))]
    place = place[queue]
    rank = np.arange(len(queue)) - np.searchsorted(place, place)
    served = rank < counts[place]
    return queue[served], by_place[starts[place[served]] + rank[served]], reachable


def require_same_frame(cloud: Floats, written: Floats, rows: Ints, frame: Frame, source: str) -> None:
    matched, possible = int((rows != UNMATCHED).sum()), min(len(cloud), len(written))
    if matched < _LEAST_MATCHED_SHARE * possible:
        raise InputError(
            f"Only {matched:,} of {possible:,} points of {source} lie on the sample's. "
            f"{offset_advice(cloud, written, frame, _measured_shift(cloud, written))} If its z is height above "
            "ground, set format.normalized=true; if it is coarsely rounded, raise format.tolerance_m."
        )


def offset_advice(cloud: Floats, written: Floats, frame: Frame, shift_m: Floats) -> str:
    """``shift_m`` takes the written points to the cloud's. It is told in the result's own units and axes."""
    ends = frame.to_source([np.zeros(3), np.pad(shift_m, (0, 3 - len(shift_m)))])
    offset = ",".join(
        np.format_float_positional(each + 0.0, trim="-") for each in (ends[1] - ends[0]).round(4)
    )
    spans = [" x ".join(f"{side:.2f}" for side in np.ptp(each, axis=0)) for each in (written, cloud)]
    return (
        f"It spans {spans[0]} m and the sample {spans[1]} m, and the measured offset is [{offset}]. "
        "Add that to format.offset, or check format.units and format.up."
    )


def _measured_shift(cloud: Floats, written: Floats) -> Floats:
    """The best of a few guesses, each refined by nearest points, since dropped points mislead any one of them."""
    from scipy.spatial import KDTree

    tree, probes = KDTree(cloud), written[:: max(1, len(written) // _PROBES)]
    shifts = [measure(cloud, axis=0) - measure(written, axis=0) for measure in (np.mean, np.min, np.max)]
    for shift in shifts:
        for _ in range(_MOST_ROUNDS):
            shift += np.median(cloud[tree.query(probes + shift)[1]] - probes - shift, axis=0)
    return np.asarray(min(shifts, key=lambda shift: np.median(tree.query(probes + shift)[0])))
