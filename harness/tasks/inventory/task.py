"""The task of measuring the terrain and each stem in a scan from the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import PositiveFloat

from ....datasets import Frame, InputError, PointCloud, Result, Sample, Trees
from ....datasets.arrays import Floats, Ints
from ....datasets.formats.exports.terrain import write_terrain
from ....datasets.formats.exports.trees import (
    source_stem_curves,
    source_tree_table,
    write_stem_curves,
    write_tree_table,
)
from ....datasets.formats.reading import Scan
from ...console import warn
from ..crowns.height_rasters import CANOPY_SUFFIX, HeightRasters
from ..crowns.match_table import match_table
from ..crowns.task import Crowns, Iou, as_trees, check_trees, or_no_trees
from ..crowns.tree_counts import Matching, positions
from ..task import Task, with_suffix
from .counts import inventory_counts, inventory_metrics, is_good, measures_m
from .stem_pairs import at_lowest_points, has_feet, is_unplaced, pair_by_distance, pair_with_central

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..layers import Panels

_MEASURES = ("dbh_m", "height_m", "quality", "arc_covered", "residual_m", "slices_kept")


@dataclass(frozen=True, kw_only=True)
class Inventory(Task):
    """A detection may match a reference stem whose foot is nearer than ``stem_distance_m`` on the map.

    A reference of tree ids or of crowns is matched by overlap instead. The other settings are then those of the
    crowns task, and None takes its default.
    """

    result_type = Trees
    input_fields = ("intensity", "ground", "noise")
    output_suffixes = (".laz", ".trees.csv", ".stem_curves.csv", ".terrain.tif", CANOPY_SUFFIX)
    has_overview = True
    subject = "plot"
    max_height_m = 300.0
    headline = (
        "pooled_f1",
        "pooled_correctness",
        "pooled_completeness",
        "pooled_coverage",
        "pooled_dbh_rmse_m",
        "pooled_dbh_share",
        "pooled_height_rmse_m",
        "pooled_height_share",
        "pooled_position_rmse_m",
    )
    tie_break = "pooled_dbh_rmse_m"

    stem_distance_m: PositiveFloat = 0.5
    matching: Literal["auto", "stem_distance", "point_iou", "box_iou"] | None = None
    point_iou_above: Iou | None = None
    box_iou_above: Iou | None = None
    ignore_below_m: PositiveFloat | None = None

    def protocol(self, reference: Result) -> str:
        trees = _as_reference(reference)
        if by_overlap := self._by_overlap(trees):
            return by_overlap.protocol(trees)
        if is_unplaced(trees):
            return "one stem per cloud"
        return f"stem distance < {self.stem_distance_m:g} m" + (
            "" if has_feet(trees) else " from the lowest points"
        )

    def count(self, prediction: Trees | None, sample: Sample) -> dict[str, float]:
        reference, cloud = self._placed(sample.reference, sample.cloud), sample.cloud
        prediction = or_no_trees(prediction, cloud)
        pairing = self._pair(prediction, reference, cloud)
        return inventory_counts(pairing, prediction, reference, cloud.xyz[:, :2])

    def match_table(self, result: Trees | None, sample: Sample) -> "pd.DataFrame":
        reference, cloud = self._placed(sample.reference, sample.cloud), sample.cloud
        prediction = or_no_trees(result, cloud)
        pairing = self._pair(prediction, reference, cloud)
        return match_table(pairing, prediction, reference, cloud.frame, failed=result is None)

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        return inventory_metrics(counts)

    def needs_points(self, prediction: Trees, reference: Trees) -> bool:
        if by_overlap := self._by_overlap(reference):
            return by_overlap.needs_points(prediction, reference)
        return is_unplaced(reference) or not has_feet(reference)

    def check(self, result: object, point_count: int) -> None:
        super().check(result, point_count)
        assert isinstance(result, Trees)
        check_trees(result)
        for name in ("dbh", "height"):
            if ((values_m := measures_m(result, name)) <= 0).any() or np.isinf(values_m).any():
                raise InputError(
                    f"predict gave a {name}_m that is no length; give NaN where it is unmeasured."
                )

    def draw(self, cloud: PointCloud, result: Trees, reference: Trees | None, title: str) -> "Figure":
        from .stem_map import draw_stem_map

        if reference is None:
            return draw_stem_map(cloud, result, None, None, title)
        if by_overlap := self._by_overlap(reference):
            return by_overlap.draw(cloud, result, reference, title)
        reference = self._placed(reference, cloud)
        return draw_stem_map(cloud, result, reference, self._pair(result, reference, cloud), title)

    def overview_rows(self, result: Trees, sample: Sample) -> "pd.DataFrame":
        import pandas as pd

        reference = self._placed(sample.reference, sample.cloud)
        if self._by_overlap(reference):
            return self.match_table(result, sample)
        matches = self._pair(result, reference, sample.cloud).matches
        columns: dict[str, Floats] = {}
        for name in ("dbh", "height"):
            columns[f"{name}_m"] = measures_m(result, name)[matches.detection]
            columns[f"reference_{name}_m"] = measures_m(reference, name)[matches.reference]
        offsets_m = positions(result)[matches.detection] - positions(reference)[matches.reference]
        columns["offset_x_m"], columns["offset_y_m"] = offsets_m.T
        return pd.DataFrame(columns).assign(good=is_good(result)[matches.detection])

    def draw_overview(
        self, rows: Sequence["pd.DataFrame"], summary: Mapping[str, float], title: str
    ) -> "Figure":
        import pandas as pd

        from .scatter import draw_overlaps, draw_scatter

        trees = pd.concat(rows)
        return (draw_overlaps if "iou" in trees else draw_scatter)(trees, summary, title)

    def view(self, cloud: PointCloud, result: Trees, reference: Trees) -> "Panels":
        from ..layers import tree_panels

        reference = self._placed(reference, cloud)
        pairing = self._pair(result, reference, cloud)
        return tree_panels(cloud, result, reference, pairing, are_stems=not self._by_overlap(reference))

    def export(self, scan: Scan, result: Trees, stem: Path, wood: Ints | None = None) -> list[Path]:
        if result.table.empty:
            warn(f"{stem.name}: found no stems, so its table is empty. Check read.units and read.up.")
        cloud, table, curves, terrain, canopy = (
            with_suffix(stem, suffix) for suffix in Inventory.output_suffixes
        )
        frame = scan.cloud.frame
        parts = {
            cloud: result.tree_id,
            table: result.table,
            curves: result.stem_curves,
            terrain: result.terrain,
        }
        write_tree_table(table, result, frame, _MEASURES)
        if result.tree_id is not None:
            from ....datasets.formats.exports.laz import write_scan

            write_scan(cloud, scan, {"tree_id": result.tree_id} | ({} if wood is None else {"wood": wood}))
        if result.stem_curves is not None:
            write_stem_curves(curves, result.stem_curves, frame)
        if result.terrain is not None:
            write_terrain(terrain, result.terrain, frame)
        written = [path for path, part in parts.items() if part is not None]
        if result.terrain is not None or scan.cloud.normalized:
            written += HeightRasters(scan.cloud, result).write_canopy(canopy)
        for path in (*parts, canopy):
            if path not in written and path.exists():
                warn(f"{path} is from an earlier run: this result has no such part.")
        return written

    def tables(self, result: Trees, frame: Frame) -> dict[str, "pd.DataFrame"]:
        tables = {"trees": source_tree_table(result, frame, _MEASURES)}
        if result.stem_curves is not None:
            tables["stem_curves"] = source_stem_curves(result.stem_curves, frame)
        return tables

    def describe(self, result: Trees) -> str:
        count, measured = len(result.table), np.isfinite(measures_m(result, "dbh")).sum()
        stems = "1 stem" if count == 1 else f"{count:,} stems"
        return f"{stems}, {measured:,} with a DBH, {(~is_good(result)).sum():,} flagged"

    def _by_overlap(self, reference: Trees) -> Crowns | None:
        """The task that matches this reference, unless it is matched by its stems."""
        if self.matching == "stem_distance" and not has_feet(reference) and reference.tree_id is None:
            raise InputError("A reference of crowns has no stems. Use task.matching=box_iou.")
        if self.matching == "stem_distance" or (self.matching in (None, "auto") and has_feet(reference)):
            return None
        defaults = Crowns()
        return Crowns(
            matching=self.matching or "auto",
            point_iou_above=defaults.point_iou_above
            if self.point_iou_above is None
            else self.point_iou_above,
            box_iou_above=defaults.box_iou_above if self.box_iou_above is None else self.box_iou_above,
            ignore_below_m=self.ignore_below_m,
        )

    def _placed(self, reference: Result, cloud: PointCloud) -> Trees:
        """The reference, with the positions by which it is matched."""
        trees = _as_reference(reference)
        return trees if self._by_overlap(trees) or has_feet(trees) else at_lowest_points(trees, cloud.xyz)

    def _pair(self, prediction: Trees, reference: Trees, cloud: PointCloud) -> Matching:
        if by_overlap := self._by_overlap(reference):
            return by_overlap.match(prediction, reference, cloud)
        if is_unplaced(reference):
            return pair_with_central(prediction, cloud.xyz[:, :2])
        return pair_by_distance(prediction, reference, self.stem_distance_m)


def _as_reference(reference: Result) -> Trees:
    reference = as_trees(reference)
    if not is_unplaced(reference) and not np.isfinite(positions(reference)).all():
        raise InputError(
            "A reference tree has no position. Give each one, unless it is its cloud's only tree."
        )
    return reference
