"""A method's result for one cloud, as the user gets it."""

import io
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...datasets import InputError, PointCloud, PointLabels, Result, Trees
from ...datasets.arrays import Bools, Ints
from ...datasets.formats.atomic import writable_folder
from ...datasets.formats.reading import READER_OF_SUFFIX, Scan
from ...datasets.types.results import UNLABELLED
from ..tasks.task import Task, with_suffix
from .plots.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Whoever gives such a name wants a file, and would be surprised by a folder.
_FILE_SUFFIXES = (
    *READER_OF_SUFFIX,
    ".geojson",
    ".json",
    ".gpkg",
    ".shp",
    ".xlsx",
    ".parquet",
    ".tif",
    ".pdf",
    ".svg",
    ".jpg",
    ".html",
)


@dataclass(frozen=True, eq=False)
class GivenCloud:
    """What a method was applied to.

    Attributes:
        path: The file, if there is one.
        kept: Which rows of an input in memory are in the cloud, if some lack a coordinate.
        is_raw: The user holds the source's coordinates, as in an array, and not the cloud's local ones.
    """

    scan: Scan
    path: Path | None = None
    kept: Bools | None = None
    is_raw: bool = False

    def __str__(self) -> str:
        return str(self.path or "The input")


class Applied:
    """What ``predict`` would write for one cloud, in the input's order and frame. A notebook shows its picture."""

    def __init__(self, method: str, source: GivenCloud, outcome: Outcome) -> None:
        self._method, self._source, self._outcome = method, source, outcome

    @property
    def labels(self) -> Ints | None:
        """For each input point: 1 for wood or stalk and 0 for leaf, or its tree's id. None for a skeleton.

        In a plot, a point that is neither wood nor leaf has -1.
        """
        if isinstance(self.result, Trees):
            return self.tree_id
        if not isinstance(self.result, PointLabels):
            return None
        return self._of_input(self.result.labels) if self._outcome.wood is None else self.wood

    @property
    def tree_id(self) -> Ints | None:
        """For each input point, the id of its tree, or 0. None unless the cloud was split into trees."""
        return self._of_input(self._outcome.tree_id)

    @property
    def wood(self) -> Ints | None:
        """For each point of a plot: 1 for wood, 0 for leaf and -1 for neither. None unless its trees were labelled."""
        return self._of_input(self._outcome.wood, UNLABELLED)

    def _of_input(self, values: Ints | None, absent: int = 0) -> Ints | None:
        if values is None or (kept := self._source.kept) is None:
            return values
        in_place = np.full(len(kept), absent, dtype=values.dtype)
        in_place[kept] = values
        return in_place

    @property
    def table(self) -> "pd.DataFrame | None":
        """The trees, the stalks, or the nodes of a skeleton, in the input's coordinates. None for labels alone."""
        return next(iter(self.tables.values()), None)

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Each ``NAME.KEY.csv`` by its key, such as ``trees``, ``skeleton`` or ``summary``."""
        return self._outcome.tables(self.cloud.frame)

    @property
    def notes(self) -> Mapping[str, str | float]:
        """What the method put on record, such as where it got the ground from."""
        return self.result.notes

    @property
    def cloud(self) -> PointCloud:
        """The input as it was read: metres, z up, about a local origin."""
        return self._source.scan.cloud

    @property
    def result(self) -> Result:
        """The ``PointLabels``, ``Trees`` or ``Skeleton``, in the local coordinates of ``cloud``."""
        return self._outcome.result

    def save(self, path: str | Path, *, overwrite: bool = False) -> list[Path]:
        """Writes the files of ``predict``, and lists them. The input is never replaced.

        ``path`` is a folder, or one of the files, such as ``out/plot.laz``, which gives the others their name.
        A ``.png`` gets the picture alone. In a folder, files of the same name are replaced only with ``overwrite``.
        """
        path = Path(path).expanduser()
        if path.suffix.lower() == ".png":
            from ..tasks.canvas import save_figure

            writable_folder(path.parent)
            save_figure(self._figure(), path)
            return [path]
        named = self._stem_of_file(path)
        stem = named or path / (self._source.path.stem if self._source.path else "cloud")
        for target in (with_suffix(stem, suffix) for suffix in self._outcome.suffixes):
            if target.exists() and self._source.path and target.resolve() == self._source.path.resolve():
                raise InputError(f"The output {target} would replace the input. Give another folder or name.")
            if target.exists() and not (named or overwrite):
                raise InputError(f"{target} exists. Give overwrite=True, or another folder or name.")
        writable_folder(stem.parent)
        return self._outcome.export(self._source.scan, stem)

    def _stem_of_file(self, path: Path) -> Path | None:
        suffixes = self._outcome.suffixes
        for suffix in suffixes:
            if path.name.lower().endswith(suffix):
                return path.with_name(path.name[: -len(suffix)])
        if path.suffix.lower() in _FILE_SUFFIXES:
            raise InputError(
                f"Cannot save this result as {path.name}. Give a folder, or a name that ends in "
                f"{', '.join(suffixes)} or .png."
            )
        return None

    def _figure(self) -> "Figure":
        return drawn(self._outcome.task, self.cloud, self._outcome.shown, None, str(self))

    def __repr__(self) -> str:
        where = f" on {self._source.path.name}" if self._source.path else ""
        return f"{self._method}{where}: {len(self.cloud):,} points, {self._outcome.describe()}"

    def _repr_png_(self) -> bytes:
        return _png(self._figure())


def task_and_source(applied: Applied) -> tuple[Task, GivenCloud]:
    """A function, since neither type is public."""
    return applied._outcome.task, applied._source


def drawn(task: Task, cloud: PointCloud, result: Result, reference: Result | None, title: str) -> "Figure":
    figure = task.draw(cloud, result, reference, title)
    # A notebook shows a figure that pyplot did not make only if it has this.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: "Figure") -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(content, format="png")
    return content.getvalue()
