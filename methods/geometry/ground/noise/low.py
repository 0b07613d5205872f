"""Echoes from under the ground, on which every ground filter would hang.

A lone echo from the ground under a closed canopy is as isolated as a false one. What tells them apart is that
the false one has the ground above it. Points of small isolated clusters are called loose here, the others firm.
"""

import numpy as np

from .....datasets.arrays import Bools, Floats, Ints
from ....reuse import reusable
from ..cells import lowest_per_cell, occupied_cells
from .clusters import LooseClusters, loose_clusters
from .sheets import FIRM, Floor, sheets_at

# Wide enough to keep open ground in one piece.
_LEAST_GAP_M, _GAP_SPACINGS = 0.8, 2.5
# A scan from the ground shows it so sharply that shallower echoes stand out. They would move breast height.
TERRESTRIAL_DEPTH_M = 0.4
_POINTS_PER_CELL, _CELL_RANGE_M = 40, (1.0, 6.0)
# Multiples of that cell. Narrow cells mostly miss the noise, and wide ones mostly hold an echo from the ground.
_SEARCHING_CELLS, _CONFIRMING_CELLS = (0.5, 1, 2, 3), (2, 3)
_MOST_ROUNDS = 6
_UNDERGROWTH_M = 3.0
# It takes more to overrule a class.
_LEAST_CLASSIFIED_DEPTH_M = 2.0


@reusable
def low_noise(xyz: Floats, least_depth_m: float = 1.0) -> Bools:
    """Single points and small isolated clusters that lie at least so deep under the ground."""
    loose = _loose_at_bottom(xyz, _LEAST_GAP_M * min(least_depth_m, 1))
    if not len(loose.rows):
        return np.zeros(len(xyz), bool)
    search = _Search(xyz, loose, least_depth_m)
    search.peel(1, firm_only=True)
    for times in _SEARCHING_CELLS:
        search.peel(times)
    return loose.mask(search.is_noise, len(xyz))


class _Search:
    """Marks loose clusters as noise. The ground shows ever better as they are peeled off it."""

    def __init__(self, xyz: Floats, loose: LooseClusters, least_depth_m: float) -> None:
        self.least_depth_m = least_depth_m
        self.cell_m = float(
            np.clip(np.sqrt(_POINTS_PER_CELL / np.median(loose.points_per_m2)), *_CELL_RANGE_M)
        )
        self.centres = _centres(xyz[loose.rows], loose.cluster)
        self.is_noise = np.zeros(len(self.centres), bool)
        firm, tops_z = _lows_and_tops(np.delete(xyz, loose.rows, axis=0), min(_SEARCHING_CELLS) * self.cell_m)
        self.points = np.vstack([firm, xyz[loose.rows]])
        self.tops_z = np.append(tops_z, xyz[loose.rows, 2])
        self.owner = np.append(np.full(len(firm), FIRM), loose.cluster)

    def peel(self, times: float, *, firm_only: bool = False) -> None:
        is_settled = self.is_noise.copy()
        for _ in range(1 if firm_only else _MOST_ROUNDS):
            floor = self._floor(times, firm_only=firm_only)
            suspects = np.arange(len(is_settled)) if firm_only else np.setdiff1d(floor.owner, FIRM)
            suspects = suspects[~is_settled[suspects]]
            over = sheets_at(self.centres[suspects], suspects, floor, self.least_depth_m)
            is_settled[suspects[over.covers | over.bears]] = True
            # A rough sheet may be a canopy, with little standing on it, or undergrowth.
            may_be_foliage = ~over.is_bare & (
                (over.tallest_m < over.depth_m) | (over.depth_m < _UNDERGROWTH_M)
            )
            doubtful = suspects[over.covers & may_be_foliage]
            found = np.setdiff1d(suspects[over.covers], self._on_ground(doubtful))
            if not len(found):
                break
            self.is_noise[found] = True

    def _on_ground(self, clusters: Ints) -> Ints:
        """Those on a sheet of their own, and all if the cloud is too small to show one."""
        is_on = np.zeros(len(clusters), bool)
        for times in _CONFIRMING_CELLS if len(clusters) else ():
            under = sheets_at(self.centres[clusters], clusters, self._floor(times), self.least_depth_m)
            is_on |= under.bears | np.isnan(under.depth_m)
        return clusters[is_on]

    def _floor(self, times: float, *, firm_only: bool = False) -> Floor:
        left = np.flatnonzero((self.owner == FIRM) | (~self.is_noise[self.owner] & (not firm_only)))
        points, cell_m = self.points[left], times * self.cell_m
        lows = left[lowest_per_cell(points, cell_m)]
        return Floor(
            self.points[lows], self.owner[lows], _cell_maxima(points, self.tops_z[left], cell_m), cell_m
        )


def without_low_noise(
    xyz: Floats, is_ground: Bools, least_depth_m: float = _LEAST_CLASSIFIED_DEPTH_M
) -> Bools:
    """A ground class less the false echoes that its classifier took for ground."""
    sound = is_ground.copy()
    sound[is_ground] = ~low_noise(xyz.compress(is_ground, axis=0), least_depth_m)
    return sound


def loose_underneath(xyz: Floats) -> Bools:
    """For a cloud without ground: the small isolated clusters that lie lower than all the rest."""
    loose = _loose_at_bottom(xyz, _LEAST_GAP_M)
    if len(loose.rows) in (0, len(xyz)):
        return np.zeros(len(xyz), bool)
    return loose.mask(loose.each(np.maximum, xyz[loose.rows, 2]) < loose.surface_z.min(), len(xyz))


def _loose_at_bottom(xyz: Floats, least_gap_m: float) -> LooseClusters:
    return loose_clusters(xyz, on_top=False, least_gap_m=least_gap_m, gap_spacings=_GAP_SPACINGS)


def _centres(xyz: Floats, cluster: Ints) -> Floats:
    order = np.lexsort(xyz.T)  # so that the sums round alike in whatever order the points come
    sums = [np.bincount(cluster[order], each) for each in xyz[order].T]
    return np.column_stack(sums) / np.bincount(cluster)[:, None]


def _lows_and_tops(xyz: Floats, cell_m: float) -> tuple[Floats, Floats]:
    return xyz[lowest_per_cell(xyz, cell_m)], _cell_maxima(xyz, xyz[:, 2], cell_m)


def _cell_maxima(xy: Floats, values: Floats, cell_m: float) -> Floats:
    keys, cell = occupied_cells(xy, cell_m)
    maxima = np.full(len(keys), -np.inf)
    np.maximum.at(maxima, cell, values)
    return maxima
