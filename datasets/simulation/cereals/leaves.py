"""The blade of a grass leaf, which wraps its stalk at the collar and opens from there."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...arrays import Floats
from .surfaces import headings, walked

_ALONG = np.linspace(0, 1, 30) ** 1.4
_ACROSS = np.linspace(-1, 1, 7)
_STEEPEST = np.radians(176)
# In radii of the stalk.
_SHEATH_REACH, _LONGEST_SHEATH = 1.5, 6.0


@dataclass(frozen=True, kw_only=True)
class Leaf:
    """Angles are radians.

    Attributes:
        angle: From the stalk, once the blade has left it.
        leaving_m: How far the blade runs before it has that angle.
        wrap: Half the angle that it covers round the stalk at its base: pi is a closed roll.
        unrolling_m: How far it runs before it has opened.
        fold: Half the angle that its cross-section covers once open.
        kink: A sudden further bend, as of a broken midrib.
        ruffle: The height of the waves in its edges, as a share of its width.
        bluntness: 0.5 gives a round tip, and 1 a pointed one.
    """

    length_m: float
    width_m: float
    azimuth: float
    angle: float
    bend: float
    leaving_m: float
    wrap: float
    unrolling_m: float
    fold: float
    kink: float
    twist: float
    ruffle: float
    bluntness: float


def blade(leaf: Leaf, stalk_radius_m: float, rng: np.random.Generator) -> Floats:
    """Its grid, for an upright stalk whose axis passes through the origin at the collar."""
    along_m = _ALONG * leaf.length_m
    tilts = leaf.angle * -np.expm1(-along_m / leaf.leaving_m) + leaf.bend * _ALONG ** rng.uniform(1.2, 2.6)
    tilts = np.minimum(tilts + leaf.kink * expit((_ALONG - rng.uniform(0.25, 0.7)) / 0.025), _STEEPEST)
    azimuths = leaf.azimuth + rng.normal(0, 0.3) * _ALONG
    forward = headings(tilts, azimuths)
    level = np.column_stack([-np.sin(azimuths), np.cos(azimuths), np.zeros(len(_ALONG))])
    twists = (leaf.twist * _ALONG**1.5)[:, None]
    side = np.cos(twists) * level + np.sin(twists) * np.cross(forward, level)
    inward = np.cross(forward, side)

    widths_m = _widths_m(leaf, min(2 * leaf.wrap * stalk_radius_m, leaf.width_m), rng)
    rolled = np.exp(-((along_m / leaf.unrolling_m) ** 1.5))
    half_angles = leaf.fold + (widths_m[0] / (2 * stalk_radius_m) - leaf.fold) * rolled
    curvature_radii_m = widths_m / (2 * half_angles)
    # A roll is centred on the curve, and an open blade has its midrib a stalk's radius outside it.
    closed = np.minimum(half_angles / np.pi, 1) ** 2
    midrib_m = stalk_radius_m + (curvature_radii_m - stalk_radius_m) * closed
    arcs = half_angles[:, None] * _ACROSS
    phases = rng.uniform(15, 45) * _ALONG[:, None] + rng.uniform(0, 2 * np.pi) * (_ACROSS > 0)
    waves_m = leaf.ruffle * (widths_m * (1 - rolled))[:, None] * _ACROSS**2 * np.sin(phases)
    depths_m = curvature_radii_m[:, None] * (1 - np.cos(arcs)) - midrib_m[:, None] + waves_m
    grid: Floats = (
        walked(np.zeros(3), forward, along_m)[:, None]
        + (curvature_radii_m[:, None] * np.sin(arcs))[..., None] * side[:, None]
        + depths_m[..., None] * inward[:, None]
    )
    return grid


def sheath_and_blade(grid: Floats, stalk_radius_m: float, highest_m: float) -> tuple[Floats, Floats]:
    """The base of a leaf counts as stalk for as long as it hugs it, since no scan tells the two apart."""
    hugging = np.hypot(grid[..., 0], grid[..., 1]).max(axis=1) < _SHEATH_REACH * stalk_radius_m
    hugging &= grid[..., 2].max(axis=1) <= min(highest_m, _LONGEST_SHEATH * stalk_radius_m)
    last = max(int(hugging.argmin()) - 1, 0)
    return grid[: last + 1], grid[last:]


def _widths_m(leaf: Leaf, base_m: float, rng: np.random.Generator) -> Floats:
    widest = rng.uniform(0.2, 0.55)
    rising = base_m + (leaf.width_m - base_m) * np.sin(np.minimum(_ALONG / widest, 1) * np.pi / 2)
    beyond = np.maximum(_ALONG - widest, 0) / (1 - widest)
    widths_m: Floats = rising * np.maximum(1 - beyond ** rng.uniform(1.6, 3), 1e-3) ** leaf.bluntness
    return widths_m
