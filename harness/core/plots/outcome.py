"""A task's result for one cloud, with what was made of its trees."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....datasets import Frame, PointLabels, Result, Skeleton, Trees
from ....datasets.arrays import Ints
from ....datasets.formats.atomic import write_text
from ....datasets.formats.exports.skeleton import SKELETON_SUFFIXES, source_tables, write_skeleton_files
from ....datasets.formats.exports.tree_clouds import TREE_CLOUDS_SUFFIX, write_tree_clouds
from ....datasets.formats.reading import Scan
from ....methods.inventory.tree_by_tree import TreeParts, rows_of_trees
from ...console import warn
from ...tasks.inventory.stand_summary import diameter_distribution, stand_summary
from ...tasks.inventory.task import Inventory
from ...tasks.task import Task, with_suffix

if TYPE_CHECKING:
    import pandas as pd

_STAND_TABLES = ("summary", "diameters")
_DECIMALS = 6


def output_suffixes(task: Task, *, tree_models: bool, tree_clouds: bool) -> tuple[str, ...]:
    of_models = (*SKELETON_SUFFIXES, *(f".{key}.csv" for key in _STAND_TABLES))
    return (*task.output_suffixes, *of_models * tree_models, *(TREE_CLOUDS_SUFFIX,) * tree_clouds)


@dataclass(frozen=True, eq=False)
class Outcome:
    """All but ``result`` are there only if the cloud has trees with ids.

    Attributes:
        wood: 1 for wood, 0 for leaf, and -1 for neither.
        trees: By id, if they were modelled one by one.
        skeleton: Of all the trees of an inventory.
        area_m2: What an inventory's figures per hectare refer to.
        tree_clouds: The export has a cloud for each tree.
    """

    task: Task
    result: Result
    _: KW_ONLY
    tree_id: Ints | None = None
    wood: Ints | None = None
    trees: Mapping[int, TreeParts] = field(default_factory=dict)
    skeleton: Skeleton | None = None
    area_m2: float = np.nan
    tree_clouds: bool = False

    @property
    def suffixes(self) -> tuple[str, ...]:
        return output_suffixes(self.task, tree_models=self.skeleton is not None, tree_clouds=self.tree_clouds)

    @property
    def shown(self) -> Result:
        """The result as it is written and drawn. In ``result``, which is scored, what is neither counts as leaf."""
        is_of_plot = isinstance(self.result, PointLabels) and self.wood is not None
        return PointLabels(self.wood) if is_of_plot else self.result  # type: ignore[arg-type]

    def describe(self) -> str:
        if isinstance(self.result, PointLabels) and self.wood is not None:
            count, share = len(self.trees), self.wood[self.wood >= 0].mean()
            words = f"{count:,} {'tree' if count == 1 else 'trees'}, {share:.1%} wood"
        else:
            words = self.task.describe(self.result)
        if self.skeleton is not None:
            volume_m3 = self._stand_tables()["summary"]["volume_m3"].item()
            words += f"; {volume_m3:,.2f} m3 of wood" * bool(volume_m3 > 0)
        failed = sum(bool(parts.fault) for parts in self.trees.values())
        return words + f"; {failed:,} not modelled" * bool(failed)

    def tables(self, frame: Frame) -> dict[str, "pd.DataFrame"]:
        tables = self.task.tables(self.result, frame)
        if self.skeleton is None:
            return tables
        return tables | source_tables(self.skeleton, frame) | self._stand_tables()

    def export(self, scan: Scan, stem: Path) -> list[Path]:
        fields = {"wood": self.wood, "tree_id": self.tree_id}
        added = {name: values for name, values in fields.items() if values is not None}
        if self.skeleton is not None:
            files = self._export_models(scan, stem)
        elif self.wood is not None:
            from ....datasets.formats.exports.laz import write_scan

            files = [with_suffix(stem, ".laz")]
            write_scan(files[0], scan, added)
        else:
            files = self.task.export(scan, self.result, stem)
        summary = with_suffix(stem, ".summary.csv")
        if isinstance(self.result, Trees) and summary not in files and summary.exists():
            warn(f"{summary} and the skeletons beside it are from an earlier run, with tree_models=true.")
        if self.tree_clouds and self.tree_id is not None:
            folder = with_suffix(stem, TREE_CLOUDS_SUFFIX)
            files += write_tree_clouds(folder, scan, rows_of_trees(self.tree_id), added)
        return files

    def _export_models(self, scan: Scan, stem: Path) -> list[Path]:
        assert (
            isinstance(self.task, Inventory) and isinstance(self.result, Trees) and self.skeleton is not None
        )
        files = self.task.export(scan, self.result, stem, self.wood)
        files += write_skeleton_files(stem, self.skeleton, scan.cloud.frame)
        for key, table in self._stand_tables().items():
            files.append(with_suffix(stem, f".{key}.csv"))
            write_text(files[-1], table.to_csv(index=False, lineterminator="\n"))
        return files

    def _stand_tables(self) -> dict[str, "pd.DataFrame"]:
        assert isinstance(self.result, Trees)
        return {
            key: table_of(self.result.table, self.area_m2).round(_DECIMALS)
            for key, table_of in zip(_STAND_TABLES, (stand_summary, diameter_distribution), strict=True)
        }
