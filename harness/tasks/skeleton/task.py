"""The task of tracing the branches of one tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from pydantic import PositiveFloat

from ....datasets import Frame, InputError, PointCloud, Result, Sample, Skeleton
from ....datasets.formats.exports.skeleton import SKELETON_SUFFIXES, source_tables, write_skeleton_files
from ....datasets.formats.reading import Scan
from ....datasets.types.branches import branches_of
from ....datasets.types.volumes import wood_summary
from ..ratios import ratio
from ..task import Task
from .branch_matching import branch_counts, branch_metrics
from .centrelines import centreline_counts, centreline_metrics
from .twigs import stretches_of_twigs
from .volumes import volume_counts, volume_metrics

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..layers import Panels

_EMPTY = Skeleton(np.empty((0, 3)), np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64))


@dataclass(frozen=True, kw_only=True)
class Skeletons(Task):
    """Scores where the centrelines run, which branches and forks they form, and how much wood they hold.

    Attributes:
        distance_m: A centreline this near the other skeleton is right.
        match_distance_m: Branches and forks this near each other may be the same one.
    """

    result_type = Skeleton
    output_suffixes = SKELETON_SUFFIXES
    headline = (
        "f1",
        "pooled_branch_precision",
        "pooled_branch_recall",
        "pooled_angle_rmse_deg",
        "pieces",
        "volume_error",
    )

    distance_m: PositiveFloat = 0.02
    match_distance_m: PositiveFloat = 0.1

    def protocol(self, reference: Result) -> str:
        twigs = "" if _as_skeleton(reference).unscored is None else "; unlisted twigs not scored"
        return (
            f"centreline within {self.distance_m:g} m; forks, and over half of both branches, "
            f"within {self.match_distance_m:g} m, one to one{twigs}"
        )

    def count(self, prediction: Skeleton | None, sample: Sample) -> dict[str, float]:
        reference = _as_skeleton(sample.reference)
        found, true = branches_of(prediction or _EMPTY), branches_of(reference)
        twigs = stretches_of_twigs(reference)
        return {
            **centreline_counts(found, true, self.distance_m, twigs),
            **branch_counts(found, true, self.match_distance_m, twigs),
            **volume_counts(prediction or _EMPTY, reference, self.distance_m),
            "pieces": float((found.parent < 0).sum()),
            "skeletons": float(len(found) > 0),
        }

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        pieces = ratio(counts["pieces"], counts["skeletons"])
        return (
            centreline_metrics(counts) | branch_metrics(counts) | {"pieces": pieces} | volume_metrics(counts)
        )

    def check(self, result: object, point_count: int) -> None:
        super().check(result, point_count)
        assert isinstance(result, Skeleton)
        if not np.isfinite(result.xyz).all() or (result.order < 0).any():
            raise InputError("predict must give each node a finite position, and an order from 0 up.")
        if (result.radius_m < 0).any() or np.isinf(result.radius_m).any():
            raise InputError("predict must give each node a finite radius from 0 up, or NaN.")

    def draw(self, cloud: PointCloud, result: Skeleton, reference: Skeleton | None, title: str) -> "Figure":
        from .picture import draw_skeleton

        return draw_skeleton(cloud, result, reference, self.distance_m, title)

    def view(self, cloud: PointCloud, result: Skeleton, reference: Skeleton) -> "Panels":
        from ..layers import skeleton_panels

        return skeleton_panels(cloud.xyz, result, reference, self.distance_m)

    def export(self, scan: Scan, result: Skeleton, stem: Path) -> list[Path]:
        return write_skeleton_files(stem, result, scan.cloud.frame)

    def tables(self, result: Skeleton, frame: Frame) -> dict[str, "pd.DataFrame"]:
        return source_tables(result, frame)

    def describe(self, result: Skeleton) -> str:
        branches = branches_of(result)
        count, pieces = len(branches), int((branches.parent < 0).sum())
        words = f"{count:,} {'branch' if count == 1 else 'branches'}, {branches.length_m.sum():,.1f} m in all"
        trees = 1 if result.tree_id is None else len(np.unique(result.tree_id))
        if result.tree_id is not None:
            words = f"{trees:,} {'tree' if trees == 1 else 'trees'}, {words}"
        if pieces > trees:
            words += f", in {pieces:,} pieces"
        wood = wood_summary(result)
        if wood["volume_m3"] > 0:
            words += f"; {wood['volume_m3']:,.{3 if wood['volume_m3'] >= 0.1 else 6}f} m3 of wood"
        return words + (
            f", {wood['measured_share']:.0%} of it measured" if wood["measured_share"] >= 0 else ""
        )


def _as_skeleton(reference: Result) -> Skeleton:
    if not isinstance(reference, Skeleton):
        raise InputError(f"The reference is a {type(reference).__name__}; this task needs a Skeleton.")
    return reference
