"""Clouds, results, files and datasets. The names in ``__all__`` are public; the rest is private."""

from ._cloud import Frame, PointCloud
from ._dataset import Dataset, Sample
from ._errors import ConfigError, InputError, TreebenchError, TreebenchWarning, UnsuitableCloudError
from ._results import PointLabels, Result
from ._skeleton import Skeleton

__all__ = [
    "ConfigError",
    "Dataset",
    "Frame",
    "InputError",
    "PointCloud",
    "PointLabels",
    "Result",
    "Sample",
    "Skeleton",
    "TreebenchError",
    "TreebenchWarning",
    "UnsuitableCloudError",
]
