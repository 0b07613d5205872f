"""The lowest points of a cloud, and whether they lie like ground."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..plan import cell_keys

# Fewer points show no form.
FEWEST_POINTS = 500

_POINTS_PER_CELL = 40
_CELL_COUNTS = (25, 400)
# Real ground bends by 0.13 cell widths or less from cell to cell; the underside of most canopies by more than 0.2.
_MAX_GROUND_ROUGHNESS = 0.18
_MIN_GROUND_COVER = 0.55
# No plant is this long and flat: the range of z, and its range about a plane, as shares of the length.
_SHORTEST_LANDSCAPE_M, _MAX_RELIEF, _MAX_RELIEF_ON_SLOPE = 60.0, 0.2, 0.05
_RESOLVED_COVER = 0.8
# Under a closed canopy only wider cells all hold an echo from the ground. In cells wider than this, the underside
# of a canopy is as smooth. A lone crown covers less of its box.
_WIDEST_RETRIED_CELL_M, _CLOSED_COVER = 6.0, 0.9
_MOST_HALVINGS = 16
_RELIEF_POINTS = 5000


@dataclass(frozen=True)
class Underside:
    """The lowest point in each cell of a coarse grid.

    Attributes:
        roughness: The median second difference of their heights, in cell widths.
        cover: The share of cells that hold a point: in the box, or beside such a cell if the cloud is a landscape.
        floor_m: For each point, the lowest z in its cell.
    """

    roughness: float
    cover: float
    floor_m: Floats

    @property
    def is_wide(self) -> bool:
        return self.cover >= _MIN_GROUND_COVER

    @property
    def is_ground(self) -> bool:
        return self.roughness <= _MAX_GROUND_ROUGHNESS and self.is_wide


def underside(xyz: Floats, *, may_be_hidden: bool = True) -> Underside:
    """With ``may_be_hidden``, ground that few echoes reach is looked for too."""
    low, high = np.transpose([np.percentile(xyz[:, axis], [0.5, 99.5]) for axis in (0, 1)])
    cell_count = np.clip(len(xyz) / _POINTS_PER_CELL, *_CELL_COUNTS)
    cell_m = max(np.sqrt(np.prod(high - low) / cell_count), (high - low).max() / cell_count, 1e-9)
    boxed = _over_box(xyz, low, high, cell_m)
    wider_m = min(2 * cell_m, _WIDEST_RETRIED_CELL_M)
    is_closed = may_be_hidden and not boxed.is_ground and boxed.cover >= _CLOSED_COVER
    if is_closed and cell_m < wider_m <= np.sqrt(np.prod(high - low) / _CELL_COUNTS[0]):
        wider = _over_box(xyz, low, high, wider_m)
        return wider if wider.is_ground else boxed
    if boxed.is_ground or boxed.cover >= _RESOLVED_COVER or not _is_landscape(xyz, (high - low).max()):
        return boxed
    spread = _over_occupied_cells(xyz, cell_m)
    return spread if spread is not None and spread.is_ground else boxed


def _over_box(xyz: Floats, low: Floats, high: Floats, cell_m: float) -> Underside:
    cells = tuple(
        ((np.clip(xyz[:, axis], low[axis], high[axis]) - low[axis]) / cell_m).astype(int) for axis in (0, 1)
    )
    shape = [indices.max() + 1 for indices in cells]
    cell = np.ravel_multi_index(cells, shape)
    lowest = _lowest_z(xyz, cell, shape[0] * shape[1])
    bends = np.concatenate([np.diff(lowest.reshape(shape), 2, axis).ravel() for axis in (0, 1)])
    return Underside(_roughness(bends, cell_m), float(np.isfinite(lowest).mean()), lowest[cell])


def _over_occupied_cells(xyz: Floats, cell_m: float) -> Underside | None:
    """In the widest cells of which most lie among others."""
    found = None
    for _ in range(_MOST_HALVINGS):
        keys, cell = np.unique(cell_keys(xyz, cell_m), return_inverse=True)
        if len(xyz) < len(keys) * _POINTS_PER_CELL / 2:
            break
        lowest = _lowest_z(xyz, cell, len(keys))
        wanted = keys + np.array([[-1], [1], [-1 << 32], [1 << 32]])
        beside = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        beside_z = np.where(keys[beside] == wanted, lowest[beside], np.nan)
        bends = beside_z[::2] + beside_z[1::2] - 2 * lowest
        found = Underside(_roughness(bends, cell_m), float(np.isfinite(beside_z).mean()), lowest[cell])
        if found.cover >= _RESOLVED_COVER:
            break
        cell_m /= 2
    return found


def _lowest_z(xyz: Floats, cell: Ints, cell_count: int) -> Floats:
    lowest = np.full(cell_count, np.inf)
    np.minimum.at(lowest, cell, xyz[:, 2])
    return np.where(np.isfinite(lowest), lowest, np.nan)


def _roughness(bends_m: Floats, cell_m: float) -> float:
    bends_m = np.abs(bends_m[np.isfinite(bends_m)])
    return float(np.median(bends_m) / cell_m) if len(bends_m) else np.inf


def _is_landscape(xyz: Floats, length_m: float) -> bool:
    """Such as plots far apart, or a corridor, whose box is mostly empty."""
    points = xyz[:: 1 + len(xyz) // _RELIEF_POINTS]
    points = points - points.mean(axis=0)
    plane_z = points[:, :2] @ np.linalg.lstsq(points[:, :2], points[:, 2], rcond=None)[0]
    relief, on_slope = (np.ptp(np.percentile(z, [0.5, 99.5])) for z in (points[:, 2], points[:, 2] - plane_z))
    is_flat = relief < _MAX_RELIEF * length_m or on_slope < _MAX_RELIEF_ON_SLOPE * length_m
    return bool(length_m >= _SHORTEST_LANDSCAPE_M and is_flat)
