"""A smooth axis through the sections, and how far points lie from it."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import percentile_filter

from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours

AXIS_SAMPLES = 2000
# A share of the main path's length.
SMOOTHING = 0.06
RADIUS_WINDOW = 41
# A stalk does not thicken upwards, beyond this factor for joints and sheaths.
SWELLING = 1.1
REFITS = 3
# In stalk radii.
GATHERING = 2.0
FEWEST_GATHERED = 3


def smooth(distance: Floats, centres: Floats, trust: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """Position and unit direction of a weighted straight line fitted around each section."""
    along = distance - distance[:, None]
    bandwidth = max(SMOOTHING * distance[-1], np.median(np.diff(distance)))
    weights = trust * (np.exp(-0.5 * (along / bandwidth) ** 2) + 1e-12)
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * along).sum(axis=1, keepdims=True)
    slope = (weights * (along - mean)) @ centres / (weights * (along - mean) ** 2).sum(axis=1, keepdims=True)
    return weights @ centres - mean * slope, slope / (np.linalg.norm(slope, axis=1, keepdims=True) + 1e-12)


def spread(slabs: list[Floats], centres: Floats, directions: Floats, percentile: float) -> Floats:
    """How far each slab reaches from the axis, and never less than half a voxel."""
    counts = np.array([len(slab) for slab in slabs])
    section = np.repeat(np.arange(len(slabs)), counts)
    reach = _across(np.vstack(slabs), section, centres, directions)
    rank = np.cumsum(counts) - counts + percentile / 100 * (counts - 1)
    spreads: Floats = np.interp(rank, np.arange(len(reach)), reach[np.lexsort((reach, section))])
    return spreads.clip(0.5)


def settle(
    points: Floats, slabs: list[Floats], distance: Floats, centres: Floats, directions: Floats
) -> tuple[Floats, Floats]:
    """Centres and radii that fit all points near the axis: a scan may show a stalk as separate strips."""
    radii = _radii(slabs, centres, directions)
    section = nearest_neighbours(centres, 1, queries=points, device="cpu")[0][:, 0]
    for _ in range(REFITS):
        near = np.flatnonzero(_across(points, section, centres, directions) < GATHERING * radii[section])
        gathered, shifts = list(slabs), np.zeros_like(centres)
        for number in np.flatnonzero(np.bincount(section[near]) >= FEWEST_GATHERED):
            gathered[number] = points[near[section[near] == number]]
            shifts[number] = gathered[number].mean(axis=0) - centres[number]
        shifts -= directions * (shifts * directions).sum(axis=1, keepdims=True)
        centres, directions = smooth(distance, centres + shifts)
        radii = _radii(gathered, centres, directions)
    return centres, radii


def place_on_axis(points: Floats, centres: Floats) -> tuple[Floats, Floats]:
    """Each point's nearest place on the axis, in sections, and its distance from there."""
    count = len(centres)
    # The end sections reach beyond their centres.
    place = np.linspace(-1, count, AXIS_SAMPLES)
    axis = make_interp_spline(np.arange(count), centres, k=1)(place)
    nearest, distance = nearest_neighbours(axis, 1, queries=points, device="cpu")
    return np.clip(place[nearest[:, 0]], 0, count - 1), distance[:, 0]


def _across(points: Floats, section: Ints, centres: Floats, directions: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.cross(points - centres[section], directions[section]), axis=1))


def _radii(slabs: list[Floats], centres: Floats, directions: Floats) -> Floats:
    radii = percentile_filter(spread(slabs, centres, directions, 80), 30, RADIUS_WINDOW, mode="mirror")
    return np.asarray(np.minimum(radii, SWELLING * np.minimum.accumulate(radii)))
