"""The compiled walk through a Delaunay triangulation."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ..cpu.kernels import kernel

# Of a triangle's area. A position on an edge must be inside whichever way it is rounded.
_SLACK = 1e-12


@kernel
def linear_heights(ground: Floats, corners: Ints, neighbours: Ints, xy: Floats) -> Floats:
    """The z at each position, or NaN outside the hull. Each walk starts where the last one ended.

    ``corners`` run anticlockwise, and each of ``neighbours`` lies opposite its corner, as scipy gives them.
    """
    z, triangle = np.full(len(xy), np.nan), 0
    for point in range(len(xy)):
        x, y = xy[point, 0], xy[point, 1]
        for _ in range(len(corners)):
            a, b, c = corners[triangle, 0], corners[triangle, 1], corners[triangle, 2]
            ax, ay, bx, by = ground[a, 0] - x, ground[a, 1] - y, ground[b, 0] - x, ground[b, 1] - y
            cx, cy = ground[c, 0] - x, ground[c, 1] - y
            of_a, of_b, of_c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
            area, least = of_a + of_b + of_c, min(of_a, of_b, of_c)
            if area > 0 and least >= -_SLACK * area:
                rise_m = of_b * (ground[b, 2] - ground[a, 2]) + of_c * (ground[c, 2] - ground[a, 2])
                z[point] = ground[a, 2] + rise_m / area
                break
            beyond = neighbours[triangle, 0 if least == of_a else 1 if least == of_b else 2]
            if beyond < 0:
                break
            triangle = beyond
    return z
