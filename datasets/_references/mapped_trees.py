"""Reference trees that a sheet lists: field stems, and crowns drawn from above."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._cloud import PointCloud
from .._errors import InputError
from .._formats.reading import Scan
from .._formats.sheets import Sheet
from .._trees import Trees
from .kind import Place, ReferenceKind
from .plot_sheet import PlotSheet, polygon_corners

_LARGEST_M = {"height": 130.0, "dbh": 12.0}


@dataclass(frozen=True, kw_only=True)
class MappedTrees(PlotSheet, ReferenceKind):
    task = "crowns"
    length_roles = ("height", "dbh")

    def tree_columns(self, sheet: Sheet) -> dict[str, Floats]:
        import shapely

        x, y = shapely.get_coordinates(shapely.centroid(sheet.shapes)).T
        columns = {"tree_id": np.arange(1, len(sheet) + 1), "x": x, "y": y}
        for role in self.length_roles:
            columns[f"{role}_m"] = lengths_m = self.lengths_m(sheet, role)
            if (lengths_m > _LARGEST_M[role]).any():
                raise InputError(
                    f"{sheet.path} gives a {role} of {np.nanmax(lengths_m):g} m. "
                    f"Say its unit, as in dataset.{self.key}.units.{role}=cm."
                )
        return columns


@dataclass(frozen=True, kw_only=True)
class Stems(MappedTrees):
    key = "stems"
    position_roles = ("x", "y")

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        return scan.cloud, Trees(self.tree_columns(self.plot_rows(scan.cloud, place)))


@dataclass(frozen=True, kw_only=True)
class CrownOutlines(MappedTrees):
    key = "crowns"

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        import shapely

        sheet = self.plot_rows(scan.cloud, place)
        columns = {**self.tree_columns(sheet), "crown_area_m2": shapely.area(sheet.shapes)}
        return scan.cloud, Trees(columns, outlines=polygon_corners(sheet))
