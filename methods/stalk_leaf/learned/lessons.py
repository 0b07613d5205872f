"""What the network learns from: described plants, with the organs that each row may be."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from .description import Description, describe
from .nodes import Nodes

# Besides the anchors.
_ROWS = 700
_MOST_TILT = 0.07
_MOST_LOG_STRETCH = 0.2


class Lesson(NamedTuple):
    """``allowed`` is (rows, 4). A label of 1 or 0 leaves several organs open, and an unlabelled point all."""

    plant: Description
    allowed: Bools


def lesson_from(xyz_m: Floats, allowed: Bools, rng: np.random.Generator) -> Lesson:
    """``allowed`` has a row for each point. One of a node's points speaks for it."""
    nodes = Nodes.of(xyz_m)
    shuffled = rng.permutation(len(xyz_m))
    speaker = shuffled[np.unique(nodes.of_point[shuffled], return_index=True)[1]]
    plant = describe(nodes, rng.permutation(len(nodes))[:_ROWS])
    return Lesson(plant, allowed[speaker[plant.rows]])


def varied(xyz_m: Floats, least_share: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """A turned, tilted, stretched and thinned copy, and the rows that it keeps."""
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    turn[2] = [*rng.uniform(-_MOST_TILT, _MOST_TILT, 2), np.exp(rng.uniform(-1, 1) * _MOST_LOG_STRETCH)]
    kept = np.flatnonzero(rng.random(len(xyz_m)) < rng.uniform(least_share, 1))
    return xyz_m[kept] @ turn, kept
