"""`treebench check`: describes files before any method runs on them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets import ConfigError, InputError, ReadOptions
from ...datasets.arrays import Floats
from ...datasets.formats.reading import read_cloud
from ..config.building import as_settings
from ..console import reason
from ..core.suitability.diagnoses import Diagnosis
from ..core.suitability.guesses import mended, points_per_m2, suited_tasks
from ..quoting import as_typed
from .predict.inputs import Inputs, list_inputs

_SPACING_QUERIES = 10_000


@dataclass(frozen=True, kw_only=True)
class Check:
    """What one file holds when it is read with ``read``, or why it cannot be read. Printing it gives the summary.

    Attributes:
        read: The options that were given, with those that the file seems to need. Pass it on as ``read=``.
        size_m: Along x, y and z, without far outliers.
        spacing_m: The median distance from a position to the nearest other one.
        points_per_m2: Over the area that holds points, seen from above.
        duplicates: Points at the position of an earlier one.
        ground: "classified", "unclassified" or "none".
        tasks: Those that its size and form suit.
    """

    input: Path
    error: str = ""
    read: Mapping[str, Any] = field(default_factory=dict)
    points: int = 0
    size_m: tuple[float, ...] = ()
    spacing_m: float = np.nan
    points_per_m2: float = np.nan
    units: str = ""
    crs_wkt: str | None = None
    fields: tuple[str, ...] = ()
    duplicates: int = 0
    ground: str = ""
    tasks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.error:
            return f"failed: {self.error}"
        crs_name = re.search(r'"([^"]+)"', self.crs_wkt or "")
        rows = [
            ("points", f"{self.points:,}, of which {self.duplicates:,} are duplicates"),
            ("size", " x ".join(f"{side_m:,.2f}" for side_m in self.size_m) + " m (wide, deep, tall)"),
            ("spacing", f"{self.spacing_m:.2g} m" if self.spacing_m else "none"),
            ("density", f"{self.points_per_m2:,.1f} points per m2" if self.points_per_m2 > 0 else "none"),
            ("units", self.units),
            ("CRS", crs_name[1] if crs_name else self.crs_wkt or "none"),
            ("fields", ", ".join(self.fields) or "none"),
            ("ground", self.ground),
            ("suits", " or ".join(f"task={task}" for task in self.tasks) or "no task"),
            *(("warning", f"It {warning}") for warning in self.warnings),
            ("read with", " ".join(_option(*each) for each in self.read.items()) or "no options"),
        ]
        return "\n".join([str(self.input), *(f"  {name:<11}{text}" for name, text in rows)])


def check(*, input: Inputs, read: ReadOptions | Mapping[str, Any] | None = None) -> list[Check]:
    """Describes files, or each cloud in a folder. The arguments are the keys of ``treebench check``.

    A file that cannot be read is reported and the rest go on; if none can, ``InputError`` is raised.
    """
    options = as_settings(ReadOptions, read, "read")
    checks = []
    for path in list_inputs(input):
        try:
            checks.append(_check_file(path, options))
        except ConfigError:
            raise
        except Exception as error:
            message = reason(error)
            checks.append(Check(input=path, error=message if str(path) in message else f"{path}: {message}"))
    if all(each.error for each in checks):
        raise InputError("\n".join(each.error for each in checks))
    return checks


def _check_file(path: Path, options: ReadOptions) -> Check:
    diagnosis, needed, reasons = mended(Diagnosis(read_cloud(path, options)))
    cloud = diagnosis.cloud
    near = cloud.xyz[~diagnosis.far]
    distinct = np.unique(cloud.xyz, axis=0)
    tasks = suited_tasks(diagnosis)
    ground = diagnosis.missing_ground() if {"crowns", "inventory"} & set(tasks) else None
    defaults = {each.name: each.default for each in fields(options)}
    chosen = {name: getattr(options, name) for name in defaults} | needed
    return Check(
        input=path,
        read={name: value for name, value in chosen.items() if value != defaults[name]},
        points=len(cloud),
        size_m=tuple(np.ptp(near, axis=0).tolist()),
        spacing_m=_spacing_m(distinct),
        points_per_m2=points_per_m2(diagnosis),
        units=cloud.frame.units,
        crs_wkt=cloud.frame.crs_wkt,
        fields=tuple(cloud.fields),
        duplicates=len(cloud) - len(distinct),
        ground="classified"
        if diagnosis.has_ground_class
        else "unclassified"
        if diagnosis.has_ground
        else "none",
        tasks=tasks,
        warnings=tuple(
            filter(
                None,
                (*reasons, ground, _classes(diagnosis), diagnosis.excluded_points(), diagnosis.outliers()),
            )
        ),
    )


def _classes(diagnosis: Diagnosis) -> str | None:
    if finding := diagnosis.other_codes():
        return finding
    if diagnosis.noise.any():
        return f"has {diagnosis.noise.sum():,} points of the noise classes 7 and 18, which methods pass over."
    return None


def _spacing_m(distinct: Floats) -> float:
    from scipy.spatial import KDTree

    if len(distinct) < 2:
        return 0.0
    queries = distinct[:: max(1, len(distinct) // _SPACING_QUERIES)]
    return float(np.median(KDTree(distinct, balanced_tree=False).query(queries, [2])[0]))


def _option(name: str, value: object) -> str:
    text = f"[{','.join(value)}]" if isinstance(value, tuple) else str(value)
    return as_typed(f"read.{name}", text.lower() if isinstance(value, bool) else text)
