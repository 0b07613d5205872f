"""Scans a plot from tripods that stand inside it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..vectors import length
from .caster import Caster
from .sensor import Returns
from .surveys import tripod_scanner

_LOWEST_BEAM_DEG = -55.0
_BEAMS_PER_BATCH = 200_000
_REGISTRATION_LEVER_M = 20.0
_RAYS_PER_BEAM = 2
_TRIES = 30
# Lower beams end within the plot's width, where half of a fine scan's resolution fills every cube.
_FAR_BEAM_DEG = 30.0


def station_places(count: int, side_m: float, obstacles: Floats, rng: np.random.Generator) -> Floats:
    """(count, 2): the centre, then a ring. Each moves up to 1 m to clear the (k, 3) x, y, radius obstacles."""
    azimuth = np.pi / 4 + 2 * np.pi * np.arange(count - 1) / max(count - 1, 1)
    wanted = np.vstack([[0.0, 0.0], 0.5 * side_m * np.column_stack([np.cos(azimuth), np.sin(azimuth)])])
    places = wanted[:, None] + rng.uniform(-0.7, 0.7, (count, _TRIES, 2))
    room_m = (length(places[:, :, None] - obstacles[:, :2]) - obstacles[:, 2]).min(axis=2)
    return np.asarray(places[np.arange(count), room_m.argmax(axis=1)])


def scan_plot(
    caster: Caster,
    stations: Floats,
    step_deg: float,
    spacing_m: float,
    keep: Callable[[Floats], Bools],
    rng: np.random.Generator,
    *,
    sparing: bool = False,
    range_noise_m: float = 0.004,
    registration_error_m: float = 0.002,
) -> Returns:
    """The merged scans where ``keep`` holds, with one random point left in each cube of ``spacing_m``.

    ``sparing`` makes a fine step affordable: a beam is one ray, and the low beams are two steps apart.
    """
    scanner = tripod_scanner(range_noise_m=range_noise_m)
    sensor = replace(scanner.sensor, beam=replace(scanner.sensor.beam, rays=1 if sparing else _RAYS_PER_BEAM))
    parts = []
    for station in stations:
        shift, tilt = rng.normal(0, registration_error_m, (2, 3))
        directions = _even_sweep(np.radians(step_deg), rng)
        if sparing:
            coarse, far = _even_sweep(np.radians(2 * step_deg), rng), np.sin(np.radians(_FAR_BEAM_DEG))
            directions = np.vstack([coarse[coarse[:, 2] < far], directions[directions[:, 2] >= far]])
        for first in range(0, len(directions), _BEAMS_PER_BATCH):
            returns = sensor.measure(caster, station, directions[first : first + _BEAMS_PER_BATCH], rng)
            xyz = returns.xyz + shift + np.cross(tilt / _REGISTRATION_LEVER_M, returns.xyz - station)
            parts.append(replace(returns, xyz=xyz).select_points(np.flatnonzero(keep(xyz))))
            if sparing and len(parts[-1]):
                parts[-1] = parts[-1].select_points(_one_per_cube(parts[-1].xyz, spacing_m, rng))
    merged = Returns.joined(parts)
    return merged.select_points(_one_per_cube(merged.xyz, spacing_m, rng))


def _even_sweep(step: float, rng: np.random.Generator) -> Floats:
    """Rings of beams ``step`` apart. A real scanner crowds more at the zenith, which thinning would drop."""
    rings = np.arange(np.radians(_LOWEST_BEAM_DEG), np.pi / 2, step)
    counts = np.ceil(2 * np.pi * np.cos(rings) / step).astype(int)
    azimuth = 2 * np.pi * np.concatenate([(np.arange(n) + rng.random()) / n for n in counts])
    level, rise = np.repeat(np.cos(rings), counts), np.repeat(np.sin(rings), counts)
    return np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), rise])


def _one_per_cube(xyz: Floats, side_m: float, rng: np.random.Generator) -> Ints:
    cells = np.floor(xyz / side_m).astype(np.int64)
    cells -= cells.min(axis=0)
    keys = np.ravel_multi_index(tuple(cells.T), tuple(cells.max(axis=0) + 1))
    shuffled = rng.permutation(len(xyz))
    return np.asarray(shuffled[np.unique(keys[shuffled], return_index=True)[1]])
