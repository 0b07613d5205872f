"""The compiled pass that spares the convex hulls most of their points."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling.kernel import compiled

# Anticlockwise.
_DIRECTIONS = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(8) * np.pi / 4])
# Rounding must never put a corner of the hull inside.
_MARGIN_M2 = 1e-9


@compiled(nogil=True)
def may_be_on_hull(xyz: Floats, members: Ints, tree: Ints, tree_count: int) -> Bools:
    """False for the members that lie inside the polygon of their tree's outermost points (Akl and Toussaint)."""
    sides = len(_DIRECTIONS)
    reach, corners = np.full((tree_count, sides), -np.inf), np.empty((tree_count, sides, 2))
    for member in range(len(members)):
        x, y, own = xyz[members[member], 0], xyz[members[member], 1], tree[member]
        for side in range(sides):
            along = x * _DIRECTIONS[side, 0] + y * _DIRECTIONS[side, 1]
            if along > reach[own, side]:
                reach[own, side], corners[own, side, 0], corners[own, side, 1] = along, x, y
    is_outer = np.ones(len(members), np.bool_)
    for member in range(len(members)):
        x, y, own = xyz[members[member], 0], xyz[members[member], 1], tree[member]
        for side in range(sides):
            from_x, from_y = corners[own, side - 1, 0], corners[own, side - 1, 1]
            step_x, step_y = corners[own, side, 0] - from_x, corners[own, side, 1] - from_y
            if step_x != 0 or step_y != 0:
                is_outer[member] = step_x * (y - from_y) - step_y * (x - from_x) <= _MARGIN_M2
                if is_outer[member]:
                    break
    return is_outer
