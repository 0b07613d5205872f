"""The task of measuring the terrain and each stem in a scan from the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from pydantic import PositiveFloat

from ....datasets import InputError, PointCloud, Result, Sample, Trees
from ....datasets.arrays import Floats
from ....datasets.formats.exports.laz import write_scan
from ....datasets.formats.exports.terrain import write_terrain
from ....datasets.formats.exports.trees import write_stem_curves, write_tree_table
from ....datasets.formats.reading import Scan
from ...console import warn
from ..crowns.task import check_trees
from ..crowns.tree_counts import positions
from ..task import Task, with_suffix
from .counts import inventory_counts, inventory_metrics, is_good, measures_m
from .stem_pairs import StemPairing, is_unplaced, pair_by_distance, pair_with_central

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..layers import Panels

_MEASURES = ("dbh_m", "height_m", "quality", "arc_covered", "residual_m", "slices_kept")


@dataclass(frozen=True, kw_only=True)
class Inventory(Task):
    """A detection may match a reference stem whose foot is nearer than ``stem_distance_m`` on the map."""

    result_type = Trees
    input_fields = ("intensity", "ground", "noise")
    output_suffixes = (".laz", ".trees.csv", ".stem_curves.csv", ".terrain.tif")
    has_overview = True
    subject = "plot"
    max_height_m = 300.0
    headline = (
        "pooled_f1",
        "pooled_correctness",
        "pooled_completeness",
        "pooled_dbh_rmse_m",
        "pooled_dbh_share",
        "pooled_height_rmse_m",
        "pooled_height_share",
        "pooled_position_rmse_m",
    )
    tie_break = "pooled_dbh_rmse_m"

    stem_distance_m: PositiveFloat = 0.5

    def protocol(self, reference: Result) -> str:
        if is_unplaced(_as_reference(reference)):
            return "one stem per cloud"
        return f"stem distance < {self.stem_distance_m:g} m"

    def count(self, prediction: Trees | None, sample: Sample) -> dict[str, float]:
        import pandas as pd

        reference, cloud = _as_reference(sample.reference), sample.cloud
        if prediction is None:
            prediction = Trees(pd.DataFrame(columns=["tree_id", "x", "y"]))
        pairing = self._pair(prediction, reference, cloud)
        return inventory_counts(pairing, prediction, reference, cloud.xyz[:, :2])

    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        return inventory_metrics(counts)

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

        pairing = None if reference is None else self._pair(result, reference, cloud)
        return draw_stem_map(cloud, result, reference, pairing, title)

    def overview_rows(self, result: Trees, sample: Sample) -> "pd.DataFrame":
        import pandas as pd

        reference = _as_reference(sample.reference)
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

        from .scatter import draw_scatter

        return draw_scatter(pd.concat(rows), summary, title)

    def view(self, cloud: PointCloud, result: Trees, reference: Trees) -> "Panels":
        from ..layers import tree_panels

        return tree_panels(cloud, result, reference, self._pair(result, reference, cloud))

    def export(self, scan: Scan, result: Trees, stem: Path) -> list[Path]:
        if result.table.empty:
            warn(f"{stem.name}: found no stems, so its table is empty. Check read.units and read.up.")
        cloud, table, curves, terrain = (with_suffix(stem, suffix) for suffix in Inventory.output_suffixes)
        frame = scan.cloud.frame
        parts = {
            cloud: result.tree_id,
            table: result.table,
            curves: result.stem_curves,
            terrain: result.terrain,
        }
        write_tree_table(table, result, frame, _MEASURES)
        if result.tree_id is not None:
            write_scan(cloud, scan, {"tree_id": result.tree_id})
        if result.stem_curves is not None:
            write_stem_curves(curves, result.stem_curves, frame)
        if result.terrain is not None:
            write_terrain(terrain, result.terrain, frame)
        for path, part in parts.items():
            if part is None and path.exists():
                warn(f"{path} is from an earlier run: this result has no such part.")
        return [path for path, part in parts.items() if part is not None]

    def describe(self, result: Trees) -> str:
        count, measured = len(result.table), np.isfinite(measures_m(result, "dbh")).sum()
        stems = "1 stem" if count == 1 else f"{count:,} stems"
        return f"{stems}, {measured:,} with a DBH, {(~is_good(result)).sum():,} flagged"

    def _pair(self, prediction: Trees, reference: Trees, cloud: PointCloud) -> StemPairing:
        if is_unplaced(reference):
            return pair_with_central(prediction, cloud.xyz[:, :2])
        return pair_by_distance(prediction, reference, self.stem_distance_m)


def _as_reference(reference: Result) -> Trees:
    if not isinstance(reference, Trees):
        raise InputError(f"The reference is a {type(reference).__name__}; this task needs Trees.")
    if not is_unplaced(reference) and not np.isfinite(positions(reference)).all():
        raise InputError(
            "A reference tree has no position. Give each one, unless it is its cloud's only tree."
        )
    return reference
