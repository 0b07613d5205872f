"""Scatters the places where a tree's twigs will end."""

import numpy as np

from .._arrays import Floats
from ._habits import Form

_TWIGS_PER_M2 = {False: 22.0, True: 45.0}  # of crown surface, without and with whorls
_TWIG_COUNTS = (600, 9000)


def twig_tips(form: Form, rng: np.random.Generator) -> Floats:
    """(n, 3) points in a lumpy, patchy crown on the z axis, most of them towards its lit outside."""
    radius_m, depth_m = form.crown_radius * form.height_m, (1 - form.crown_base) * form.height_m
    count = int(np.clip(_TWIGS_PER_M2[form.whorled] * 4 * radius_m * (depth_m + radius_m), *_TWIG_COUNTS))
    candidates = 6 * count

    level, azimuth = rng.random(candidates), rng.uniform(0, 2 * np.pi, candidates)
    outline = _outline(form, level)
    outward = rng.random(candidates) ** 0.35
    xyz = np.column_stack(
        [
            radius_m * outline * outward * np.cos(azimuth),
            radius_m * outline * outward * np.sin(azimuth),
            form.height_m - depth_m * (1 - level),
        ]
    )
    xyz[:, :2] *= np.exp(0.25 * form.lumpiness * _waves(xyz, 3 * radius_m, rng))[:, None]
    xyz[:, :2] += 0.2 * form.lumpiness * radius_m * outline[:, None] * rng.normal(size=2)
    weight = (0.1 + outline) * np.exp(1.3 * form.lumpiness * _waves(xyz, 0.9 * radius_m, rng))
    return xyz[rng.choice(candidates, count, replace=False, p=weight / weight.sum())]


def dead_tips(form: Form, rng: np.random.Generator) -> Floats:
    """(n, 3) ends of bare branches below the crown, in clusters of three so that they fork."""
    count = int(form.dead_branches)
    height_m = form.crown_base * form.height_m * rng.uniform(0.3, 1.05, count)
    reach = form.crown_radius * form.height_m * rng.uniform(0.25, 0.8, count) ** 2
    azimuth = rng.uniform(0, 2 * np.pi, count)
    ends = np.column_stack([reach * np.cos(azimuth), reach * np.sin(azimuth), height_m])
    scatter = rng.normal(size=(3, count, 3)) * reach[:, None] * [0.15, 0.15, 0.04]
    tips: Floats = (ends + scatter).reshape(-1, 3)
    return tips


def _outline(form: Form, level: Floats) -> Floats:
    """The crown's radius, as a share of its greatest, from its base (level 0) to its top (1)."""
    below, above = (form.widest - level) / form.widest, (level - form.widest) / (1 - form.widest)
    outline: Floats = (1 - np.maximum(0.9 * below, above) ** (1 / form.fullness)) ** form.fullness
    return outline


def _waves(xyz: Floats, wavelength_m: float, rng: np.random.Generator) -> Floats:
    """A smooth random field of standard deviation 1."""
    vectors = rng.normal(0, 2 * np.pi / wavelength_m / np.sqrt(3), (8, 3))
    field: Floats = (
        np.sin(np.einsum("ni,wi->nw", xyz, vectors) + rng.uniform(0, 2 * np.pi, 8)).sum(axis=1) / 2
    )
    return field
