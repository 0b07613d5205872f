"""Clouds, results, files and datasets. The names in ``__all__`` are public; the rest is private."""

from typing import TYPE_CHECKING

from .lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .benchmarks.for_instance import ForInstance
    from .benchmarks.isprs_tls import IsprsTls
    from .benchmarks.neon import NeonTreeEvaluation
    from .benchmarks.newfor import Newfor
    from .errors import ConfigError, InputError, TreebenchError, TreebenchWarning, UnsuitableCloudError
    from .formats.exports.laz import write_cloud
    from .formats.reading import read_cloud
    from .formats.records import ReadOptions
    from .samples.batches import Batch, collate
    from .samples.dataset import Dataset, Sample
    from .samples.folder import FolderDataset
    from .samples.splits import folds_by_group, split_by_group
    from .samples.transforms import Crop, FixedSize, Jitter, Occlude, Rotate, Thin
    from .samples.views import augmented, subset, transformed
    from .simulation import (
        AssembledPlots,
        SimulatedAirbornePlots,
        SimulatedCereals,
        SimulatedForests,
        SimulatedGrasses,
        SimulatedPlots,
        SimulatedSaplings,
        SimulatedSkeletons,
        SimulatedStands,
        SimulatedTrees,
        Yang2022Reeds,
    )
    from .types.cloud import Frame, PointCloud
    from .types.results import PointLabels, Result
    from .types.skeleton import Skeleton
    from .types.stalks import Stalks
    from .types.terrain import Terrain
    from .types.trees import Trees
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = [
    "AssembledPlots",
    "Batch",
    "ConfigError",
    "Crop",
    "Dataset",
    "FixedSize",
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
    "SimulatedCereals",
    "SimulatedForests",
    "SimulatedGrasses",
    "SimulatedPlots",
    "SimulatedSaplings",
    "SimulatedSkeletons",
    "SimulatedStands",
    "SimulatedTrees",
    "Skeleton",
    "Stalks",
    "Terrain",
    "Thin",
    "TreebenchError",
    "TreebenchWarning",
    "Trees",
    "UnsuitableCloudError",
    "Yang2022Reeds",
    "augmented",
    "collate",
    "folds_by_group",
    "read_cloud",
    "split_by_group",
    "subset",
    "transformed",
    "write_cloud",
]
