"""The stalk as a tube: a smooth axis, a radius along it and an upper end."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import percentile_filter

from ....datasets._arrays import Floats, Ints
from .arc import straighten
from .sections import Sections

# Shares of the main path's length.
SHORTEST_LEAF = 0.05
SMOOTHING = 0.06
# Leaves that reach this near the top leave no room for a whorl.
HEAD = 0.2
# A section this much wider than the bare stalk holds a leaf too.
FLARE = 1.8
# A spike is thinner than the bare stalk; a blade is not.
SPIKE = 0.8
RADIUS_WINDOW = 41
# A stalk does not thicken upwards, beyond this factor for joints and sheaths.
SWELLING = 1.1
# With this many leaves a plant may bear ears.
GROWN_LEAVES = 5


@dataclass(frozen=True)
class Tube:
    """The centre and the radius at each section of the main path, and how many sections are stalk."""

    centres: Floats
    radii: Floats
    stalk_sections: int
    may_bear_ears: bool


def fit_tube(points: Floats, sections: Sections) -> Tube:
    slabs = [points[members] for members in sections.members]
    centres = np.array([slab.mean(axis=0) for slab in slabs])
    directions = _smooth(sections.distance, centres, np.ones(len(slabs)))[1]
    widths = _spread(slabs, centres, directions, 90)
    forks = _forks(sections)
    grown = len(forks) >= GROWN_LEAVES
    on_arc = np.ones(len(slabs), dtype=bool)
    if grown:
        centres, on_arc = straighten(centres, _bare_width(widths, forks[-1]))
    centres, directions = _smooth(sections.distance, centres, (widths + 0.5 * np.median(widths)) ** -6.0)
    radii = percentile_filter(_spread(slabs, centres, directions, 80), 30, RADIUS_WINDOW, mode="mirror")
    radii = np.minimum(radii, SWELLING * np.minimum.accumulate(radii))
    spike = _ends_in_spike(widths, forks, sections.branch_length[forks])
    stalk_sections = len(slabs) if spike else _sections_below_whorl(widths, forks)
    if grown and stalk_sections >= (1 - HEAD) * len(slabs):
        stalk_sections = max(stalk_sections, int(np.flatnonzero(on_arc)[-1]) + 1)
    return Tube(centres, radii, stalk_sections, spike or grown)


def _forks(sections: Sections) -> Ints:
    """The sections from which both a branch and the main path go on for a leaf's length."""
    length = sections.distance[-1]
    shorter_arm = np.minimum(sections.branch_length, length - sections.distance)
    return np.flatnonzero(shorter_arm > SHORTEST_LEAF * length)


def _ends_in_spike(widths: Floats, forks: Ints, branch_lengths: Floats) -> bool:
    """Whether the path stays thin above the last fork, or above the last large leaf."""
    if not len(forks):
        middle = len(widths) // 2
        return bool(np.median(widths[middle:]) <= FLARE * _bare_width(widths, middle))
    last_large = forks[branch_lengths >= 0.5 * branch_lengths.max()][-1]
    return any(
        np.median(widths[fork:]) <= SPIKE * _bare_width(widths, fork) for fork in (forks[-1], last_large)
    )


def _sections_below_whorl(widths: Floats, forks: Ints) -> int:
    """The stalk ends below the last fork, where the leaves begin to spread."""
    last = int(forks[-1]) if len(forks) else len(widths) // 2
    return int(np.flatnonzero(widths[: last + 1] <= FLARE * _bare_width(widths, last))[-1]) + 1


def _bare_width(widths: Floats, last: int) -> float:
    return float(np.percentile(widths[: last + 1], 30))


def _smooth(distance: Floats, centres: Floats, trust: Floats) -> tuple[Floats, Floats]:
    """Position and unit direction of a weighted straight line fitted around each section."""
    along = distance - distance[:, None]
    bandwidth = max(SMOOTHING * distance[-1], np.median(np.diff(distance)))
    weights = trust * (np.exp(-0.5 * (along / bandwidth) ** 2) + 1e-12)
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * along).sum(axis=1, keepdims=True)
    slope = (weights * (along - mean)) @ centres / (weights * (along - mean) ** 2).sum(axis=1, keepdims=True)
    return weights @ centres - mean * slope, slope / (np.linalg.norm(slope, axis=1, keepdims=True) + 1e-12)


def _spread(slabs: list[Floats], centres: Floats, directions: Floats, percentile: float) -> Floats:
    """How far each section reaches from the axis, and never less than half a voxel."""
    offsets = (np.cross(s - c, d) for s, c, d in zip(slabs, centres, directions, strict=True))
    return np.maximum([np.percentile(np.linalg.norm(o, axis=1), percentile) for o in offsets], 0.5)
