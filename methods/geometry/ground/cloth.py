"""Cloth simulation (Zhang et al. 2016, doi:10.3390/rs8060501), through its authors' library."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from .cells import lowest_per_cell, tiles
from .surface import heights_above_ground

_CELL_M = 1.0
_RIGIDNESS = 2
_THRESHOLD_M = 0.5
_TILE_M, _MARGIN_M = 80.0, 10.0
_TREND_CELL_M = 5.0
_PIT_NEIGHBOURS, _PIT_DEPTH_M = 24, 2.0
_STDOUT = 1
_stdout_lock = threading.Lock()


@reusable
def cloth_ground(xyz: Floats) -> Bools:
    """Which points are ground: those within 0.5 m of a cloth pressed against the cloud from below.

    The cloth meets only the lowest point of each cell, tile by tile, with the tile's slope taken out. Its
    cost and result then depend neither on the order of the points nor on how far the cloud reaches.
    """
    from threadpoolctl import threadpool_limits

    if not len(xyz):
        return np.zeros(0, bool)
    floor = lowest_per_cell(xyz, _CELL_M)
    floor = floor[~_pits(xyz[floor])]
    touched = np.zeros(len(xyz), bool)
    _load_library()
    # The library's threads race to move neighbouring particles, so only one thread is repeatable.
    with threadpool_limits(1):
        for own, near in tiles(xyz[floor], _TILE_M, _MARGIN_M):
            gap_m = _gaps_to_cloth(_levelled(xyz[floor[near]]))
            touched[floor[own]] = gap_m[np.searchsorted(near, own)] < _THRESHOLD_M
    if not touched.any():
        touched[floor[xyz[floor, 2].argmin()]] = True
    return np.asarray((np.abs(heights_above_ground(xyz, touched)[0]) < _THRESHOLD_M) | touched)


def _pits(floor: Floats) -> Bools:
    """False echoes from under the ground, on which the cloth would hang: far below nearly all around."""
    from scipy.spatial import KDTree

    if len(floor) <= _PIT_NEIGHBOURS:
        return np.zeros(len(floor), bool)
    distance_m, near = KDTree(floor[:, :2]).query(floor[:, :2], range(2, _PIT_NEIGHBOURS + 2))
    # A neighbour bears a point out if a slope of 45 degrees would nearly lead down to it.
    supports = floor[near, 2] - floor[:, 2:] < _PIT_DEPTH_M + distance_m
    # A lone echo from the ground under a closed canopy looks the same, but has its like further off.
    suspects = np.flatnonzero(supports.sum(axis=1) < 2)
    distance_m, near = KDTree(floor[:, :2]).query(floor[suspects, :2], min(len(floor), 400))
    supports = floor[near, 2] - floor[suspects, 2:] < _PIT_DEPTH_M + 0.1 * distance_m
    pits = np.zeros(len(floor), bool)
    pits[suspects] = supports.sum(axis=1) < 4
    return pits if not pits.all() else ~pits


def _levelled(floor: Floats) -> Floats:
    """The points less a plane fitted to their underside. A cloth bridges steep ground instead of following it."""
    floor = floor - floor.min(axis=0)
    design = np.column_stack([floor[:, :2], np.ones(len(floor))])
    level: Floats = floor.copy()
    for _ in range(2):
        low = lowest_per_cell(level, _TREND_CELL_M)
        if len(low) < 4:
            break
        weight = np.ones(len(low))
        for _ in range(10):
            plane = np.linalg.lstsq(design[low] * weight[:, None], floor[low, 2] * weight, rcond=None)[0]
            weight = 1 / np.sqrt(np.maximum(np.abs(floor[low, 2] - design[low] @ plane), 0.3))
        level[:, 2] = floor[:, 2] - design @ plane
    return level


def _gaps_to_cloth(floor: Floats) -> Floats:
    import CSF

    simulation = CSF.CSF()
    simulation.params.cloth_resolution = _CELL_M
    simulation.params.rigidness = _RIGIDNESS
    simulation.params.bSloopSmooth = True
    simulation.setPointCloud(np.ascontiguousarray(floor))
    with _silenced():
        nodes = np.array(simulation.do_cloth_export()).reshape(-1, 3)
    columns = np.count_nonzero(nodes[:, 1] == nodes[0, 1])
    cloth = Terrain(z=nodes[:, 2].reshape(-1, columns), corner_xy=tuple(nodes[0, :2]), cell_m=_CELL_M)
    return np.asarray(np.abs(floor[:, 2] - cloth.z_at(floor)))


def _load_library() -> None:
    """Threads can be limited only in a library that is already loaded."""
    import CSF  # noqa: F401


@contextmanager
def _silenced() -> Iterator[None]:
    """The library prints its progress from C++, past ``sys.stdout``."""
    with _stdout_lock, Path(os.devnull).open("wb") as nowhere:
        saved = os.dup(_STDOUT)
        os.dup2(nowhere.fileno(), _STDOUT)
        try:
            yield
        finally:
            os.dup2(saved, _STDOUT)
            os.close(saved)
