"""From the tube to a label per point."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets._arrays import Bools, Floats, Ints
from .axis import place_on_axis
from .ears import sort_short_parts
from .tube import Tube

# In stalk radii.
TUBE_REACH = 1.4
STUB_REACH = 4.0
SCRAP_REACH = 6.0
BLADE_MARGIN = 3.0
# A blade widens, so its margin grows with the distance from the axis.
BLADE_SPREAD = 0.5
# Shares of the longest leaves. Whatever is longer is a blade, whatever its shape.
LONGEST_EAR = 0.5
LONGEST_IN_HEAD = 0.4


def label_stalk(points: Floats, graph: csr_array, tube: Tube) -> Bools:
    """Stalk is the inside of the tube, and whatever grows on it without leading out to a blade."""
    section, distance = place_on_axis(points, tube.centres)
    above_end = section > tube.stalk_sections - 0.5
    inside = ~above_end & (
        distance <= TUBE_REACH * np.interp(section, np.arange(len(tube.radii)), tube.radii)
    )
    outlying = ~inside & (above_end | (distance > STUB_REACH * tube.radius))
    if not inside.any():
        return ~outlying
    length, previous, _ = dijkstra(
        graph, indices=np.flatnonzero(inside), min_only=True, return_predecessors=True
    )
    margin = BLADE_MARGIN * tube.radius + BLADE_SPREAD * distance

    def distance_from(organs: Bools, barred: Bools) -> Floats:
        return _distance_outside(graph, inside, _ways_to_tube(previous, organs, inside) & ~barred)

    nothing = np.zeros(len(points), dtype=bool)
    if not tube.may_bear_ears:
        return distance_from(outlying, nothing) > margin
    in_head = section >= tube.head_start
    longest = np.where(in_head, LONGEST_IN_HEAD, LONGEST_EAR) * np.percentile(length, 99)
    blades = outlying & ((length > longest) | (above_end & ~in_head))
    from_blade = distance_from(blades, nothing)
    ears, scraps = sort_short_parts(points, graph, outlying & ~in_head & (from_blade > margin))
    from_blade = distance_from(blades | (scraps & (distance > SCRAP_REACH * tube.radius)), nothing)
    # Where a leaf touches an ear, each keeps what is nearer to it.
    return (from_blade > margin) | (distance_from(ears, from_blade == 0) < from_blade)


def _ways_to_tube(previous: Ints, organs: Bools, inside: Bools) -> Bools:
    """The organs and their shortest paths to the tube."""
    ways, front = organs.copy(), np.flatnonzero(organs)
    while len(front):
        front = np.unique(previous[front])
        front = front[~ways[front] & ~inside[front]]
        ways[front] = True
    return ways


def _distance_outside(graph: csr_array, inside: Bools, sources: Bools) -> Floats:
    """Path lengths from the sources that keep out of the tube; infinite where there is no such path."""
    distance, outside = np.full(len(inside), np.inf), np.flatnonzero(~inside)
    if sources.any():
        starts = np.flatnonzero(sources[outside])
        distance[outside] = dijkstra(graph[outside][:, outside], indices=starts, min_only=True)
    return distance
