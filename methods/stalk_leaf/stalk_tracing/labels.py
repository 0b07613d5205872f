"""From the tube to a label per point."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets.arrays import Bools, Floats, Ints
from .axis import place_on_axis
from .ears import find_ears, leading_to_leaf
from .tube import Tube

# In stalk radii.
TUBE_REACH = 1.4
STUB_REACH = 4.0
# Nearer than this, a short part of a flowering plant may be a strip of sheath.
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

    outside = np.flatnonzero(~inside)
    surface = graph[outside][:, outside]

    def distance_from(organs: Bools, barred: Bools) -> Floats:
        """Round the tube, from the organs and their ways to it; infinite beyond any margin."""
        starts = np.flatnonzero((_ways_to_tube(previous, organs, inside) & ~barred)[outside])
        found = np.full(len(points), np.inf)
        if len(starts):
            found[outside] = dijkstra(surface, indices=starts, min_only=True, limit=margin.max())
        return found

    nothing = np.zeros(len(points), dtype=bool)
    if not tube.may_bear_ears:
        return distance_from(outlying, nothing) > margin
    in_head = section >= tube.head_start
    leaf_length = float(np.percentile(length, 99))
    longest = np.where(in_head, LONGEST_IN_HEAD, LONGEST_EAR) * leaf_length
    blades = outlying & ((length > longest) | (above_end & ~in_head))
    from_blade = distance_from(blades, nothing)
    short = outlying & (from_blade > margin)
    leaning = leading_to_leaf(points, graph, short, from_blade <= margin, distance, in_head)
    short &= ~leaning & ~in_head
    ears = find_ears(points, graph, short) & ~inside & ~blades
    blades |= (leaning | short) & ~ears & (distance > SCRAP_REACH * tube.radius)
    from_blade = distance_from(blades, ears)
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
