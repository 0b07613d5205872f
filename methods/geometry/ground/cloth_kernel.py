"""The compiled steps of the cloth simulation. The cloud is not turned over: the cloth rises from below."""

import numpy as np

from ....datasets.arrays import Bools, Floats
from ..cpu.kernels import kernel, step


@kernel
def settled_cloth(
    floor_z: Floats, rigidness: int, pull_m: float, damping: float, at_rest_m: float, most_steps: int
) -> tuple[Floats, Bools]:
    """The height of each particle under a grid of heights, and whether it is still movable.

    In a step, gravity moves the particles by Verlet integration, those that reach the floor stick to it, and
    the springs between neighbours act ``rigidness`` times.
    """
    rows, columns = floor_z.shape
    z = np.full((rows, columns), floor_z.min())
    previous_z, movable = z.copy(), np.ones((rows, columns), np.bool_)
    for _ in range(most_steps):
        for i in range(rows):
            for j in range(columns):
                moved_z = z[i, j] + (1 - damping) * (z[i, j] - previous_z[i, j]) + pull_m
                previous_z[i, j] = z[i, j]
                movable[i, j] &= moved_z < floor_z[i, j]
                z[i, j] = moved_z if movable[i, j] else floor_z[i, j]
        # Every second spring at a time, so that no direction is favoured.
        for turn in range(2 * rigidness):
            for i in range(turn % 2, rows - 1, 2):
                for j in range(columns):
                    _spring(z, movable, i, j, i + 1, j)
            for i in range(rows):
                for j in range(turn % 2, columns - 1, 2):
                    _spring(z, movable, i, j, i, j + 1)
        moving = 0
        for i in range(rows):
            for j in range(columns):
                moving += abs(z[i, j] - previous_z[i, j]) > at_rest_m
        if not moving:
            break
    return z, movable


@step
def _spring(z: Floats, movable: Bools, i: int, j: int, k: int, m: int) -> None:
    half_m = (z[k, m] - z[i, j]) / 2
    z[i, j] += half_m * movable[i, j]
    z[k, m] -= half_m * movable[k, m]


@kernel
def lay_on_slopes(z: Floats, movable: Bools, floor_z: Floats, step_m: float) -> None:
    """A movable particle beside a stuck one sticks too, if their floors differ by less than ``step_m``."""
    rows, columns = z.shape
    stuck = [(i, j) for i in range(rows) for j in range(columns) if not movable[i, j]]
    while stuck:
        i, j = stuck.pop()
        for k, m in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            if 0 <= k < rows and 0 <= m < columns and movable[k, m] and abs(floor_z[k, m] - z[i, j]) < step_m:
                z[k, m], movable[k, m] = floor_z[k, m], False
                stuck.append((k, m))
