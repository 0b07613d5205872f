"""Turns the hits of a beam into a measured point, whatever carries the scanner."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from ..vectors import unit
from .caster import Beam, Caster

REFERENCE_RANGE_M = 10.0

# Relief is a fixed sum of plane waves, 4 to 40 cm long across a stem and drawn out along it like furrows.
_WAVE = np.arange(8)
_WAVE_VECTORS = unit(np.column_stack([np.cos(2.4 * _WAVE), np.sin(2.4 * _WAVE), 0.3 * np.cos(4.1 * _WAVE)]))
_WAVE_VECTORS *= 2 * np.pi / np.geomspace(0.04, 0.4, len(_WAVE))[:, None]


@dataclass(frozen=True, eq=False)
class Returns:
    """Measured points.

    Attributes:
        xyz: (n, 3) metres, in the frame of the scene.
        intensity: (n,) see ``Sensor``.
        primitive: (n,) row of the scene that sent back the strongest ray.
        origin: (n, 3) where the beam left the scanner.
    """

    xyz: Floats
    intensity: Floats
    primitive: Ints
    origin: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(cls)))

    def __len__(self) -> int:
        return len(self.xyz)

    def select_points(self, indices: Ints) -> Self:
        return type(self)(*(getattr(self, column.name)[indices] for column in fields(self)))


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """A range finder that records the first echo of each beam.

    A ray sends back ``reflectance * cos(incidence) ** angle_exponent * (10 m / range) ** range_exponent``.
    Intensity is the mean over the beam's rays, so it falls where the footprint overhangs an edge.

    Attributes:
        range_noise_m: Standard deviation along the beam.
        echo_depth_m: Hits this close behind the first merge with it, at their power-weighted mean range.
        intensity_noise: Standard deviation of the logarithm of intensity.
    """

    beam: Beam = field(default_factory=Beam)
    range_noise_m: float = 0.0
    echo_depth_m: float = 0.1
    range_exponent: float = 2.0
    angle_exponent: float = 1.0
    intensity_noise: float = 0.0

    def measure(
        self, caster: Caster, origins: Floats, directions: Floats, rng: np.random.Generator
    ) -> Returns:
        """A point for each beam that hits something, in the order of the beams."""
        hits = caster.cast(origins, directions, self.beam, rng, self.echo_depth_m)
        echoed = np.flatnonzero(hits.primitive.max(axis=1) >= 0)
        origins, directions = np.broadcast_to(origins, directions.shape)[echoed], directions[echoed]
        primitive, hit = hits.primitive[echoed], hits.primitive[echoed] >= 0

        power = hit * caster.scene.reflectance[primitive] * hits.cosine[echoed] ** self.angle_exponent
        weight = power + 1e-12 * hit
        range_m = np.average(np.where(hit, hits.range_m[echoed], 0), weights=weight, axis=1)
        strongest = primitive[np.arange(len(echoed)), weight.argmax(axis=1)]
        intensity = power.mean(axis=1) * (REFERENCE_RANGE_M / range_m) ** self.range_exponent

        range_m -= caster.scene.relief_m[strongest] * _relief(origins + range_m[:, None] * directions)
        range_m += rng.normal(0, self.range_noise_m, len(echoed))
        intensity *= rng.lognormal(0, self.intensity_noise, len(echoed))
        return Returns(origins + range_m[:, None] * directions, intensity, strongest, origins)


def _relief(xyz: Floats) -> Floats:
    """A pattern of mean 0 and standard deviation 1 that every station sees alike."""
    phases = np.einsum("ni,wi->nw", xyz, _WAVE_VECTORS) + _WAVE
    height: Floats = np.sin(phases).sum(axis=1) * np.sqrt(2 / len(_WAVE))
    return height
