"""Takes one plot's rows from a sheet, and puts them in the cloud's frame."""

import unicodedata
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ..arrays import Array, Floats
from ..errors import ConfigError, InputError, TreebenchWarning
from ..formats.reading import READER_OF_SUFFIX
from ..formats.tables.headings import METRES_PER_SHEET_UNIT, split_unit, unit_of_cell
from ..formats.tables.sheets import Sheet, read_sheet
from ..types.cloud import METRES_PER_UNIT, Frame, PointCloud
from ..types.plan import plan_to_local
from .kind import Place, Section, is_per_sample
from .unused_columns import likely_columns

BOUNDS = ("xmin", "ymin", "xmax", "ymax")


@dataclass(frozen=True, kw_only=True)
class PlotSheet(Section):
    """``columns`` and ``units`` are keyed by role. A role's column is that of its name; null says there is none."""

    position_roles: ClassVar[tuple[str, ...]] = BOUNDS
    length_roles: ClassVar[tuple[str, ...]] = ()

    file: str
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    worksheet: str | None = None
    layer: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.columns, Mapping):
            named = {role: "" if name is None else name for role, name in self.columns.items()}
            object.__setattr__(self, "columns", named)
        super().__post_init__()
        units = {role: unit_of_cell(unit) or unit for role, unit in self.units.items()}
        object.__setattr__(self, "units", units)
        for setting, given, known in (
            ("columns", self.columns, self._roles),
            ("units", self.units, self.length_roles),
            ("units", self.units.values(), METRES_PER_SHEET_UNIT),
        ):
            if unknown := sorted(set(given) - set(known)):
                raise ConfigError(
                    f"dataset.{self.key}.{setting} does not take '{unknown[0]}'. Use: {', '.join(known) or 'none'}."
                )

    @property
    def file_templates(self) -> tuple[str, ...]:
        stem, _, suffix = self.file.rpartition(".")
        table = {"shp": "dbf", "SHP": "DBF"}.get(suffix)
        return (self.file, f"{stem}.{table}") if table else (self.file,)

    def read_file(self, path: Path) -> Sheet:
        """Many plots may share a sheet, so the last one is kept until its files change."""
        files = (path, path.with_suffix(".dbf"), path.with_suffix(".prj"), Path(f"{path}-wal"))
        state = (path, *((file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.is_file()))
        if (sheet := self._last_sheet.get(state)) is None:
            headings = [self.columns.get(role) or role for role in self._roles]
            has_areas = self.position_roles == BOUNDS
            sheet = read_sheet(
                path, headings, self.worksheet or self.layer, "polygon" if has_areas else "point"
            )
            self._last_sheet.clear()
            self._last_sheet[state] = sheet
        return sheet

    def named_rows(self, place: Place) -> tuple[Sheet, bool]:
        """The rows that may be the plot's, and whether a file's name or a plot column says that they are."""
        sheet = self.read_file(place.path_of(self.file))
        if is_per_sample(self.file):
            return sheet, True
        plot_column = self.column(sheet, "plot")
        return (sheet, False) if plot_column is None else (_rows_named(sheet, plot_column, place), True)

    def plot_rows(self, cloud: PointCloud, place: Place) -> Sheet:
        """The plot's rows, with their ``shapes`` in local coordinates."""
        sheet, is_named = self.named_rows(place)
        sheet = replace(sheet, shapes=self._local_shapes(sheet, cloud.frame))
        on_cloud = self.lies_on(sheet.shapes, cloud)
        if len(sheet) and not on_cloud.any():
            raise InputError(
                f"Nothing in {sheet.path} lies on the cloud '{place.name}'. Give both the same CRS and units, "
                f"and check dataset.{self.key}.columns."
            )
        if not is_named:
            sheet = sheet.select_rows(on_cloud)
            self._warn_of_shared_rows(sheet, place)
        return sheet

    def lies_on(self, shapes: Array | None, cloud: PointCloud) -> Array:
        """Which shapes touch the cloud's extent."""
        import shapely

        extent = shapely.box(*cloud.xyz[:, :2].min(axis=0), *cloud.xyz[:, :2].max(axis=0))
        return np.asarray(shapely.intersects(shapes, extent))

    def column(self, sheet: Sheet, role: str, *usual_names: str, required: bool = False) -> str | None:
        names = (self.columns[role],) if role in self.columns else usual_names or (role,)
        found = sheet.find_column(*filter(None, names))
        if found is None and (required or self.columns.get(role)) and len(sheet):
            raise InputError(
                f"{sheet.path} has no column '{names[0]}'. Set dataset.{self.key}.columns.{role} to one of: "
                f"{', '.join(sheet.cells)}."
            )
        return found

    def lengths_m(self, sheet: Sheet, role: str) -> Floats:
        """NaN where not measured, which sheets also write as 0 or as a negative code."""
        column = self.column(sheet, role)
        if column is None:
            self._warn_of_unused_columns(sheet, role)
            return np.full(len(sheet), np.nan)
        lengths_m = sheet.numbers(column)
        measured = lengths_m > 0
        if measured.any():
            lengths_m *= METRES_PER_SHEET_UNIT[self._unit_of(sheet, role, column)]
        return np.where(measured, lengths_m, np.nan)

    @property
    def _roles(self) -> tuple[str, ...]:
        return ("plot", *self.position_roles, *self.length_roles)

    @cached_property
    def _last_sheet(self) -> dict[object, Sheet]:
        return {}

    @cached_property
    def _first_cloud_of_row(self) -> dict[int, str]:
        return {}

    def _warn_of_unused_columns(self, sheet: Sheet, role: str) -> None:
        used = {sheet.find_column(self.columns.get(each) or each) for each in (*self._roles, *"xy")}
        # Stems are matched by their heights, so there any number is worth a word.
        any_number = role == "height" and self.position_roles != BOUNDS
        if role not in self.columns and (likely := likely_columns(sheet, role, used, any_number=any_number)):
            unused = [*likely, *(name for name in sheet.cells if name and name not in (*used, *likely))]
            setting = self._setting(f"columns.{role}")
            warnings.warn(
                f"{sheet.path} has no column '{role}', so no tree has one. These columns went unused: "
                f"{', '.join(unused)}. Name one in {setting}, or set that to null if there is none.",
                TreebenchWarning,
                stacklevel=2,
            )

    def _setting(self, name: str) -> str:
        return f"dataset.{self.key}.{name}"

    def _warn_of_shared_rows(self, sheet: Sheet, place: Place) -> None:
        """Plots that each have their own local frame all lie on one another's rows."""
        owners = [self._first_cloud_of_row.setdefault(row, place.name) for row in sheet.cells.index]
        if others := [owner for owner in owners if owner != place.name]:
            warnings.warn(
                f"{sheet.path} has no plot column, and {len(others)} of its rows lie on both '{place.name}' and "
                f"another cloud ('{others[0]}'). Unless these are scans of one place, add a column 'plot' or set "
                f"dataset.{self.key}.columns.plot.",
                TreebenchWarning,
                stacklevel=2,
            )

    def _unit_of(self, sheet: Sheet, role: str, column: str) -> str:
        setting, headed = self.units.get(role), split_unit(column)[1]
        if setting and headed and setting != headed:
            raise InputError(
                f"{sheet.path} has the column '{column}', but dataset.{self.key}.units.{role} is {setting}. "
                "Correct one of them."
            )
        # Diameters are as often in centimetres as in metres, so they have no default.
        unit = setting or headed or (None if role == "dbh" else "m")
        if unit is None:
            raise InputError(
                f"{sheet.path} does not give the unit of '{column}'. Say it, as in "
                f"dataset.{self.key}.units.{role}=cm, or head the column '{column} (cm)'."
            )
        return unit

    def _local_shapes(self, sheet: Sheet, frame: Frame) -> Array:
        import shapely

        if not len(sheet):
            return np.empty(0, dtype=object)
        shapes = self._shapes_from_columns(sheet, frame) if sheet.shapes is None else sheet.shapes
        unplaced = ~np.isfinite(shapely.bounds(shapes)).all(axis=1)
        _refuse_unplaced(sheet, unplaced)
        if sheet.shapes is not None:
            shapes = _in_crs_of(frame, shapes, sheet)
        return np.asarray(shapely.transform(shapes, lambda plan: plan_to_local(frame, plan)))

    def _shapes_from_columns(self, sheet: Sheet, frame: Frame) -> Array:
        import shapely

        usual = {role: role.replace("y", "z") if frame.up == "y" else role for role in self.position_roles}
        columns = [self.column(sheet, role, name, required=True) for role, name in usual.items()]
        values = np.array([sheet.numbers(str(column)) for column in columns])
        for coordinates, column in zip(values, columns, strict=True):
            if (unit := split_unit(str(column))[1]) and (unit, frame.units) != ("ft", "us_ft"):
                coordinates *= METRES_PER_SHEET_UNIT[unit] / METRES_PER_UNIT[frame.units]
        _refuse_unplaced(sheet, ~np.isfinite(values).all(axis=0))
        return np.asarray(shapely.box(*values) if self.position_roles == BOUNDS else shapely.points(*values))


def polygon_corners(sheet: Sheet) -> tuple[Floats, ...]:
    """The outer ring of each row. A shape in several parts gives its convex hull."""
    import shapely

    shapes = np.asarray(sheet.shapes)
    if (flat := shapely.area(shapes) == 0).any():
        raise InputError(
            f"{sheet.path}, row {sheet.cells.index[flat][0] + 1} has no area. Give a box or a polygon."
        )
    whole = np.where(
        shapely.get_num_geometries(shapes) == 1, shapely.get_geometry(shapes, 0), shapely.convex_hull(shapes)
    )
    return tuple(shapely.get_coordinates(ring) for ring in shapely.get_exterior_ring(whole))


def _refuse_unplaced(sheet: Sheet, unplaced: Array) -> None:
    if unplaced.any():
        raise InputError(
            f"{sheet.path}, row {sheet.cells.index[unplaced][0] + 1} has no position. Mend or remove it."
        )


def _rows_named(sheet: Sheet, column: str, place: Place) -> Sheet:
    wanted = {_plot_key(place.plot), _plot_key(place.name)}
    keys = [_plot_key(cell) for cell in sheet.cells[column]]
    chosen = np.array([key in wanted or _without_cloud_suffix(key) in wanted for key in keys], dtype=bool)
    if "" in keys:
        message = (
            f"{sheet.path}: left out {keys.count('')} rows whose {column} is empty. Fill it in on each row."
        )
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    if not chosen.any():
        plots = sheet.cells[column].unique()[:6].tolist()
        raise InputError(
            f"{sheet.path} has no row whose {column} is '{place.plot}'; it has {plots}. "
            "Set dataset.plot_pattern to pick the plot from the file's name, or add the file to dataset.exclude."
        )
    return sheet.select_rows(chosen)


def _without_cloud_suffix(text: str) -> str:
    suffix = Path(text).suffix
    return _plot_key(text.removesuffix(suffix)) if suffix in READER_OF_SUFFIX else text


def _plot_key(text: str) -> str:
    """01, 1 and 1.0 are one plot; 1.1 and 1.10 are two."""
    whole = text.removesuffix(".0")
    return str(int(whole)) if whole.isdecimal() else unicodedata.normalize("NFC", text).casefold()


def _in_crs_of(frame: Frame, shapes: Array, sheet: Sheet) -> Array:
    """A layer that names no CRS is in degrees if it can be, as GeoJSON has it, and else in the cloud's CRS."""
    import pyproj
    import shapely

    could_be_degrees = np.abs(shapely.total_bounds(shapes)).max() <= 180
    if frame.crs_wkt is None or frame.up == "y" or (sheet.crs is None and not could_be_degrees):
        return shapes
    try:
        transformer = _transformer(sheet.crs or "OGC:CRS84", frame.crs_wkt)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{sheet.path}: cannot convert its CRS ({error}). Export it in the cloud's CRS."
        ) from error
    if transformer is None:
        return shapes
    return np.asarray(shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T))))


@lru_cache(maxsize=8)
def _transformer(source: str, target: str) -> Any:
    """None if either CRS lies nowhere on the map. Finding one takes a tenth of a second."""
    import pyproj

    if pyproj.CRS(source).is_engineering or pyproj.CRS(target).is_engineering:
        return None
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
