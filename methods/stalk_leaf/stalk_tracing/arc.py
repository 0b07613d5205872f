"""A grown stalk is stiff: it follows one gentle arc, whichever way the main path goes."""

from itertools import combinations

import numpy as np

from ....datasets.arrays import Bools, Floats

ANCHORS = 20
# In widths of the bare stalk.
ON_ARC = 1.5


def straighten(centres: Floats, bare_width: float) -> tuple[Floats, Bools]:
    """The centres with their detours through leaves put back on the arc, and which lay on it."""
    chord = centres[-1] - centres[0]
    along = (centres - centres[0]) @ chord / (chord @ chord)
    powers = np.vander(along, 3)
    tolerance = ON_ARC * bare_width
    anchors = np.unique(np.linspace(0, len(centres) - 1, ANCHORS).astype(np.int64))
    triples = np.array(list(combinations(anchors, 3)))
    arcs = powers @ np.linalg.pinv(powers[triples]) @ centres[triples]
    misses = np.linalg.norm(arcs - centres, axis=2)
    best = int(np.minimum(misses, tolerance).sum(axis=1).argmin())
    on_arc = misses[best] <= tolerance
    kept = np.flatnonzero(on_arc)
    # A detour comes back; a bent foot or top does not, and stays as it is.
    between = np.arange(kept[0], kept[-1] + 1)
    offsets = (centres - arcs[best])[kept]
    straightened = centres.copy()
    straightened[between] = arcs[best, between] + np.column_stack(
        [np.interp(between, kept, offset) for offset in offsets.T]
    )
    return straightened, on_arc
