"""The task of finding each tree in a scan from the air."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from ....datasets import Frame, InputError, PointCloud, Result, Sample, Trees
from ....datasets.formats.exports.trees import source_tree_table, write_crown_polygons, write_tree_table
from ....datasets.formats.reading import Scan
from ....datasets.types.results import UNLABELLED
from ....datasets.types.tree_tables import trees_from_points
from ...console import warn
from ..task import Task, with_suffix
from .height_rasters import CANOPY_SUFFIX, HeightRasters
from .match_table import match_table
from .overlap_matching import match_boxes, match_points
from .point_heights import point_heights_m
from .stem_matching import StemRule, chance_counts, match_stems
from .tree_counts import Matching, heights_m, positions, tree_counts, tree_metrics

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..layers import Panels

Iou = Annotated[float, Field(ge=0, lt=1)]

_MEASURES = ("height_m", "crown_area_m2")


@dataclass(frozen=True, kw_only=True)
class Crowns(Task):
    """Each protocol has thresholds of its own, whose defaults are those of the benchmark that it comes from.

    ``ignore_below_m`` leaves the points under that height out of the point IoU, in reference and prediction alike.
    """

    result_type = Trees
    subject = "plot"
    max_height_m = 2000.0  # a tile may span a mountainside
    input_fields = ("intensity", "ground", "noise")
    output_suffixes = (".laz", ".trees.csv", ".crowns.geojson", CANOPY_SUFFIX)
    headline = ("pooled_f1", "pooled_recall", "pooled_precision", "pooled_coverage", "pooled_chance_f1")

    matching: Literal["auto", "point_iou", "box_iou", "stem_distance", "stem_distance_height"] = "auto"
    point_iou_above: Iou = 0.5
    box_iou_above: Iou = 0.4
    stem_distance_m: PositiveFloat = 2.0
    stem_base_distance_m: PositiveFloat = 2.1
    stem_height_share: NonNegativeFloat = 0.14
    ignore_below_m: PositiveFloat | None = None

    def protocol(self, reference: Result) -> str:
        cut = "" if self.ignore_below_m is None else f", points from {self.ignore_below_m:g} m up"
        return {
            "point_iou": f"point IoU > {self.point_iou_above:g}{cut}",
            "box_iou": f"box IoU > {self.box_iou_above:g}",
            "stem_distance": f"stem distance < {self.stem_distance_m:g} m",
            "stem_distance_height": (
                f"stem distance with height < {self.stem_base_distance_m:g} m + {self.stem_height_share:g} h"
            ),
        }[self._matching_for(reference)]

    def count(self, prediction: Trees | None, sample: Sample) -> dict[str, float]:
        reference, cloud = as_trees(sample.reference), sample.cloud
        prediction = or_no_trees(prediction, cloud)
        counts = tree_counts(self.match(prediction, reference, cloud), prediction, reference)
        rule = self._stem_rule(reference)
        return counts | (chance_counts(prediction, reference, rule, cloud.xyz[:, :2]) if rule else {})

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        return tree_metrics(counts)

    def match_table(self, result: Trees | None, sample: Sample) -> "pd.DataFrame":
        reference, cloud = as_trees(sample.reference), sample.cloud
        prediction = or_no_trees(result, cloud)
        matching = self.match(prediction, reference, cloud)
        return match_table(matching, prediction, reference, cloud.frame, failed=result is None)

    def needs_points(self, prediction: Trees, reference: Trees) -> bool:
        return {
            "point_iou": self.ignore_below_m is not None,
            "box_iou": prediction.outlines is None and prediction.tree_id is not None,
        }.get(self._matching_for(reference), False)

    def check(self, result: object, point_count: int) -> None:
        super().check(result, point_count)
        assert isinstance(result, Trees)
        check_trees(result)

    def draw(self, cloud: PointCloud, result: Trees, reference: Trees | None, title: str) -> "Figure":
        from .picture import draw_crown_errors, draw_crowns

        result = _with_outlines(result, cloud)
        if reference is None:
            return draw_crowns(cloud, result, title)
        matching = self.match(result, reference, cloud)
        as_boxes = self._matching_for(reference) == "box_iou"
        return draw_crown_errors(cloud, result, reference, matching, title, as_boxes=as_boxes)

    def view(self, cloud: PointCloud, result: Trees, reference: Trees) -> "Panels":
        from ..layers import tree_panels

        return tree_panels(cloud, result, reference, self.match(result, reference, cloud))

    def export(self, scan: Scan, result: Trees, stem: Path) -> list[Path]:
        if result.table.empty:
            warn(f"{stem.name}: found no trees, so its table is empty. Check read.units and read.normalized.")
        cloud_path, table_path, crowns_path, canopy_path = (
            with_suffix(stem, suffix) for suffix in self.output_suffixes
        )
        result = _with_outlines(result, scan.cloud)
        write_tree_table(table_path, result, scan.cloud.frame, _MEASURES)
        written = [table_path]
        if result.tree_id is not None:
            from ....datasets.formats.exports.laz import write_scan

            write_scan(cloud_path, scan, {"tree_id": result.tree_id})
            written.insert(0, cloud_path)
        if result.outlines is not None:
            write_crown_polygons(crowns_path, result, scan.cloud.frame, _MEASURES)
            written.append(crowns_path)
        return written + HeightRasters(scan.cloud, result).write_canopy(canopy_path)

    def tables(self, result: Trees, frame: Frame) -> dict[str, "pd.DataFrame"]:
        return {"trees": source_tree_table(result, frame, _MEASURES)}

    def describe(self, result: Trees) -> str:
        return "1 tree" if len(result.table) == 1 else f"{len(result.table):,} trees"

    def _matching_for(self, reference: Result) -> str:
        trees = as_trees(reference)
        if not np.isfinite(positions(trees)).all():
            raise InputError("A reference tree has no position. For one stem per cloud, use task=inventory.")
        possible = {
            "point_iou": trees.tree_id is not None,
            "box_iou": trees.outlines is not None,
            "stem_distance_height": bool(np.isfinite(heights_m(trees)).all()),
            "stem_distance": True,
        }
        names = [name for name, is_possible in possible.items() if is_possible]
        if self.matching not in ("auto", *names):
            raise InputError(
                f"This reference lacks what task.matching={self.matching} needs. Use one of: {', '.join(names)}."
            )
        if self.matching != "auto":
            return self.matching
        # Heights are used only on request: some plots of a survey have them all and others do not.
        return next(name for name in names if name != "stem_distance_height")

    def _stem_rule(self, reference: Trees) -> StemRule | None:
        return {
            "stem_distance": StemRule(distance_m=self.stem_distance_m),
            "stem_distance_height": StemRule(
                distance_m=self.stem_base_distance_m, height_share=self.stem_height_share
            ),
        }.get(self._matching_for(reference))

    def match(self, prediction: Trees, reference: Trees, cloud: PointCloud) -> Matching:
        if rule := self._stem_rule(reference):
            if len(prediction.table) and np.isnan(rule.places(prediction)[:, 2]).all():
                raise InputError("The result has no height_m. Give it, or use task.matching=stem_distance.")
            return match_stems(prediction, reference, rule)
        if self._matching_for(reference) == "point_iou":
            if prediction.tree_id is None:
                raise InputError(
                    "The result has no tree_id per point. Give it, or use another task.matching."
                )
            cut_m = self.ignore_below_m
            kept = None if cut_m is None else point_heights_m(cloud, reference) >= cut_m
            return match_points(prediction, reference, self.point_iou_above, kept)
        prediction = _with_outlines(prediction, cloud)
        if prediction.outlines is None:
            raise InputError(
                "The result has no crowns. Give outlines or tree_id, or use another task.matching."
            )
        return match_boxes(prediction, reference, self.box_iou_above)


def check_trees(result: Trees) -> None:
    if result.tree_id is not None and (result.tree_id == UNLABELLED).any():
        raise InputError("predict gave points the tree_id -1; give 0 to those of no tree.")
    if not np.isfinite(positions(result)).all():
        raise InputError("predict gave a tree no position; give each a finite x and y.")


def or_no_trees(prediction: Trees | None, cloud: PointCloud) -> Trees:
    """A failed prediction counts as one that found nothing."""
    return prediction or trees_from_points(cloud.xyz, None, np.zeros(len(cloud), dtype=np.int32))


def as_trees(reference: Result) -> Trees:
    if not isinstance(reference, Trees):
        raise InputError(f"The reference is a {type(reference).__name__}; this task needs Trees.")
    return reference


def _with_outlines(trees: Trees, cloud: PointCloud) -> Trees:
    """Where a method gave none, a tree's outline is the hull of its points, or else its position."""
    if trees.outlines is not None or trees.tree_id is None:
        return trees
    hulls = trees_from_points(cloud.xyz, None, trees.tree_id, renumber=False)
    outline_of = dict(zip(hulls.table["tree_id"], hulls.outlines or (), strict=True))
    rows = zip(trees.table["tree_id"], positions(trees), strict=True)
    outlines = tuple(outline_of.get(tree, xy[None]) for tree, xy in rows)
    if "crown_area_m2" in trees.table:
        return replace(trees, outlines=outlines)
    areas_m2 = trees.table["tree_id"].map(hulls.table.set_index("tree_id")["crown_area_m2"])
    return replace(trees, table=trees.table.assign(crown_area_m2=areas_m2), outlines=outlines)
