"""Writes trees as layers of a GeoPackage, part by part, in the source's frame and units."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array, Floats
from ...types.cloud import Frame
from ...types.plan import local_to_plan
from ..atomic import atomic_path
from ..crs import local_crs
from .trees import crown_rings

if TYPE_CHECKING:
    import pandas as pd

# Later versions make the QGIS of older systems warn, and add nothing that these layers use.
_VERSION = "1.2"


class TreeLayers(NamedTuple):
    """Every layer has the rows of ``table``.

    Attributes:
        points: By the name of their layer, (n, 2) local positions.
        outlines: For the layer ``crowns``.
    """

    table: "pd.DataFrame"
    points: Mapping[str, Floats]
    outlines: Sequence[Floats]


def write_geopackage(path: Path, parts: Iterable[TreeLayers], frame: Frame) -> None:
    """There must be a part, if only an empty one. If y is up, the map's axes are the file's x and z."""
    import shapely
    from pyogrio.raw import write

    crs = frame.crs_wkt if frame.crs_wkt and frame.up == "z" else local_crs(frame.units)
    with atomic_path(path) as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Passed SRS uses", RuntimeWarning)  # it is then stored in full
        for number, (table, points, outlines) in enumerate(parts):
            layers = {
                name: ("Point", shapely.points(local_to_plan(frame, xy))) for name, xy in points.items()
            }
            layers["crowns"] = ("Polygon", _polygons(crown_rings(outlines, frame)))
            values = [table[name].to_numpy() for name in table]
            for name, (kind, shapes) in layers.items():
                write(
                    str(partial),
                    shapely.to_wkb(shapes),
                    values,
                    list(table),
                    layer=name,
                    driver="GPKG",
                    geometry_type=kind,
                    crs=crs,
                    append=number > 0,
                    dataset_options={"VERSION": _VERSION},
                )


def _polygons(rings: Sequence[Floats]) -> Array:
    import shapely

    if not rings:
        return np.empty(0, object)
    owner = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return np.asarray(shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owner)))
