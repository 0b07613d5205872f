"""Follows each stalk through the points that are called stalk. Lengths are shares of the plant's height."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import cluster_by_distance, nearest_neighbours

_BAND, _LEAST_BAND_STEPS = 0.015, 2.5
# In steps. A wider gap parts two stalks.
_GAP = 1.9
# A stalk is followed past a hidden stretch this long, and may stray from its course by this share of the stretch.
_LONGEST_HIDDEN, _STRAY = 0.3, 0.08
# A curve is fitted only to a stalk this long; a shorter one is straight.
_CURVED = 0.3
_FEWEST_BANDS = 4
# Of the bands of the longest stalk. What has fewer is a piece of leaf.
_LEAST_BAND_SHARE = 0.2
# Of its bands, a stalk may share so many with the stalks that were found before it.
_MOST_SHARED = 0.6
_AXIS_POINTS = 200


class _Sections(NamedTuple):
    """The connected pieces of each level band."""

    centres: Floats
    radii: Floats
    band: Ints


@dataclass(frozen=True)
class _Course:
    """x and y as polynomials in z, fitted to the sections ``members``."""

    members: Ints
    coefficients: Floats
    reach: float

    def at(self, z: Floats) -> Floats:
        return np.column_stack([*polynomial.polyval(z, self.coefficients), z])


def stalk_axes(points: Floats, step: float) -> list[Floats]:
    """Each is (k, 3), from the foot up. ``step`` is the spacing of the points."""
    if not len(points):
        return []
    width = max(_BAND, _LEAST_BAND_STEPS * step)
    sections = _sections(points, width, step)
    free = np.ones(len(sections.band), dtype=bool)
    courses: list[_Course] = []
    for seed in _chains(sections, step):
        if free[seed].sum() < 2:
            continue
        course = _grown(seed[free[seed]], sections, free, step)
        if len(course.members) >= _FEWEST_BANDS and not _repeats(course, courses, sections):
            courses.append(course)
            free[course.members] = False
    longest = max((len(course.members) for course in courses), default=0)
    return [
        course.at(np.linspace(*_ends(course, points, sections, width), _AXIS_POINTS))
        for course in courses
        if len(course.members) >= _LEAST_BAND_SHARE * longest
    ]


def _sections(points: Floats, width: float, step: float) -> _Sections:
    band = np.floor(points[:, 2] / width)
    piece = cluster_by_distance(np.column_stack([points[:, :2], band]), _GAP * step)
    counts = np.bincount(piece)
    centres = np.column_stack([np.bincount(piece, axis) / counts for axis in points.T])
    radii = np.sqrt(np.bincount(piece, ((points - centres[piece])[:, :2] ** 2).sum(axis=1)) / counts)
    return _Sections(centres, radii, np.rint(np.bincount(piece, band) / counts).astype(np.int64))


def _chains(sections: _Sections, step: float) -> list[Ints]:
    """Runs of sections, each the nearest to the next and the other way round. The longest come first."""
    flat = np.column_stack([sections.centres[:, :2], sections.band])
    (above, misses), (below, _) = (
        nearest_neighbours(flat, 1, queries=flat + np.array([0, 0, way]), device="cpu") for way in (1, -1)
    )
    own = np.arange(len(flat))
    linked = (below[above[:, 0], 0] == own) & (misses[:, 0] < sections.radii + 2 * step)
    chain = own.copy()
    for lower in own[linked][np.argsort(sections.band[linked], kind="stable")]:
        chain[above[lower, 0]] = chain[lower]
    counts = np.bincount(chain)
    return [
        np.flatnonzero(chain == each) for each in np.argsort(-counts, kind="stable")[: (counts > 1).sum()]
    ]


def _grown(members: Ints, sections: _Sections, free: Bools, step: float) -> _Course:
    """Adds the free section nearest to its course in the next band up or down, until there is none."""
    z = sections.centres[:, 2]
    while True:
        course = _fitted(members, sections, step)
        hidden = np.maximum(z - z[members].max(), z[members].min() - z).clip(0)
        open_to = np.flatnonzero(
            free & (hidden < _LONGEST_HIDDEN) & ~np.isin(sections.band, sections.band[members])
        )
        misses = np.linalg.norm(sections.centres[open_to] - course.at(z[open_to]), axis=1)
        fitting = misses < course.reach + _STRAY * hidden[open_to]
        if not fitting.any():
            return course
        members = np.append(members, open_to[fitting][np.argmin((hidden[open_to] + 2 * misses)[fitting])])


def _fitted(members: Ints, sections: _Sections, step: float) -> _Course:
    centres = sections.centres[members]
    length = np.ptp(centres[:, 2])
    degree = min(1 + int(length > _CURVED) + int(length > 2 * _CURVED), max(len(members) // 4, 1))
    coefficients = np.linalg.lstsq(polynomial.polyvander(centres[:, 2], degree), centres[:, :2])[0]
    return _Course(members, coefficients, float(1.3 * np.median(sections.radii[members]) + step))


def _repeats(course: _Course, others: list[_Course], sections: _Sections) -> bool:
    """A scan may show one stalk as two strips, or a strip of sheath beside it."""
    centres = sections.centres[course.members]
    shared = np.zeros(len(centres), dtype=bool)
    for other in others:
        z = sections.centres[other.members, 2]
        apart = np.linalg.norm(other.at(centres[:, 2].clip(z.min(), z.max())) - centres, axis=1)
        shared |= apart < 1.5 * max(other.reach, course.reach)
    return bool(shared.mean() > _MOST_SHARED)


def _ends(course: _Course, points: Floats, sections: _Sections, width: float) -> tuple[float, float]:
    """Tillers fuse towards their foot, so a stalk goes on down through points that another has taken."""
    z = sections.centres[course.members, 2]
    on_course = points[np.linalg.norm(points - course.at(points[:, 2]), axis=1) < 1.5 * course.reach, 2]
    lower = np.sort(np.r_[z.min(), on_course[on_course < z.min()]])[::-1]
    foot = lower[np.argmax(np.append(-np.diff(lower) > _LONGEST_HIDDEN / 2, True))]
    return float(foot), float(on_course[on_course < z.max() + width].max(initial=z.max()))
