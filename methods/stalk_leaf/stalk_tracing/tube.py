"""The stalk as a tube: an axis, a radius along it and an upper end."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ....datasets.arrays import Floats, Ints
from .arc import straighten
from .axis import settle, smooth, spread
from .sections import Sections

# Shares of the main path's length.
SHORTEST_LEAF = 0.05
# Leaves that reach this near the top leave no room for a whorl.
TOP = 0.2
# A stalk that goes on this far above its last large leaf carries a head.
PEDUNCLE = 0.05
# In a whorl the top leaves are the largest, so small branches this far above those are part of a head.
HEAD = 0.15
# A wide stretch this long is neither an ear nor a leaf's base.
BLADE_RUN = 0.3
# A section this much wider than the bare stalk holds a leaf too.
FLARE = 1.8
# So much wider than the lower stalk, a section may be of a blade.
BLADE = 1.5
# A spike is thinner than the bare stalk; a blade is not.
SPIKE = 0.8
# A share of the longest branch.
LARGE_LEAF = 0.5
# With this many leaves a stalk is stiff.
GROWN_LEAVES = 5
# A grass flowers only after its stalk has grown this many times as long as its leaves.
ELONGATED = 1.3


@dataclass(frozen=True)
class Tube:
    """The centre and the radius at each section of the main path, and how many sections are stalk.

    The head, a tassel or panicle with the small leaves under it, begins at section ``head_start``.
    """

    centres: Floats
    radii: Floats
    stalk_sections: int
    may_bear_ears: bool
    head_start: float

    @property
    def radius(self) -> float:
        return float(np.median(self.radii[: self.stalk_sections]))


def fit_tube(points: Floats, sections: Sections) -> Tube:
    slabs = [points[members] for members in sections.members]
    count = len(slabs)
    centres = np.array([slab.mean(axis=0) for slab in slabs])
    widths = spread(slabs, centres, smooth(sections.distance, centres)[1], 90)
    forks = _forks(sections, widths)
    grown = len(forks) >= GROWN_LEAVES
    on_arc = np.ones(count, dtype=bool)
    if grown:
        centres, on_arc = straighten(centres, _bare_width(widths, forks[-1]))
    centres, directions = smooth(sections.distance, centres, (widths + 0.5 * np.median(widths)) ** -6.0)
    centres, radii = settle(points, slabs, sections.distance, centres, directions)
    if not len(forks):
        middle = count // 2
        bare = np.median(widths[middle:]) <= FLARE * _bare_width(widths, middle)
        end = count if bare else _sections_below_whorl(widths, radii, middle)
        return Tube(centres, radii, end, may_bear_ears=bool(bare), head_start=0 if bare else np.inf)

    leaf_lengths = sections.branch_length[forks]
    last_large = forks[leaf_lengths >= LARGE_LEAF * leaf_lengths.max()][-1]
    below = sections.distance[forks[-1]]
    # The path above the last fork may be a leaf too.
    elongated = bool(below > ELONGATED * max(leaf_lengths.max(), sections.distance[-1] - below))
    spike = elongated and (
        (grown and forks[-1] - last_large >= HEAD * count)
        or _is_spike_above(widths, forks[-1])
        or _is_spike_above(widths, last_large)
    )
    end = count if spike else _sections_below_whorl(widths, radii, forks[-1])
    if grown and elongated and forks[-1] >= (1 - TOP) * count:
        end = max(end, int(np.flatnonzero(on_arc)[-1]) + 1)
    head_start = last_large + 2.0 if end >= last_large + PEDUNCLE * count else np.inf
    return Tube(centres, radii, end, spike or (grown and elongated), head_start)


def _forks(sections: Sections, widths: Floats) -> Ints:
    """The sections from which both a branch and the main path go on for a leaf's length."""
    length = sections.distance[-1]
    shorter_arm = np.minimum(sections.branch_length, length - sections.distance)
    forks = np.flatnonzero(shorter_arm > SHORTEST_LEAF * length)
    if not len(forks):
        return forks
    # A fork beyond a long, wide stretch without forks is a tear in a blade.
    wide = np.cumsum(widths > BLADE * _bare_width(widths, forks[-1] // 2))[forks]
    torn = np.flatnonzero(np.diff(wide) > BLADE_RUN * len(widths))
    return forks[: torn[0] + 1] if len(torn) else forks


def _is_spike_above(widths: Floats, fork: int) -> bool:
    return bool(np.median(widths[fork:]) <= SPIKE * _bare_width(widths, fork))


def _sections_below_whorl(widths: Floats, radii: Floats, last_fork: int) -> int:
    """The stalk ends below the last fork, where the leaves begin to spread."""
    bare = max(_bare_width(widths, last_fork), float(np.median(radii[: last_fork + 1])))
    # One arm of the fork itself may be narrow, which is no sign of stalk.
    steady = median_filter(np.append(widths[: last_fork + 1], np.inf), 3, mode="mirror")[:-1]
    return int(np.flatnonzero(steady <= max(FLARE * bare, steady.min()))[-1]) + 1


def _bare_width(widths: Floats, last: int) -> float:
    return float(np.percentile(widths[: last + 1], 30))
