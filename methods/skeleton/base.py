"""What all skeleton methods do first: take the leaves off."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ...datasets import ConfigError, PointCloud, PointLabels, Skeleton, UnsuitableCloudError
from ..method import Method, Predictor

_FEWEST_POINTS = 10


@dataclass(frozen=True, kw_only=True)
class SkeletonMethod(Method):
    """Base of the skeleton methods.

    Attributes:
        leaf_wood: A method of that task. Only the points that it calls wood are used.
    """

    leaf_wood: Predictor | None = None
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> Skeleton:
        wood = self._wood_of(cloud)
        if len(wood) < _FEWEST_POINTS or not np.ptp(wood.xyz, axis=0).any():
            raise UnsuitableCloudError(
                f"A skeleton needs {_FEWEST_POINTS} points of wood or more, not all in one place, and there are "
                f"{len(wood)}. Give the scan of a whole tree or branch."
            )
        return self._skeleton_of(wood)

    @abstractmethod
    def _skeleton_of(self, cloud: PointCloud) -> Skeleton: ...

    def _wood_of(self, cloud: PointCloud) -> PointCloud:
        if self.leaf_wood is None:
            return cloud
        result = self.leaf_wood.predict(cloud)
        if not isinstance(result, PointLabels):
            raise ConfigError("method.leaf_wood must be a method of the leaf_wood task, such as lu2022.")
        return cloud.select_points(result.labels == 1)
