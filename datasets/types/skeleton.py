"""The skeleton of a tree."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .results import Result


@dataclass(frozen=True, eq=False)
class Skeleton(Result):
    """A rooted graph of branch centrelines. Each node but a root has an edge to its parent.

    Attributes:
        xyz: (m, 3) node positions, local metres.
        parent: (m,) row of each node's parent, which comes before it; -1 for a root.
        radius_m: (m,) NaN where it was not measured.
        order: (m,) branch order; the stem has 0.
        unscored: Real twigs that a reference leaves out. Tracing them is neither right nor wrong.
    """

    xyz: Floats
    parent: Ints
    radius_m: Floats
    order: Ints
    unscored: "Skeleton | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name, dtype in (("xyz", float), ("parent", np.int64), ("radius_m", float), ("order", np.int64)):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=dtype))
        count = len(self.parent)
        if self.xyz.shape != (count, 3) or {self.parent.shape, self.radius_m.shape, self.order.shape} != {
            (count,)
        }:
            raise InputError(
                "A skeleton needs xyz of shape (m, 3), and parent, radius_m and order of shape (m,)."
            )
        if ((self.parent < -1) | (self.parent >= np.arange(count))).any():
            raise InputError("List each skeleton node after its parent, and give a root the parent -1.")
        if not isinstance(self.unscored, Skeleton | None):
            raise InputError("Give the unscored twigs as a Skeleton, with a root where each one starts.")

    def rotated(self, rotation: Floats) -> Self:
        return replace(
            self, xyz=self.xyz @ rotation.T, unscored=self.unscored and self.unscored.rotated(rotation)
        )
