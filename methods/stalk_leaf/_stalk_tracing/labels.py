"""From the tube to a label per point."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets._arrays import Bools, Floats
from ...geometry import nearest_neighbours
from .tube import Tube

AXIS_SAMPLES = 2000
# In stalk radii.
TUBE_REACH = 1.4
STUB_REACH = 3.0
EAR_REACH = 12.0
BLADE_MARGIN = 2.0
# Ears and tassel stay within this share of the leaves' distance from the axis.
EAR_SHARE = 0.35


def label_stalk(points: Floats, graph: csr_array, tube: Tube) -> Bools:
    """Stalk is the inside of the tube, and whatever grows on it without leading out to a blade."""
    section, distance = _place_on_axis(points, tube)
    below_whorl = section <= tube.stalk_sections - 0.5
    inside = below_whorl & (distance <= TUBE_REACH * np.interp(section, np.arange(len(tube.radii)), tube.radii))
    radius = float(np.median(tube.radii[: tube.stalk_sections]))
    reach = STUB_REACH * radius
    if tube.reaches_top:
        reach = max(reach, min(EAR_REACH * radius, EAR_SHARE * float(np.percentile(distance, 99))))
    blades = ~inside & (~below_whorl | (distance > reach))
    if not inside.any() or not blades.any():
        return ~blades
    return inside | ~_grow_to_stalk(graph, blades, inside, BLADE_MARGIN * radius)


def _place_on_axis(points: Floats, tube: Tube) -> tuple[Floats, Floats]:
    """Each point's nearest place on the axis, in sections, and its distance from there."""
    knots = np.arange(len(tube.centres))
    place = np.linspace(0, knots[-1], AXIS_SAMPLES)
    axis = np.column_stack([np.interp(place, knots, values) for values in tube.centres.T])
    nearest, distance = nearest_neighbours(axis, 1, queries=points, device="cpu")
    return place[nearest[:, 0]], distance[:, 0]


def _grow_to_stalk(graph: csr_array, blades: Bools, inside: Bools, margin: float) -> Bools:
    """The blades, their shortest paths to the tube, and a margin around those."""
    previous = dijkstra(graph, indices=np.flatnonzero(inside), min_only=True, return_predecessors=True)[1]
    leaf, front = blades.copy(), np.flatnonzero(blades)
    while len(front):
        front = np.unique(previous[front])
        front = front[~leaf[front] & ~inside[front]]
        leaf[front] = True
    outside = np.flatnonzero(~inside)
    sources = np.flatnonzero(leaf[outside])
    leaf[outside] = dijkstra(graph[outside][:, outside], indices=sources, min_only=True) <= margin
    return leaf
