"""Finds points that lie far from all the rest, such as echoes from the sky."""

import numpy as np

from ....datasets.arrays import Bools, Floats

# No more than this share of the points, at either end of an axis, counts as stray.
_MAX_SHARE = 0.005
# No tree has a bare trunk this long, however wide its tile.
_MAX_VERTICAL_GAP_M = 100.0


def far_outliers(xyz: Floats, among: Bools | None = None) -> Bools:
    """The few points beyond a gap, along x, y or z, that is wider than the rest of the cloud is large."""
    far = np.zeros(len(xyz), dtype=bool)
    if among is not None and not among.all():
        far[among] = far_outliers(xyz.compress(among, axis=0))
        return far
    tail = int(len(xyz) * _MAX_SHARE)
    if not tail:
        return far
    ends = [_ends(values, tail) for values in xyz.T]
    size_m = max(highest[0] - lowest[0] for lowest, highest in ends)
    if not size_m:
        return far
    gaps_m = (size_m, size_m, min(size_m, _MAX_VERTICAL_GAP_M))
    for values, (lowest, highest), gap_m in zip(xyz.T, ends, gaps_m, strict=True):
        low, high = _last_before_gap(lowest, gap_m), _last_before_gap(highest, gap_m)
        if low > lowest[-1] or high < highest[-1]:
            far |= (values < low) | (values > high)
    return far


def _ends(values: Floats, tail: int) -> tuple[Floats, Floats]:
    """The lowest and the highest values, each from the inside outwards."""
    # numpy partitions at one place with vector instructions, and at two without.
    parted = values.copy()
    parted.partition(tail)
    lowest = np.sort(parted[: tail + 1])[::-1]
    parted.partition(len(values) - 1 - tail)
    return lowest, np.sort(parted[-tail - 1 :])


def _last_before_gap(outwards: Floats, gap_m: float) -> float:
    gaps = np.flatnonzero(np.abs(np.diff(outwards)) > gap_m)
    return float(outwards[gaps[0] if len(gaps) else -1])
