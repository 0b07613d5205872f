"""A plot's figures per hectare, and its diameter distribution."""

from typing import TYPE_CHECKING

import numpy as np

from ....datasets import PointCloud, Terrain
from ....datasets.arrays import Floats
from ....datasets.types.plan import cell_keys

if TYPE_CHECKING:
    import pandas as pd

_M2_PER_HA = 10_000
_CLASS_M = 0.05
_VOLUMES = ("volume_m3", "stem_volume_m3", "branch_volume_m3")

# These show the outline of a plot as well as all of its points.
_OUTLINE_POINTS = 1_000_000
# Crowns hang over the edge of a plot, so only what is this near the ground counts.
_GROUND_LAYER_M = 2.0
_CELL_M = 1.0
# Shadows of stems and shrubs that reach the edge are narrower than twice this.
_SHADOW_M = 2.5


def scanned_area_m2(cloud: PointCloud, terrain: Terrain | None) -> float:
    """Of the ground that the scan shows, with its shadows, seen from above. NaN if there is no ground."""
    import shapely

    xyz = cloud.xyz[:: 1 + len(cloud) // _OUTLINE_POINTS]
    if terrain is None and not cloud.normalized:
        return np.nan
    heights_m = xyz[:, 2] if terrain is None else xyz[:, 2] - terrain.z_at(xyz)
    xy = xyz[np.abs(heights_m) < _GROUND_LAYER_M, :2]
    _, first, cell = np.unique(cell_keys(xy, _CELL_M), return_index=True, return_inverse=True)
    west, south = (np.floor(xy[first] / _CELL_M) * _CELL_M).T
    cells = shapely.union_all(shapely.box(west, south, west + _CELL_M, south + _CELL_M))
    closed = cells.buffer(_SHADOW_M, join_style="mitre").buffer(-_SHADOW_M, join_style="mitre")
    patches = []
    for part in shapely.get_parts(closed):
        # Whole cells reach beyond the last points, and the hull of these cuts that rim off.
        inside = xy[shapely.contains_xy(part, west + _CELL_M / 2, south + _CELL_M / 2)[cell]]
        if len(inside) > 2:
            patches.append(shapely.Polygon(part.exterior) & shapely.linestrings(inside).convex_hull)
    return float(shapely.union_all(patches).area) or np.nan


def stand_summary(table: "pd.DataFrame", area_m2: float) -> "pd.DataFrame":
    """One row. A tree without a DBH or a volume counts as a stem, and adds nothing to those sums."""
    import pandas as pd

    trees = _measures(table)
    row = {
        "area_m2": area_m2,
        **_totals(trees, area_m2),
        "stems_with_dbh": trees["dbh_m"].count(),
        "stems_with_volume": trees["volume_m3"].count(),
        "quadratic_mean_dbh_m": np.sqrt((trees["dbh_m"] ** 2).mean()),
        "mean_height_m": trees["height_m"].mean(),
        "measured_share": (trees["measured_share"] * trees["volume_m3"]).sum(min_count=1)
        / (trees["volume_m3"].sum() or np.nan),
    }
    return pd.DataFrame([row])


def diameter_distribution(table: "pd.DataFrame", area_m2: float) -> "pd.DataFrame":
    """A row for each class from the thinnest tree's to the thickest's. A class includes its lower bound."""
    import pandas as pd

    trees = _measures(table).dropna(subset="dbh_m")
    number: Floats = np.floor((trees["dbh_m"].to_numpy() / _CLASS_M).round(9))
    rows = [
        {"dbh_from_m": n * _CLASS_M, "dbh_to_m": (n + 1) * _CLASS_M, **_totals(trees[number == n], area_m2)}
        for n in (np.arange(number.min(), number.max() + 1) if len(number) else ())
    ]
    return pd.DataFrame(rows, columns=["dbh_from_m", "dbh_to_m", *_totals(trees, area_m2)])


def _measures(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.reindex(columns=["dbh_m", "height_m", *_VOLUMES, "measured_share"]).astype(float)


def _totals(trees: "pd.DataFrame", area_m2: float) -> dict[str, float]:
    amounts = trees[list(_VOLUMES)].copy()
    amounts.insert(0, "basal_area_m2", np.pi / 4 * trees["dbh_m"] ** 2)
    sums = {str(name): float(each) for name, each in amounts.sum(min_count=min(len(trees), 1)).items()}
    totals = {"stems": len(trees), **sums}
    return totals | {f"{name}_per_ha": total * _M2_PER_HA / area_m2 for name, total in totals.items()}
