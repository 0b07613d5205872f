"""The network's sizes and the meaning of its outputs, whatever runs it."""

from typing import Any, Protocol

from .....datasets.arrays import Floats, Ints

WIDTHS = (16, 32, 64, 96)
CELL_FEATURES = 32
HEAD_WIDTH = 48
# The sides of an image are multiples of this.
STRIDE = 2 ** (len(WIDTHS) - 1)

# The columns of the output. The offset to the crown's centre is in crown radii, and the rise to its top is a
# ratio of heights. CLOSE is the logit that the offset is about right, and IN_TREE that the point is of a tree.
OFFSET, LOG_RADIUS, LOG_RISE, CLOSE, IN_TREE = slice(0, 2), 2, 3, 4, 5
OUTPUTS = IN_TREE + 1
# Added to both heights of that ratio, which would otherwise have no bound near the ground.
RISE_BASE_M = 2.0
# No crown has a radius beyond these, about 0.1 to 20 m.
LOG_RADIUS_BOUNDS = (-2, 3)

# Of its arrays in a model.
PREFIX = "network."


class Reader(Protocol):
    """A trained network. Several threads may use it at once."""

    def read(self, images: Floats) -> Any:
        """What it makes of (rows, columns, CHANNELS)."""

    def outputs(self, reading: Any, cells: Ints, point_features: Floats) -> Floats:
        """(n, OUTPUTS) for points that lie in these cells of the images."""
