"""A scanner that flies parallel lines and records several echoes of each pulse."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Floats, Ints
from ..vectors import UP, unit
from .caster import Beam, Caster

_RAYS = 6
_MOST_ECHOES = 4
_DEAD_ZONE_M = 1.2
_WEAKEST_ECHO = 0.055  # reflectance times the share of the footprint
_RANGE_NOISE_M = 0.03
_LINE_ERROR_M = 0.03
_PILOT_PULSES = 2000
_PULSES_PER_BATCH = 200_000


@dataclass(frozen=True, kw_only=True)
class Flight:
    """Lines that overlap by half, so that every place is seen from two of them.

    Attributes:
        altitude_m: Above the top of the scene.
        scan_angle_deg: The greatest angle from the vertical.
        heading: Of the lines, in radians.
        offset: Of the lines from the origin, as a share of their spacing.
    """

    altitude_m: float
    scan_angle_deg: float
    footprint_m: float
    heading: float
    offset: float

    def scan(
        self, caster: Caster, side_m: float, points_per_m2: float, rng: np.random.Generator
    ) -> tuple[Floats, Ints, dict[str, Array]]:
        """The echoes within a square round the origin: positions, rows of the scene, and LAS attributes."""
        swept_m = float((caster.high - caster.low)[:2].max())

        def within(pulses: int) -> dict[str, Array]:
            echoes = self._echoes(caster, _sweep(pulses, swept_m, rng), rng)
            inside = np.abs(echoes["xyz"][:, :2]).max(axis=1) <= side_m / 2
            return {name: values[inside] for name, values in echoes.items()}

        points_per_pulse = max(len(within(_PILOT_PULSES)["xyz"]), 1) / _PILOT_PULSES
        pulses = int(points_per_m2 * side_m**2 / points_per_pulse) + 1
        passes = -(-pulses // _PULSES_PER_BATCH)
        parts = [within(pulses // passes) for _ in range(passes)]
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return fields.pop("xyz"), fields.pop("primitive"), fields

    def _echoes(
        self, caster: Caster, sweep: tuple[Floats, Ints], rng: np.random.Generator
    ) -> dict[str, Array]:
        aims, side = sweep
        along = np.array([np.cos(self.heading), np.sin(self.heading), 0.0])
        across = np.cross(UP, along)
        aims = aims + UP * (caster.low[2] + caster.high[2]) / 2
        above_m = caster.high[2] + self.altitude_m - aims[0, 2]
        spacing_m = above_m * np.tan(np.radians(self.scan_angle_deg))
        aside_m = spacing_m * (side - ((aims * across).sum(axis=1) / spacing_m - self.offset) % 1)
        origins = aims + aside_m[:, None] * across + above_m * UP
        directions = unit(aims - origins)

        hits = caster.cast(origins, directions, Beam(diameter_m=self.footprint_m, rays=_RAYS), rng)
        power = caster.scene.reflectance[hits.primitive] / _RAYS * rng.lognormal(0, 0.2, hits.range_m.shape)
        pulse, range_m, primitive, intensity = _resolved(hits.range_m, hits.primitive, power)
        range_m += rng.normal(0, _RANGE_NOISE_M, len(pulse))
        misalignment = _LINE_ERROR_M * (2 * side[pulse, None] - 1) * across
        return {
            "xyz": origins[pulse] + range_m[:, None] * directions[pulse] + misalignment,
            "primitive": primitive,
            "intensity": intensity.astype(np.float32),
            "return_number": (np.arange(len(pulse)) - np.searchsorted(pulse, pulse) + 1).astype(np.uint8),
            "number_of_returns": np.bincount(pulse)[pulse].astype(np.uint8),
        }


def _sweep(pulses: int, side_m: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Where pulses are aimed, on one unsteady grid for the line to the left (0) and one for the right (1)."""
    rows = max(1, round(np.sqrt(pulses / 2)))
    side, *cell = np.indices((2, rows, rows)).reshape(3, -1)
    xy = (np.column_stack(cell) + rng.random((2, 2))[side] + rng.normal(0, 0.3, (len(side), 2))) / rows
    return np.column_stack([(xy % 1 - 0.5) * side_m, np.zeros(len(xy))]), side


def _resolved(range_m: Floats, primitive: Ints, power: Floats) -> tuple[Ints, Floats, Ints, Floats]:
    """Echoes from (pulses, rays) hits, by pulse and then range: their pulse, range, primitive and power.

    The nearest hit left sets off an echo, which takes in those in the dead zone behind it.
    """
    range_m, found = range_m.copy(), []
    for _ in range(_MOST_ECHOES):
        ray, first_m = range_m.argmin(axis=1), range_m.min(axis=1)
        merged = range_m < first_m[:, None] + _DEAD_ZONE_M
        strength = (power * merged).sum(axis=1)
        pulse = np.flatnonzero(strength >= _WEAKEST_ECHO)
        found.append((pulse, first_m[pulse], primitive[pulse, ray[pulse]], strength[pulse]))
        range_m[merged] = np.inf
    pulse, first_m, source, strength = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(pulse, kind="stable")
    return pulse[order], first_m[order], source[order], strength[order]
