"""NeonTreeEvaluation: boxes in the pixels of a photograph of each plot."""

import glob
import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ..arrays import Floats
from ..errors import InputError, TreebenchWarning
from ..formats.reading import READER_OF_SUFFIX, Scan
from ..formats.tables.sheets import Sheet
from ..references.kind import Place
from ..references.mapped_trees import CrownOutlines
from ..references.plot_sheet import BOUNDS
from ..samples.folder import FolderDataset
from ..types.cloud import PointCloud
from ..types.plan import plan_to_local
from ..types.trees import Trees
from .rasters import mapped, open_raster

_LEAKING_FIELD = "label"


@dataclass(frozen=True, kw_only=True)
class _PixelBoxes(CrownOutlines):
    photograph: str

    @property
    def file_templates(self) -> tuple[str, ...]:
        return (self.file, self.photograph)

    def named_rows(self, place: Place) -> tuple[Sheet, bool]:
        import pandas as pd

        path = place.path_of(self.file)
        left, top, right, bottom = _pixel_bounds(path).T
        with open_raster(place.path_of(self.photograph)) as photograph:
            bounds = [*mapped(photograph.transform, left, bottom), *mapped(photograph.transform, right, top)]
        return Sheet(path, pd.DataFrame(np.column_stack(bounds).astype(str), columns=BOUNDS)), True

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        cloud, trees = super().read(scan, place)
        with open_raster(place.path_of(self.photograph)) as photograph:
            west, south, east, north = photograph.bounds
        corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        fields = {name: values for name, values in cloud.fields.items() if name != _LEAKING_FIELD}
        return replace(cloud, fields=fields), replace(
            trees, surveyed_area=plan_to_local(cloud.frame, corners)
        )


def _pixel_bounds(path: Path) -> Floats:
    try:
        boxes = ElementTree.parse(path).iterfind("object/bndbox")
        return np.array([[float(box.findtext(side, "")) for side in BOUNDS] for box in boxes]).reshape(-1, 4)
    except (OSError, ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path} cannot be read as Pascal VOC ({error}). Get it again.") from error


@dataclass(frozen=True, kw_only=True)
class NeonTreeEvaluation(FolderDataset):
    """``crowns.file`` is Pascal VOC, drawn on the GeoTIFF ``crowns.photograph``. Clouds without one are left out."""

    @cached_property
    def _kind(self) -> _PixelBoxes:
        return _PixelBoxes.from_config(self.crowns or {})

    def _list_files(self) -> list[Path]:
        clouds = super()._list_files()
        places = (self._place_of(self._relative_name(cloud)) for cloud in clouds)
        annotated = [c for c, p in zip(clouds, places, strict=True) if p.path_of(self._kind.file).is_file()]
        if not annotated:
            raise InputError(f"No cloud in {self.root} has its {self._kind.file}. Check dataset.crowns.file.")
        self._warn_of_unused_annotations()
        return annotated

    def _warn_of_unused_annotations(self) -> None:
        """Not of a plot that ``exclude`` or ``split`` leaves out, since the user asked for that."""
        clouds = (path for path in self.root.glob(self.glob) if path.suffix.lower() in READER_OF_SUFFIX)
        wanted = {self._place_of(self._relative_name(cloud)).path_of(self._kind.file) for cloud in clouds}
        template = self.root / Path(self._kind.file).expanduser()
        pattern = re.sub(r"\{(name|plot)\}", "*", glob.escape(str(template)))
        found = sorted(map(Path, glob.glob(pattern)))  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if unused := [path.stem for path in found if path not in wanted]:
            warnings.warn(
                f"Left out {len(unused)} of {len(found)} annotated plots, as no cloud in '{self.glob}' has their "
                f"name: {', '.join(unused)}. Rename their clouds, or change dataset.glob or dataset.plot_pattern.",
                TreebenchWarning,
                stacklevel=2,
            )
