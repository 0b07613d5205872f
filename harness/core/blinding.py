"""Shows a method a cloud with every trace of the answer removed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ...datasets import (
    Dataset,
    InputError,
    PointCloud,
    PointLabels,
    Result,
    Sample,
    Stalks,
    Trees,
    transformed,
)
from ...datasets.arrays import Bools, Ints
from ...datasets.types.las_classes import CLASSES_OF_FLAG, MOST_NOISE_SHARE, class_flag
from ...datasets.types.screening.classes import ClassScreen
from ...methods import Predictor
from ..tasks.task import Task
from .shifting import near_the_origin, shifted
from .suitability.strays import far_outliers


@dataclass(frozen=True)
class Blinding:
    """Drops labels and colours, and shuffles: reference files are often sorted by class.

    A task that lists ``ground`` or ``noise`` among its ``input_fields`` gets them as booleans from the LAS
    classification, which itself stays hidden. No method sees far outliers, points with the withheld flag, or
    classes such as buildings and wires, nor noise where the task has no flag for it: they come back as leaf,
    or as part of no tree.
    """

    task: Task
    keep_fields: tuple[str, ...]
    seed: int

    def predict(self, method: Predictor, cloud: PointCloud) -> Result:
        """The method's checked result, in the cloud's own order and coordinates."""
        near = near_the_origin(cloud)
        blind, order = self.hide(near)
        result = self.restore(method.predict(blind), near, order)
        return result if near is cloud else shifted(result, np.array(near.frame.origin_m))

    def hide(self, cloud: PointCloud) -> tuple[PointCloud, Ints]:
        order = np.random.default_rng(self.seed).permutation(np.flatnonzero(~self.withheld(cloud)))
        return self.without_labels(cloud).select_points(order), order

    def without_labels(self, cloud: PointCloud) -> PointCloud:
        """Every point, in order, with only the fields that a method may see."""
        name_of = {name.lower(): name for name in cloud.fields}
        for name in self.keep_fields:
            if name.lower() not in name_of:
                raise InputError(
                    f"keep_fields names '{name}', but the cloud has only: {', '.join(cloud.fields)}."
                )
        flags = {name: class_flag(cloud, name) for name in self.task.input_fields if name in CLASSES_OF_FLAG}
        measured = [name for name in self.task.input_fields if name in name_of and name not in flags]
        usual = {name: cloud.fields[name_of[name]] for name in measured}
        # LAS always has an intensity field; a constant one was never measured.
        fields = {name: values for name, values in usual.items() if (values != values[:1]).any()}
        fields |= {name: flag for name, flag in flags.items() if flag is not None}
        fields |= {name: cloud.fields[name_of[name.lower()]] for name in self.keep_fields}
        return replace(cloud, fields=fields)

    def restore(self, result: Result, cloud: PointCloud, order: Ints) -> Result:
        self.task.check(result, len(order))

        def in_place(values: Ints) -> Ints:
            restored = np.zeros(len(cloud), dtype=values.dtype)
            restored[order] = values
            return restored

        result = cast(Result, self.task.settled(result))
        if isinstance(result, Stalks):
            return replace(
                result,
                labels=in_place(result.labels),
                organ=in_place(result.organ),
                stalk_id=in_place(result.stalk_id),
            )
        if isinstance(result, PointLabels):
            return replace(result, labels=in_place(result.labels))
        if isinstance(result, Trees) and result.tree_id is not None:
            return replace(result, tree_id=in_place(result.tree_id))
        return result

    def training_set(self, dataset: Dataset) -> Sequence[Sample]:
        """Clouds as ``predict`` will see them, so that nothing is learned that it will not have."""
        return transformed(dataset, [self._hide_sample])  # type: ignore[return-value]

    def withheld(self, cloud: PointCloud) -> Bools:
        withheld = ClassScreen(cloud).excluded
        noise = None if "noise" in self.task.input_fields else class_flag(cloud, "noise")
        if noise is not None and noise.mean() <= MOST_NOISE_SHARE:
            withheld = withheld | noise
        return withheld | far_outliers(cloud.xyz, among=~withheld)

    def _hide_sample(self, sample: Sample, random: np.random.Generator) -> Sample:
        near, reference = near_the_origin(sample.cloud), self.task.settled(sample.reference)
        if near is not sample.cloud:
            reference = shifted(reference, -np.array(near.frame.origin_m))
        cloud, order = self.hide(near)
        return replace(sample, cloud=cloud, reference=reference.select_points(order))
