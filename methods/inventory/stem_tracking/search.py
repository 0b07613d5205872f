"""Searches about one place at a time, for steps that cannot know the next place in advance."""

import math

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry.cpu.kernels import kernel
from ...geometry.cpu.tree import SKIP, START, STOP, build_tree


class BallSearch:
    """Points come back in spatial order, whatever their order in the cloud. For one thread at a time."""

    def __init__(self, xyz: Floats) -> None:
        self._tree = build_tree(xyz)
        self._found = np.empty(len(xyz), np.int32)

    def in_ball(self, centre: Floats, radius_m: float) -> Ints:
        """The indices of the points at most ``radius_m`` from the centre."""
        return self._tree.order.take(self._places(centre, radius_m))

    def in_cylinder(self, centre: Floats, frame: Floats, radius_m: float, half_length_m: float) -> Floats:
        """(n, 3) points of a cylinder along the frame's last row, in that frame."""
        places = self._places(centre, math.hypot(radius_m, half_length_m))
        uvw = np.empty((3, len(places)))
        x, y, z = centre.tolist()
        count = _keep_cylinder(self._tree.xyz, places, x, y, z, frame, radius_m, half_length_m, uvw)
        return uvw[:, :count].T

    def _places(self, centre: Floats, radius_m: float) -> Ints:
        xyz, _, nodes, boxes = self._tree
        x, y, z = centre.tolist()
        return self._found[: _find_ball(xyz, nodes, boxes, x, y, z, radius_m, self._found)]


@kernel
def _find_ball(
    xyz: Floats, nodes: Ints, boxes: Floats, x: float, y: float, z: float, radius_m: float, found: Ints
) -> int:
    node = count = 0
    while node < len(nodes):
        misses = (boxes[node, 0] > x + radius_m) | (boxes[node, 3] < x - radius_m)
        misses |= (boxes[node, 1] > y + radius_m) | (boxes[node, 4] < y - radius_m)
        misses |= (boxes[node, 2] > z + radius_m) | (boxes[node, 5] < z - radius_m)
        if not misses and nodes[node, SKIP] == node + 1:
            for place in range(nodes[node, START], nodes[node, STOP]):
                dx, dy, dz = xyz[0, place] - x, xyz[1, place] - y, xyz[2, place] - z
                found[count] = place
                count += dx * dx + dy * dy + dz * dz <= radius_m * radius_m
        node = nodes[node, SKIP] if misses else node + 1
    return count


@kernel
def _keep_cylinder(
    xyz: Floats,
    places: Ints,
    x: float,
    y: float,
    z: float,
    frame: Floats,
    radius_m: float,
    half_length_m: float,
    uvw: Floats,
) -> int:
    count = 0
    for at in range(len(places)):
        dx, dy, dz = xyz[0, places[at]] - x, xyz[1, places[at]] - y, xyz[2, places[at]] - z
        u = frame[0, 0] * dx + frame[0, 1] * dy + frame[0, 2] * dz
        v = frame[1, 0] * dx + frame[1, 1] * dy + frame[1, 2] * dz
        w = frame[2, 0] * dx + frame[2, 1] * dy + frame[2, 2] * dz
        uvw[0, count], uvw[1, count], uvw[2, count] = u, v, w
        count += (abs(w) <= half_length_m) & (u * u + v * v <= radius_m * radius_m)
    return count
