"""From the tube to a label per point."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets._arrays import Bools, Floats, Ints
from ...geometry import nearest_neighbours
from .tube import Tube

AXIS_SAMPLES = 2000
# In stalk radii.
TUBE_REACH = 1.4
STUB_REACH = 4.0
BLADE_MARGIN = 3.0
# A blade widens, so its margin grows with the distance from the axis.
BLADE_SPREAD = 0.5
# Ears and tassel branches are shorter than this share of the longest leaves, however upright those are.
EAR_SHARE = 0.4


def label_stalk(points: Floats, graph: csr_array, tube: Tube) -> Bools:
    """Stalk is the inside of the tube, and whatever grows on it without leading out to a blade."""
    section, distance = _place_on_axis(points, tube)
    below_whorl = section <= tube.stalk_sections - 0.5
    inside = below_whorl & (
        distance <= TUBE_REACH * np.interp(section, np.arange(len(tube.radii)), tube.radii)
    )
    radius = float(np.median(tube.radii[: tube.stalk_sections]))
    if not inside.any():
        return below_whorl & (distance <= STUB_REACH * radius)
    length, previous, _ = dijkstra(
        graph, indices=np.flatnonzero(inside), min_only=True, return_predecessors=True
    )
    blades = distance > STUB_REACH * radius
    if tube.may_bear_ears:
        blades &= length > EAR_SHARE * np.percentile(length, 99)
    blades = ~inside & (blades | ~below_whorl)
    if not blades.any():
        return ~blades
    margin = BLADE_MARGIN * radius + BLADE_SPREAD * distance
    return inside | ~_grow_to_stalk(graph, previous, blades, inside, margin)


def _place_on_axis(points: Floats, tube: Tube) -> tuple[Floats, Floats]:
    """Each point's nearest place on the axis, in sections, and its distance from there."""
    count = len(tube.centres)
    # The end sections reach beyond their centres.
    place = np.linspace(-1, count, AXIS_SAMPLES)
    axis = make_interp_spline(np.arange(count), tube.centres, k=1)(place)
    nearest, distance = nearest_neighbours(axis, 1, queries=points, device="cpu")
    return np.clip(place[nearest[:, 0]], 0, count - 1), distance[:, 0]


def _grow_to_stalk(graph: csr_array, previous: Ints, blades: Bools, inside: Bools, margin: Floats) -> Bools:
    """The blades, their shortest paths to the tube, and a margin around those."""
    leaf, front = blades.copy(), np.flatnonzero(blades)
    while len(front):
        front = np.unique(previous[front])
        front = front[~leaf[front] & ~inside[front]]
        leaf[front] = True
    outside = np.flatnonzero(~inside)
    sources = np.flatnonzero(leaf[outside])
    leaf[outside] = dijkstra(graph[outside][:, outside], indices=sources, min_only=True) <= margin[outside]
    return leaf
