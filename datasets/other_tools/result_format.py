"""How another tool lays out its results."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import PositiveFloat

from .. import ConfigError, Frame, InputError, PointCloud
from ..formats.reading import READER_OF_SUFFIX
from ..parameters import Parameters
from ..references.label_codes import Codes
from ..types.cloud import Units, UpAxis
from ..types.results import CLASSES_OF_TASK

_LAYERS = (".geojson", ".gpkg", ".shp")
_USUAL_ENDINGS = {
    "cloud_file": tuple(READER_OF_SUFFIX),
    "table_file": (".trees.csv", *(f".trees{end}" for end in _LAYERS)),
    "crowns_file": (*(f".crowns{end}" for end in _LAYERS), *_LAYERS),
    "terrain_file": (".terrain.tif",),
    "skeleton_file": (".skeleton.csv", ".csv", ".mtg", ".obj", ".mat", "_trees.txt", ".txt"),
}
_PARTS_OF_TASK = {
    **dict.fromkeys(CLASSES_OF_TASK, ("cloud_file",)),
    "crowns": ("cloud_file", "table_file", "crowns_file"),
    "inventory": ("cloud_file", "table_file", "terrain_file"),
    "skeleton": ("skeleton_file",),
}


@dataclass(frozen=True, kw_only=True)
class ResultFormat(Parameters):
    """The keys under ``format``. The defaults read what ``predict`` writes.

    docs/how_to/benchmarks/other_tools.md explains them.
    """

    cloud_file: str | None = None
    table_file: str | None = None
    crowns_file: str | None = None
    terrain_file: str | None = None
    skeleton_file: str | None = None
    class_files: dict[str, str] | None = None
    column: int | str | None = None
    labels: dict[str, Codes] | None = None
    no_tree: Codes = (0, -1)
    cloud_columns: tuple[str, ...] | None = None
    table_columns: dict[str, str | None] = field(default_factory=dict)
    table_units: dict[str, str] = field(default_factory=dict)
    layer: str | None = None
    units: Units | None = None
    up: UpAxis | None = None
    normalized: bool = False
    centred: bool = False
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    tolerance_m: PositiveFloat = 0.005

    def check(self, task: str) -> None:
        if task not in _PARTS_OF_TASK:
            raise ConfigError(f"There is no task '{task}'. Choose from: {', '.join(_PARTS_OF_TASK)}.")
        classes = set(CLASSES_OF_TASK.get(task, ()))
        unused = set(_USUAL_ENDINGS) - set(_PARTS_OF_TASK[task])
        for key in sorted(unused if classes else {*unused, "labels", "class_files"}):
            if getattr(self, key):
                raise ConfigError(f"format.{key} is not for task={task}. Leave it out.")
        if self.labels and set(self.labels) - {"ignore"} != classes:
            raise ConfigError(f"Give format.labels the codes of {' and '.join(sorted(classes))}.")
        if self.class_files and not set(self.class_files) <= classes:
            raise ConfigError(f"The classes of format.class_files are {' and '.join(sorted(classes))}.")
        if self.class_files and (self.labels or self.column or self.cloud_file):
            raise ConfigError("With format.class_files, leave out format.labels, .column and .cloud_file.")

    def frame(self, cloud: PointCloud) -> Frame:
        """Maps the result's coordinates to the sample's local ones."""
        frame = replace(cloud.frame, up=self.up or cloud.frame.up)
        if self.units:
            frame = replace(frame, units=self.units, vertical_units=None)
        if self.centred:
            frame = replace(frame, origin_m=tuple(-cloud.xyz.mean(axis=0)))
        x, y, z = -frame.to_local([self.offset])[0]
        return replace(frame, origin_m=(x, y, z))

    def find_files(self, task: str, folder: Path, name: str) -> dict[str, Path]:
        """The sample's files, by class or by the key that names them. Those that the user named must exist."""
        named = self.class_files or {key: getattr(self, key) for key in _PARTS_OF_TASK[task]}
        files = {key: folder / each.replace("{name}", name) for key, each in named.items() if each}
        for path in files.values():
            if not path.is_file():
                raise InputError(f"There is no prediction {path}.")
        if files:
            return files
        for key in named:
            found = [path for end in _USUAL_ENDINGS[key] if (path := folder / f"{name}{end}").is_file()]
            if key == "cloud_file" and len(found) > 1:
                raise InputError(f"Both {found[0]} and {found[1].name} exist. Say which in format.{key}.")
            if found:
                files[key] = found[0]
        if not files:
            endings = ", ".join(end for key in named for end in _USUAL_ENDINGS[key])
            raise InputError(
                f"There is no prediction {folder / name} ending in {endings}. If it is called otherwise, set "
                f"format.{' or .'.join(named)}, with {{name}} for the sample's name."
            )
        return files
