"""Scatters the places where a tree's twigs will end."""

import numpy as np

from ...arrays import Floats
from ..vectors import dot, length, unit
from .habits import Form

_TWIGS_PER_M2 = {False: 22.0, True: 45.0}  # of crown surface, without and with whorls
_CLUMP_COVER = {False: 0.45, True: 1.2}
_TWIG_COUNTS = (600, 9000)


def twig_tips(form: Form, rng: np.random.Generator) -> Floats:
    """(n, 3) points in flat clumps that fill a crown on the z axis."""
    radius_m, depth_m = form.crown_radius * form.height_m, (1 - form.crown_base) * form.height_m
    surface_m2 = 4 * radius_m * (depth_m + radius_m)
    count = int(np.clip(_TWIGS_PER_M2[form.whorled] * surface_m2, *_TWIG_COUNTS))
    clump_m = form.clump_radius * radius_m
    clumps = int(np.clip(_CLUMP_COVER[form.whorled] * surface_m2 / (np.pi * clump_m**2), 8, count))
    centres = _clump_centres(form, clumps, rng)

    # Clumps are smaller near the axis, which keeps a pointed top pointed.
    sizes_m = clump_m * rng.lognormal(0, 0.3, clumps) * (0.5 + 0.7 * length(centres[:, :2]) / radius_m)
    clump = rng.choice(clumps, count, p=sizes_m**2 / (sizes_m**2).sum())
    ball = unit(rng.normal(size=(count, 3))) * rng.random((count, 1)) ** 0.4
    slope = rng.normal(0, 0.2, (clumps, 2))[clump]
    ball[:, 2] = (1 - form.flatness) * ball[:, 2] + dot(slope, ball[:, :2]) - 0.3 * length(ball[:, :2]) ** 2
    tips: Floats = centres[clump] + sizes_m[clump, None] * ball
    tips[:, 2] = tips[:, 2].clip(0.5 * form.crown_base * form.height_m, form.height_m)
    return tips


def _clump_centres(form: Form, count: int, rng: np.random.Generator) -> Floats:
    """Points in a lopsided, lumpy and patchy outline, most of them towards its lit top and outside."""
    radius_m, depth_m = form.crown_radius * form.height_m, (1 - form.crown_base) * form.height_m
    candidates = 20 * count
    level, azimuth = rng.random(candidates), rng.uniform(0, 2 * np.pi, candidates)
    outline, outward = crown_outline(form, level), np.sqrt(rng.random(candidates))
    reach_m, height_m = radius_m * outline * outward, form.height_m - depth_m * (1 - level)
    xyz = np.column_stack([reach_m * np.cos(azimuth), reach_m * np.sin(azimuth), height_m])
    xyz[:, :2] *= np.exp(0.25 * form.lumpiness * waves(xyz, 3 * radius_m, rng))[:, None]
    xyz[:, :2] += 0.2 * form.lumpiness * radius_m * outline[:, None] * rng.normal(size=2)

    light = np.exp(form.hollowness * np.maximum(level, outward * (0.6 + 0.4 * level)))
    weight = (0.05 + outline) * light * np.exp(form.lumpiness * waves(xyz, 2 * radius_m, rng))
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


def crown_outline(form: Form, level: Floats) -> Floats:
    """The crown's radius, as a share of its greatest, from its base (level 0) to its top (1)."""
    below, above = (form.widest - level) / form.widest, (level - form.widest) / (1 - form.widest)
    outline: Floats = (1 - np.maximum(0.8 * below, above) ** (1 / form.fullness)) ** form.fullness
    return outline


def waves(xyz: Floats, wavelength_m: float, rng: np.random.Generator) -> Floats:
    """A smooth random field of standard deviation 1."""
    vectors = rng.normal(0, 2 * np.pi / wavelength_m / np.sqrt(3), (8, 3))
    field: Floats = (
        np.sin(np.einsum("ni,wi->nw", xyz, vectors) + rng.uniform(0, 2 * np.pi, 8)).sum(axis=1) / 2
    )
    return field
