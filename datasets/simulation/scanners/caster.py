"""Casts beams from any origin in any direction, through a bounding volume hierarchy."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...machine import thread_count
from ..scene import Scene
from ..vectors import length

_BEAMS_PER_JOB = 8192
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SPREAD_BITS = sum(((np.arange(2**16) >> bit) & 1) << (3 * bit) for bit in range(16))


@dataclass(frozen=True, kw_only=True)
class Beam:
    """A footprint of diameter ``diameter_m + divergence_rad * range``, sampled by rays of equal power."""

    diameter_m: float = 0.0
    divergence_rad: float = 0.0
    rays: int = 1

    def pattern(self) -> Floats:
        """(rays, 2) positions that cover the unit disc evenly and have their mean at its centre."""
        ray = np.arange(self.rays)
        spiral = np.sqrt((ray + 0.5) / self.rays) * np.exp(1j * _GOLDEN_ANGLE * ray)
        spiral -= spiral.mean()
        spiral /= max(1.0, np.abs(spiral).max())
        return np.column_stack([spiral.real, spiral.imag])


@dataclass(frozen=True, eq=False)
class Hits:
    """The first hit of each ray of each beam, as (beams, rays) arrays.

    Attributes:
        range_m: Infinite for a miss.
        primitive: Row of the scene; -1 for a miss.
        cosine: Of the angle of incidence; 0 for a miss.
    """

    range_m: Floats
    primitive: Ints
    cosine: Floats


class Caster:
    """A scene made ready for many casts."""

    def __init__(self, scene: Scene) -> None:
        from .kernels import build_hierarchy

        if not len(scene):
            raise InputError("The scene is empty; give it at least one primitive.")
        low, high = scene.boxes()
        codes = _morton_codes(low + high)
        order = np.argsort(codes, kind="stable")
        links, boxes = np.empty((2 * len(scene), 2), np.int32), np.empty((2 * len(scene), 6))
        used = build_hierarchy(codes[order], low[order], high[order], links, boxes)
        self.scene = scene
        self.low, self.high = boxes[0, :3], boxes[0, 3:]
        self._hierarchy = (links[:used], boxes[:used], scene.shape[order], scene.geometry[order])
        self._scene_row = np.append(order, -1)

    def cast(
        self,
        origins: Floats,
        directions: Floats,
        beam: Beam,
        rng: np.random.Generator,
        depth_m: float = np.inf,
    ) -> Hits:
        """Casts (n, 3) unit directions from one origin, or from one each.

        Hits more than ``depth_m`` behind a beam's nearest count as misses, which saves searching for them.
        """

        from .kernels import trace_beams

        directions = np.ascontiguousarray(directions, dtype=np.float64)
        if not np.allclose(length(directions), 1):
            raise InputError("Ray directions must have length 1; normalise them first.")
        origins = np.array(np.broadcast_to(origins, directions.shape), dtype=np.float64, order="C")
        keys = rng.integers(2**62, size=len(directions))
        size = (len(directions), beam.rays)
        range_m, rows, cosine = np.full(size, np.inf), np.full(size, -1, np.int32), np.zeros(size)
        optics = (beam.pattern(), beam.diameter_m / 2, beam.divergence_rad / 2, float(depth_m))

        def trace(first: int) -> None:
            job = slice(first, first + _BEAMS_PER_JOB)
            beams, hits = (origins[job], directions[job], keys[job]), (range_m[job], rows[job], cosine[job])
            arguments = (*self._hierarchy, *beams, *optics, *hits)
            trace_beams(*arguments)

        # Plain threads compile faster than numba's own, and survive the fork of a DataLoader.
        with ThreadPoolExecutor(thread_count()) as pool:
            list(pool.map(trace, range(0, len(directions), _BEAMS_PER_JOB)))
        hidden = range_m > range_m.min(axis=1, keepdims=True) + depth_m
        range_m[hidden], rows[hidden], cosine[hidden] = np.inf, -1, 0.0
        return Hits(range_m, self._scene_row[rows], cosine)


def _morton_codes(xyz: Floats) -> Ints:
    xyz = xyz - xyz.min(axis=0)
    spread = np.take(_SPREAD_BITS, (xyz * ((2**16 - 1) / max(xyz.max(), 1e-9))).astype(np.int64))
    codes: Ints = spread[:, 0] | spread[:, 1] << 1 | spread[:, 2] << 2
    return codes
