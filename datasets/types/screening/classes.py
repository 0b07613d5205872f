"""Which points the LAS flags and classes keep out of every tree. Many files use the classes for other codes."""

from functools import cached_property

import numpy as np

from ...arrays import Array, Bools, Floats
from ..cloud import PointCloud
from ..las_classes import STRUCTURES, SURFACES, class_flag, classification_of, withheld_flag
from ..plan import cell_keys
from .underside import FEWEST_POINTS, underside

_BUILDING, _LEVEL_SURFACES = 6, (9, 11)
_SAMPLE_POINTS = 400_000
# Of the cloud's extent, seen from above. One low shrub is as smooth as ground, but not as wide.
_MIN_GROUND_EXTENT = 0.2
_CELL_M = 2.0
# What z spans within a cell: on water, a road or a patch of ground, and on a roof of 45 degrees.
_LEVEL_M, _SHEET_M = 0.75, 2.0
_FEWEST_ON_SHEET = 6
# Of a class's points in a cell. A bough over a roof gives fewer.
_LEAST_REACHING_SHARE = 1 / 4
_MOST_AMONG_VEGETATION = 2 / 3
# Wires and towers do run through crowns, but take few of the echoes.
_MOST_WIRE_SHARE = 0.1


class ClassScreen:
    """Follows a class of the LAS 1.4 table only if its points lie as that class would."""

    def __init__(self, cloud: PointCloud) -> None:
        self.cloud = cloud
        self.withheld = withheld_flag(cloud)
        self._classes = classification_of(cloud)
        counts = np.bincount(self._classes, minlength=256)
        self.counts = {code: int(counts[code]) for code in sorted(STRUCTURES | SURFACES) if counts[code]}

    @cached_property
    def has_ground_class(self) -> bool:
        """Ground runs under the whole cloud. Where class 2 keeps to one corner, it is some other code."""
        is_ground = class_flag(self.cloud, "ground")
        if is_ground is None or is_ground.sum() < 3:
            return False
        if len(self.cloud) < FEWEST_POINTS:
            return True
        # A lake or a road takes the place of the ground.
        level = [
            code for code in _LEVEL_SURFACES if code in self.counts and code not in self._uneven_surfaces
        ]
        ground = self._sample(is_ground | np.isin(self._classes, level) if level else is_ground)
        ground_m2, cloud_m2 = (_extent_m2(each) for each in (ground, self._sample(~self.withheld)))
        return ground_m2 >= _MIN_GROUND_EXTENT * cloud_m2 and underside(ground).is_ground

    @cached_property
    def holds_other_codes(self) -> bool:
        """Such as tree ids: then class 2, water or a road stands up like a tree."""
        return bool(self._uneven_surfaces) or not (self._spans_under(2, _LEVEL_M) or self.has_ground_class)

    @cached_property
    def doubted(self) -> list[int]:
        """The classes that should not be vegetation, and that are taken for it all the same."""
        if self.counts and self.holds_other_codes:
            return list(self.counts)
        return [code for code in self.counts if code in STRUCTURES and self._lies_like_vegetation(code)]

    @cached_property
    def excluded(self) -> Bools:
        """Withheld points, and those of the classes that are followed. Noise is not among them."""
        followed = np.zeros(256, bool)
        followed[[code for code in self.counts if code not in self.doubted]] = True
        return self.withheld | followed[self._classes] if followed.any() else self.withheld

    @cached_property
    def _uneven_surfaces(self) -> list[int]:
        return [
            code for code in _LEVEL_SURFACES if code in self.counts and not self._spans_under(code, _SHEET_M)
        ]

    @cached_property
    def _cell_keys(self) -> Array:
        return cell_keys(self.cloud.xyz, _CELL_M)

    def _sample(self, chosen: Bools) -> Floats:
        rows = np.flatnonzero(chosen)
        return self.cloud.xyz.take(rows[:: 1 + len(rows) // _SAMPLE_POINTS], axis=0)

    def _spans_under(self, code: int, limit_m: float) -> bool:
        """Whether the z of a class spans less than this, in the cell of its median point."""
        rows = np.flatnonzero((self._classes == code) & ~self.withheld)
        if not len(rows):
            return True
        cell = np.unique(cell_keys(self.cloud.xyz.take(rows, axis=0), _CELL_M), return_inverse=True)[1]
        z = self.cloud.xyz[rows, 2]
        return bool(np.median((_maxima(z, cell) + _maxima(-z, cell))[cell]) < limit_m)

    def _lies_like_vegetation(self, code: int) -> bool:
        """Like branches, or the upper layer of a canopy: deep, and mostly where vegetation reaches as high."""
        # Points of an overlapping strip (12) may be anything.
        is_vegetation = ~(np.isin(self._classes, [2, 7, 12, 18, *self.counts]) | self.withheld)
        is_few = self.counts[code] < _MOST_WIRE_SHARE * is_vegetation.sum()
        if is_few and code != _BUILDING:
            return False
        own = np.flatnonzero(self._classes == code)
        keys, cell = np.unique(self._cell_keys[own], return_inverse=True)
        if np.median(np.bincount(cell)[cell]) >= _FEWEST_ON_SHEET and self._spans_under(code, _SHEET_M):
            return False  # a roof, even if it is under trees
        near = np.flatnonzero(is_vegetation & np.isin(self._cell_keys, keys))
        z, sizes = self.cloud.xyz[:, 2], np.bincount(cell)
        near_cell = np.searchsorted(keys, self._cell_keys[near])
        reaches = z[near] >= (np.bincount(cell, z[own]) / sizes)[near_cell]
        is_among = np.bincount(near_cell[reaches], minlength=len(keys)) >= _LEAST_REACHING_SHARE * sizes
        return bool(is_among[cell].mean() > _MOST_AMONG_VEGETATION)


def usable_and_ground(cloud: PointCloud) -> tuple[Bools, Bools]:
    """For a method: the points that are neither noise nor excluded, and those of them that are ground.

    The harness gives flags. A cloud straight from a file has its classification instead.
    """
    screen = ClassScreen(cloud)
    noise, ground = (class_flag(cloud, name) for name in ("noise", "ground"))
    # No warning reaches such a caller, so a doubtful class is passed over.
    if "ground" not in cloud.fields and not screen.has_ground_class:
        ground = None
    if "noise" not in cloud.fields and noise is not None and screen.holds_other_codes:
        noise = None
    usable = ~screen.excluded if noise is None else ~(screen.excluded | noise)
    return usable, np.zeros(len(cloud), bool) if ground is None else ground & usable


def _maxima(values: Floats, cell: Array) -> Floats:
    maxima = np.full(cell.max() + 1, -np.inf)
    np.maximum.at(maxima, cell, values)
    return maxima


def _extent_m2(xyz: Floats) -> float:
    """Without the outermost few, which may be far outliers."""
    return float(np.prod([np.ptp(np.percentile(xyz[:, axis], [0.5, 99.5])) for axis in (0, 1)]))
