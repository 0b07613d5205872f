"""Clouds, results, files and datasets. The names in ``__all__`` are public; the rest is private."""

from ._benchmarks.for_instance import ForInstance
from ._benchmarks.isprs_tls import IsprsTls
from ._benchmarks.neon import NeonTreeEvaluation
from ._benchmarks.newfor import Newfor
from ._cloud import Frame, PointCloud
from ._collate import Batch, collate
from ._dataset import Dataset, Sample
from ._errors import ConfigError, InputError, TreebenchError, TreebenchWarning, UnsuitableCloudError
from ._folder import FolderDataset
from ._formats.laz_export import write_cloud
from ._formats.reading import read_cloud
from ._formats.records import ReadOptions
from ._results import PointLabels, Result
from ._simulation import (
    SimulatedAirbornePlots,
    SimulatedGrasses,
    SimulatedPlots,
    SimulatedSkeletons,
    SimulatedTrees,
)
from ._skeleton import Skeleton
from ._splits import folds_by_group, split_by_group
from ._terrain import Terrain
from ._transforms import Jitter, Occlude, Rotate, Thin
from ._trees import Trees
from ._views import subset, transformed

__all__ = [
    "Batch",
    "ConfigError",
    "Dataset",
    "FolderDataset",
    "ForInstance",
    "Frame",
    "InputError",
    "IsprsTls",
    "Jitter",
    "NeonTreeEvaluation",
    "Newfor",
    "Occlude",
    "PointCloud",
    "PointLabels",
    "ReadOptions",
    "Result",
    "Rotate",
    "Sample",
    "SimulatedAirbornePlots",
    "SimulatedGrasses",
    "SimulatedPlots",
    "SimulatedSkeletons",
    "SimulatedTrees",
    "Skeleton",
    "Terrain",
    "Thin",
    "TreebenchError",
    "TreebenchWarning",
    "Trees",
    "UnsuitableCloudError",
    "collate",
    "folds_by_group",
    "read_cloud",
    "split_by_group",
    "subset",
    "transformed",
    "write_cloud",
]
