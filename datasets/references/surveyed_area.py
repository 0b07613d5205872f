"""The area within which a reference lists every tree."""

from dataclasses import dataclass

from ..arrays import Floats
from ..errors import InputError
from ..types.cloud import PointCloud
from ..types.trees import Trees
from .kind import Place
from .plot_sheet import PlotSheet, polygon_corners


@dataclass(frozen=True, kw_only=True)
class AreaSheet(PlotSheet):
    """A row of bounds, or a polygon, for each plot."""

    key = "surveyed_area"

    def corners(self, cloud: PointCloud, place: Place) -> Floats:
        import shapely

        sheet = self.plot_rows(cloud, place)
        rings = polygon_corners(sheet)
        if len(rings) != 1:
            raise InputError(
                f"{sheet.path} has {len(rings)} areas for '{place.name}'. Give one, with the plot's name in a "
                "column 'plot'."
            )
        parts = shapely.get_parts(sheet.shapes)
        if len(parts) > 1 or shapely.get_num_interior_rings(parts[0]):
            raise InputError(
                f"{sheet.path}: the area of '{place.name}' has holes or parts. Give one plain polygon."
            )
        return rings[0]


def hull_of(trees: Trees) -> Floats | None:
    """None if the trees span no area."""
    import shapely

    hull = shapely.MultiPoint(trees.table[["x", "y"]].to_numpy()).convex_hull
    return shapely.get_coordinates(hull) if hull.area > 0 else None
