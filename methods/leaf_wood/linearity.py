"""The simplest geometric baseline."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ...datasets import PointCloud, PointLabels
from ...datasets.parameters import Fraction
from ..geometry import local_shape
from ..method import Method


@dataclass(frozen=True, kw_only=True)
class Linearity(Method):
    """A point is wood if its neighbourhood is drawn out along a line.

    Attributes:
        neighbours: Points in a neighbourhood, the point itself included.
        threshold: Wood has (l1 - l2) / l1 above this.
    """

    neighbours: Annotated[int, Field(ge=3)] = 20
    threshold: Fraction = 0.75
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> PointLabels:
        shape = local_shape(cloud.xyz, k=self.neighbours, device=self.device)
        return PointLabels((shape.linearity > self.threshold).astype(np.int8))
