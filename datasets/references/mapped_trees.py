"""Reference trees that a sheet lists: field stems, and crowns drawn from above."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, Bools
from ..errors import InputError
from ..formats.reading import Scan
from ..formats.tables.sheets import Sheet
from ..types.cloud import PointCloud
from ..types.trees import Trees
from .kind import Place, ReferenceKind
from .plot_sheet import PlotSheet, polygon_corners

_LARGEST_M = {"height": 130.0, "dbh": 12.0}
# If no tree of a plot is larger, the unit is wrong.
_SMALLEST_M = {"height": 0.0, "dbh": 0.01}


@dataclass(frozen=True, kw_only=True)
class MappedTrees(PlotSheet, ReferenceKind):
    task = "crowns"
    length_roles = ("height", "dbh")

    def tree_columns(self, sheet: Sheet) -> dict[str, Array]:
        import shapely

        if sheet.shapes is None:
            x, y = np.full((2, len(sheet)), np.nan)
        else:
            x, y = shapely.get_coordinates(shapely.centroid(sheet.shapes)).T
        columns: dict[str, Array] = {"tree_id": np.arange(1, len(sheet) + 1), "x": x, "y": y}
        for role in self.length_roles:
            columns[f"{role}_m"] = lengths_m = self.lengths_m(sheet, role)
            largest_m = np.nanmax(lengths_m, initial=0)
            if largest_m > _LARGEST_M[role] or 0 < largest_m < _SMALLEST_M[role]:
                raise InputError(
                    f"{sheet.path} gives a {role} of {largest_m:g} m as its largest. "
                    f"Say its unit, as in dataset.{self.key}.units.{role}=cm."
                )
        return columns


@dataclass(frozen=True, kw_only=True)
class Stems(MappedTrees):
    """With ``one_per_cloud``, each cloud is one tree, whose row needs no position."""

    key = "stems"
    position_roles = ("x", "y")

    one_per_cloud: bool = False

    def implied_task(self, scoring: Mapping[str, Any]) -> str | None:
        if self.one_per_cloud:
            return "inventory"
        return "crowns" if "matching" in scoring else None

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        if not self.one_per_cloud:
            self._require_positions(place)
        sheet = self._only_row(place) if self.one_per_cloud else self.plot_rows(scan.cloud, place)
        return scan.cloud, Trees(self.tree_columns(sheet))

    def _require_positions(self, place: Place) -> None:
        sheet, _ = self.named_rows(place)
        names = (self.columns.get(role, role) for role in self.position_roles)
        if len(sheet) == 1 and sheet.shapes is None and sheet.find_column(*names) is None:
            raise InputError(
                f"{sheet.path} has no positions. Set dataset.stems.columns.x and .y to two of: "
                f"{', '.join(sheet.cells)}; or, if each cloud is one tree, dataset.stems.one_per_cloud=true."
            )

    def _only_row(self, place: Place) -> Sheet:
        sheet, is_named = self.named_rows(place)
        if not is_named:
            raise InputError(
                f"{sheet.path} does not say which row is of which cloud. Set dataset.stems.columns.plot to the "
                f"column with the files' names, one of: {', '.join(sheet.cells)}."
            )
        if len(sheet) != 1:
            raise InputError(
                f"{sheet.path} has {len(sheet)} rows for '{place.name}'. Give one, or give positions and leave "
                "out dataset.stems.one_per_cloud."
            )
        self.column(sheet, "dbh", required=True)
        return replace(sheet, shapes=None)


@dataclass(frozen=True, kw_only=True)
class CrownOutlines(MappedTrees):
    """With ``by_centre``, a crown belongs only to the cloud that holds its centre, however often it is listed."""

    key = "crowns"

    by_centre: bool = False

    def lies_on(self, shapes: Array | None, cloud: PointCloud) -> Array:
        import shapely

        return super().lies_on(shapely.centroid(shapes) if self.by_centre else shapes, cloud)

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        import shapely

        sheet = self.plot_rows(scan.cloud, place)
        if self.by_centre:
            sheet = sheet.select_rows(self.lies_on(sheet.shapes, scan.cloud) & _is_first_of_its_shape(sheet))
        columns = {**self.tree_columns(sheet), "crown_area_m2": shapely.area(sheet.shapes)}
        return scan.cloud, Trees(columns, outlines=polygon_corners(sheet))


def _is_first_of_its_shape(sheet: Sheet) -> Bools:
    import pandas as pd
    import shapely

    return np.asarray(~pd.Index(shapely.to_wkb(shapely.normalize(sheet.shapes))).duplicated())
