"""What a plant stands in: a pot, or a patch of rough soil."""

import numpy as np

from ...arrays import Floats
from ...types.stalks import Organ
from .surfaces import Surface, tube

_AROUND = np.linspace(0, 2 * np.pi, 33)
_RINGS = np.linspace(0, 1, 12)


def pot(centre: Floats, radius_m: float, rng: np.random.Generator) -> list[Surface]:
    """The soil is level with ``centre``, a little under the rim. A scan often has only the top of a pot."""
    rim_m, depth_m = radius_m * rng.uniform(0.05, 0.4), radius_m * rng.uniform(0.1, 2.2)
    heights_m = np.array([-depth_m, 0, rim_m, rim_m + 1e-4, 0.8 * rim_m])
    radii_m = radius_m * np.array([1 - rng.uniform(0, 0.15) * depth_m / radius_m, 1, 1.02, 1.1, 1.12])
    rings = np.column_stack([np.cos(_AROUND), np.sin(_AROUND), np.zeros(len(_AROUND))])
    wall = centre + radii_m[:, None, None] * rings + np.outer(heights_m, [0, 0, 1])[:, None]
    if rng.random() < 0.25:
        wall = tube(centre + np.outer(heights_m[:3], [0, 0, 1]), radii_m[:3], flatness=rng.uniform(0.9, 1))
    return [Surface(wall, Organ.GROUND), soil(centre, radius_m, radius_m, rng)]


def soil(centre: Floats, half_length_m: float, half_width_m: float, rng: np.random.Generator) -> Surface:
    x, y = half_length_m * np.outer(_RINGS, np.cos(_AROUND)), half_width_m * np.outer(_RINGS, np.sin(_AROUND))
    clods = rng.normal(0, half_width_m * rng.uniform(0.003, 0.04), x.shape) * _RINGS[:, None] ** 0.5
    clods[:, -1] = clods[:, 0]
    return Surface(centre + np.stack([x, y, clods + rng.normal(0, 0.04) * y], axis=-1), Organ.GROUND)
