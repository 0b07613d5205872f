"""A scanner on a tripod, set up at several stations."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints
from .caster import Caster
from .sensor import Returns, Sensor

_PILOT_BEAMS = 2000
_BEAMS_PER_BATCH = 500_000
# A station's tilt error moves a point at this range about as far as its position error does.
_REGISTRATION_LEVER_M = 20.0


@dataclass(frozen=True, kw_only=True)
class TerrestrialScanner:
    """Sweeps a regular grid of azimuth and elevation from each station.

    Attributes:
        registration_error_m: Standard deviation, on each axis, of the error in a station's position.
    """

    sensor: Sensor
    angular_step_deg: float
    registration_error_m: float = 0.0

    def scan(
        self, caster: Caster, stations: Floats, rng: np.random.Generator, points: int | None = None
    ) -> Returns:
        """The merged scans from (s, 3) stations, thinned at random to ``points`` if they hold more.

        Beams that thinning would drop are not cast, so a fine grid costs no more than a coarse one.
        """
        step = np.radians(self.angular_step_deg)
        grids = [_Grid.covering(caster.low, caster.high, station, step) for station in stations]
        share = 1.0 if points is None else min(1.0, 1.08 * points / self._full_count(caster, grids, rng))
        while True:
            returns = Returns.joined([self._sweep(caster, grid, share, rng) for grid in grids])
            if points is not None and len(returns) >= points:
                return returns.select_points(np.sort(rng.choice(len(returns), points, replace=False)))
            if points is None or share == 1:
                return returns
            share = min(1.0, 1.1 * share * (points + 1) / (len(returns) + 1))

    def _full_count(self, caster: Caster, grids: list["_Grid"], rng: np.random.Generator) -> float:
        """Estimates how many points the whole grids would give."""
        count = 1.0
        for grid in grids:
            directions = grid.directions(rng.integers(grid.size, size=_PILOT_BEAMS))
            count += (
                len(self.sensor.measure(caster, grid.station, directions, rng)) * grid.size / _PILOT_BEAMS
            )
        return count

    def _sweep(self, caster: Caster, grid: "_Grid", share: float, rng: np.random.Generator) -> Returns:
        batches, last = [], -1
        batch_size = min(_BEAMS_PER_BATCH, int(1.1 * share * grid.size) + 100)
        while last < grid.size:
            # Geometric gaps keep each cell with probability `share`, without listing the cells.
            cells = last + np.cumsum(rng.geometric(share, batch_size))
            last = cells[-1]
            directions = grid.directions(cells[cells < grid.size])
            batches.append(self.sensor.measure(caster, grid.station, directions, rng))
        returns = Returns.joined(batches)
        shift, tilt = rng.normal(0, self.registration_error_m, (2, 3))
        error = shift + np.cross(tilt / _REGISTRATION_LEVER_M, returns.xyz - grid.station)
        return replace(returns, xyz=returns.xyz + error)


@dataclass(frozen=True)
class _Grid:
    """The part of a station's sweep that can reach the scene. Angles are in radians."""

    station: Floats
    step: float
    azimuth: float
    elevation: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, low: Floats, high: Floats, station: Floats, step: float) -> "_Grid":
        low, high = low - station, high - station
        corners = np.array([complex(x, y) for x, y in itertools.product(*np.stack([low, high]).T[:2])])
        nearest, farthest = np.hypot(*np.clip(0, low, high)[:2]), np.abs(corners).max()
        left, right = -np.pi, np.pi
        if nearest > 0:
            azimuths = np.angle(corners.mean()) + np.angle(corners / corners.mean())
            left, right = azimuths.min(), azimuths.max()
        elevations = np.arctan2([[low[2]], [high[2]]], [nearest, farthest])
        columns, rows = int((right - left) / step) + 1, int(np.ptp(elevations) / step) + 1
        return cls(station, step, left, elevations.min(), columns, rows)

    @property
    def size(self) -> int:
        return self.columns * self.rows

    def directions(self, cells: Ints) -> Floats:
        column, row = np.divmod(cells, self.rows)
        azimuth, elevation = self.azimuth + self.step * column, self.elevation + self.step * row
        level = np.cos(elevation)
        return np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])


def stations_around(count: int, distance_m: float, rng: np.random.Generator) -> Floats:
    """(count, 3) tripod heads in a rough ring round the origin, on level ground."""
    azimuth = 2 * np.pi * (rng.random() + (np.arange(count) + rng.uniform(-0.25, 0.25, count)) / count)
    distances_m = distance_m * rng.uniform(0.7, 1.3, count)
    heights_m = rng.uniform(1.4, 1.9, count)
    return np.column_stack([distances_m * np.cos(azimuth), distances_m * np.sin(azimuth), heights_m])
