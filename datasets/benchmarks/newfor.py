"""NEWFOR: stems and surveyed areas in shapefiles, and a terrain model for each plot."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ..errors import InputError
from ..formats.reading import Scan
from ..formats.tables.sheets import Sheet
from ..references.kind import Place, ReferenceKind
from ..references.mapped_trees import Stems
from ..references.plot_sheet import PlotSheet
from ..references.surveyed_area import AreaSheet
from ..samples.folder import FolderDataset
from ..types.cloud import PointCloud
from ..types.trees import Trees
from .rasters import above_terrain_model


def _plot_shapefile(section: PlotSheet, place: Place) -> tuple[Sheet, bool]:
    """Its coordinates are those of its cloud, whatever CRS it states."""
    return replace(section.read_file(place.path_of(section.file)), crs=None), True


@dataclass(frozen=True, kw_only=True)
class _ShapefileStems(Stems):
    terrain_model: str

    @property
    def file_templates(self) -> tuple[str, ...]:
        return (*super().file_templates, self.terrain_model)

    def named_rows(self, place: Place) -> tuple[Sheet, bool]:
        return _plot_shapefile(self, place)

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        cloud = above_terrain_model(scan.cloud, place.path_of(self.terrain_model))
        return super().read(replace(scan, cloud=cloud), place)


@dataclass(frozen=True, kw_only=True)
class _ShapefileArea(AreaSheet):
    @property
    def file_templates(self) -> tuple[str, ...]:
        """Only its shapes are used."""
        return (self.file,)

    def named_rows(self, place: Place) -> tuple[Sheet, bool]:
        return _plot_shapefile(self, place)


@dataclass(frozen=True, kw_only=True)
class Newfor(FolderDataset):
    """``stems.file`` and ``surveyed_area.file`` are shapefiles. Heights count from ``stems.terrain_model``."""

    @cached_property
    def _kind(self) -> ReferenceKind:
        return _ShapefileStems.from_config(self.stems or {})

    @cached_property
    def _area_sheet(self) -> AreaSheet | None:
        return (
            _ShapefileArea.from_config(self.surveyed_area) if isinstance(self.surveyed_area, dict) else None
        )

    def _list_files(self) -> list[Path]:
        """Two clouds of a plot would count its stems twice."""
        cloud_of_plot: dict[str, Path] = {}
        for cloud in super()._list_files():
            first = cloud_of_plot.setdefault(self._place_of(self._relative_name(cloud)).plot, cloud)
            if first != cloud:
                raise InputError(f"{first} and {cloud} are of one plot. Merge them, or set dataset.exclude.")
        return list(cloud_of_plot.values())
