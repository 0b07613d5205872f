"""A survey at a glance: its canopy height, and its crowns where they are few enough to tell apart."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..canvas import new_figure

_LONGEST_SIDE = 1200
_MOST_CROWNS = 5000


def draw_survey(canopy: Path, geopackage: Path, title: str) -> Figure:
    import pyogrio
    import rasterio
    import shapely

    with rasterio.open(canopy) as raster:
        step = 1 + max(raster.shape) // _LONGEST_SIDE
        heights = raster.read(1, out_shape=tuple(max(1, side // step) for side in raster.shape), masked=True)
        (west, south, east, north), unit = raster.bounds, raster.units[0]
    figure = new_figure(title, 10, float(np.clip(9 * (north - south) / (east - west), 4, 10)))
    axes = figure.subplots()
    image = axes.imshow(heights, extent=(west, east, south, north), vmin=0, interpolation="nearest")
    figure.colorbar(image, label=f"canopy height ({unit})", shrink=0.7)
    axes.ticklabel_format(useOffset=False, style="plain")
    if geopackage.exists() and pyogrio.read_info(geopackage, layer="crowns")["features"] <= _MOST_CROWNS:
        crowns = shapely.from_wkb(pyogrio.raw.read(geopackage, layer="crowns", columns=[])[2])
        axes.add_collection(
            LineCollection([*map(shapely.get_coordinates, crowns)], colors="white", linewidths=0.4)
        )
    return figure
