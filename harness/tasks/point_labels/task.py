"""Tasks that give each point one of two classes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ....datasets import Frame, InputError, PointCloud, PointLabels, Sample, Stalks
from ....datasets.formats.atomic import write_text
from ....datasets.formats.exports.trees import in_source_frame
from ....datasets.formats.reading import Scan
from ....datasets.types.results import CLASSES_OF_TASK, UNLABELLED
from ....datasets.types.stalks import Organ
from ...console import warn
from ..task import Task, with_suffix
from .confusion import confusion_counts, confusion_metrics

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..layers import Panels


@dataclass(frozen=True, kw_only=True)
class PointLabelTask(Task):
    result_type = PointLabels
    classes: ClassVar[tuple[str, str]]

    def count(self, prediction: PointLabels | None, sample: Sample) -> dict[str, float]:
        if not isinstance(sample.reference, PointLabels):
            raise InputError(
                f"The reference is a {type(sample.reference).__name__}; this task needs PointLabels."
            )
        truth = self.settled(sample.reference).labels
        predicted = 1 - truth if prediction is None else self.settled(prediction).labels
        scored = truth != UNLABELLED
        return confusion_counts(predicted[scored], truth[scored], self.classes)

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        return confusion_metrics(counts, self.classes)

    def check(self, result: object, point_count: int) -> None:
        super().check(result, point_count)
        if isinstance(result, PointLabels) and (result.labels == UNLABELLED).any():
            raise InputError("predict left points unlabelled (-1); give each point 1 or 0.")

    def draw(
        self, cloud: PointCloud, result: PointLabels, reference: PointLabels | None, title: str
    ) -> "Figure":
        from .picture import draw_labels

        truth = self.settled(reference).labels if reference else None
        return draw_labels(cloud, self.settled(result), truth, self.classes, title)

    def view(self, cloud: PointCloud, result: PointLabels, reference: PointLabels) -> "Panels":
        from ..layers import label_panels

        return label_panels(
            cloud.xyz, self.settled(result).labels, self.settled(reference).labels, self.classes
        )

    def export(self, scan: Scan, result: PointLabels, stem: Path) -> list[Path]:
        from ....datasets.formats.exports.laz import write_scan

        path = with_suffix(stem, ".laz")
        write_scan(path, scan, {self.classes[1]: result.labels.astype(np.uint8)})
        return [path]

    def describe(self, result: PointLabels) -> str:
        return f"{result.labels.mean():.1%} {self.classes[1]}"


@dataclass(frozen=True, kw_only=True)
class LeafWood(PointLabelTask):
    classes = CLASSES_OF_TASK["leaf_wood"]
    headline = ("mean_iou", "accuracy", "kappa", "wood_f1", "leaf_f1")


@dataclass(frozen=True, kw_only=True)
class StalkLeaf(PointLabelTask):
    """Stalk or leaf for each point of one grass plant or several.

    Attributes:
        ears_are_stalk: Whether ears and tassels count as stalk, for a method that tells them apart. None leaves
            it to the method.
    """

    ears_are_stalk: bool | None = None

    output_suffixes = (".laz", ".stalks.csv")
    classes = CLASSES_OF_TASK["stalk_leaf"]
    headline = ("kappa", "accuracy", "stalk_producers_accuracy", "stalk_users_accuracy", "mean_iou")
    subject = "grass plant"
    max_height_m = 10.0

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        """Adds recall and precision under the names that remote sensing gives them."""
        scores = super().metrics(counts)
        for name in self.classes[::-1]:
            scores[f"{name}_producers_accuracy"] = scores[f"{name}_recall"]
            scores[f"{name}_users_accuracy"] = scores[f"{name}_precision"]
        return scores

    def settled(self, result: PointLabels) -> PointLabels:
        if self.ears_are_stalk is None or not isinstance(result, Stalks):
            return result
        is_ear = (result.organ == Organ.EAR) & (result.labels != UNLABELLED)
        return replace(result, labels=np.where(is_ear, self.ears_are_stalk, result.labels))

    def export(self, scan: Scan, result: PointLabels, stem: Path) -> list[Path]:
        from ....datasets.formats.exports.laz import write_scan

        cloud_path, table_path = (with_suffix(stem, suffix) for suffix in self.output_suffixes)
        if not isinstance(result, Stalks):
            if table_path.exists():
                warn(f"{table_path} is from an earlier run: this result has no such part.")
            return super().export(scan, result, stem)
        labels, organ = result.labels.astype(np.uint8), result.organ.astype(np.uint8)
        write_scan(cloud_path, scan, {"stalk": labels, "organ": organ, "stalk_id": result.stalk_id})
        table = self.tables(result, scan.cloud.frame)["stalks"]
        write_text(table_path, table.to_csv(index=False, lineterminator="\n"))
        return [cloud_path, table_path]

    def tables(self, result: PointLabels, frame: Frame) -> dict[str, "pd.DataFrame"]:
        return {"stalks": in_source_frame(result.table, frame)} if isinstance(result, Stalks) else {}

    def describe(self, result: PointLabels) -> str:
        if not isinstance(result, Stalks):
            return super().describe(result)
        count = len(result.table)
        return f"{super().describe(result)}, {count} stalk{'' if count == 1 else 's'}"
