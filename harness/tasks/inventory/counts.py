"""Counts of an inventory that add up over plots, and the scores that follow from them."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ....datasets import Terrain, Trees
from ....datasets.arrays import Bools, Floats
from ..crowns.tree_counts import (
    Matching,
    detection_counts,
    inside,
    overlap_counts,
    overlap_metrics,
    positions,
)
from ..ratios import ratio
from .stem_pairs import has_feet, is_unplaced

_M2_PER_HECTARE = 10_000
# Sums of squares leave rounding noise where all reference values are equal.
_LEAST_RELATIVE_SPREAD = 1e-12


def measures_m(trees: Trees, name: str) -> Floats:
    """The column ``NAME_m``, NaN where there is none."""
    return np.asarray(trees.table.get(f"{name}_m", np.full(len(trees.table), np.nan)), dtype=float)


def is_good(trees: Trees) -> Bools:
    """A method that flags nothing vouches for every tree."""
    return np.asarray(trees.table.get("quality", np.full(len(trees.table), "good")) == "good", dtype=bool)


def inventory_counts(
    pairing: Matching, prediction: Trees, reference: Trees, cloud_xy: Floats
) -> dict[str, float]:
    matches = pairing.matches
    counts = detection_counts(pairing) | overlap_counts(pairing)
    # The height and position of a crown are those of its top, and do not compare with a stem's.
    for name in ("dbh", "height") if has_feet(reference) else ():
        true_m = measures_m(reference, name)[matches.reference]
        found_m = measures_m(prediction, name)[matches.detection]
        counts |= _error_counts(name, found_m, true_m)
        if name == "dbh":
            vouched_m = np.where(is_good(prediction)[matches.detection], found_m, np.nan)
            counts |= _error_counts("good_dbh", vouched_m, true_m)
            reach_m = measures_m(prediction, "dbh_uncertainty")[matches.detection]
            counts |= _interval_counts(found_m - true_m, reach_m)
    if not is_unplaced(reference):
        area = _footprint(cloud_xy) if reference.surveyed_area is None else reference.surveyed_area
        if has_feet(reference):
            counts |= _position_counts(pairing, prediction, reference)
        if area is not None:
            counts |= _stand_counts(pairing, prediction, reference, area)
            counts |= _terrain_counts(prediction.terrain, reference.terrain, area)
    return {name: float(count) for name, count in counts.items()}


def inventory_metrics(counts: Mapping[str, float]) -> dict[str, float]:
    n = defaultdict(float, counts)
    position_rmse_m = math.sqrt(ratio(n["position_squared_error_m2"], n["position_pairs"]))
    return {
        "f1": ratio(2 * n["matches"], n["references"] + n["detections"]),
        "completeness": ratio(n["matches"], n["references"]),
        "correctness": ratio(n["matches"], n["detections"]),
        **overlap_metrics(n),
        **_error_metrics("dbh", n),
        "good_dbh_share": _error_metrics("good_dbh", n)["good_dbh_share"],
        "good_dbh_rmse_m": _error_metrics("good_dbh", n)["good_dbh_rmse_m"],
        "dbh_interval_share": ratio(n["dbh_intervals"], n["dbh_pairs"]),
        "dbh_interval_coverage": ratio(n["dbh_intervals_covering"], n["dbh_intervals"]),
        "dbh_uncertainty_m": ratio(n["dbh_uncertainty_sum_m"], n["dbh_intervals"]),
        **_error_metrics("height", n),
        "position_rmse_m": position_rmse_m,
        "position_bias_x_m": ratio(n["position_error_x_m"], n["position_pairs"]),
        "position_bias_y_m": ratio(n["position_error_y_m"], n["position_pairs"]),
        "position_relative_rmse": ratio(position_rmse_m, ratio(n["spacing_m"], n["spacings"])),
        "position_r2": 1 - ratio(n["position_squared_error_m2"], n["position_spread_m2"]),
        "terrain_share": ratio(n["terrain_pairs"], n["terrain_references"]),
        "terrain_rmse_m": math.sqrt(ratio(n["terrain_squared_error_m2"], n["terrain_pairs"])),
        "terrain_bias_m": ratio(n["terrain_error_m"], n["terrain_pairs"]),
        "stems_per_ha": ratio(n["stand_detections"], n["stand_ha"]),
        "reference_stems_per_ha": ratio(n["stand_references"], n["stand_ha"]),
        "basal_area_m2_per_ha": ratio(n["basal_area_m2"], n["basal_ha"]),
        "reference_basal_area_m2_per_ha": ratio(n["reference_basal_area_m2"], n["basal_ha"]),
    }


def _error_counts(name: str, found_m: Floats, true_m: Floats) -> dict[str, float]:
    both = np.isfinite(found_m) & np.isfinite(true_m)
    errors_m = found_m[both] - true_m[both]
    return {
        f"{name}_references": int(np.isfinite(true_m).sum()),
        f"{name}_pairs": len(errors_m),
        f"{name}_error_m": errors_m.sum(),
        f"{name}_squared_error_m2": np.square(errors_m).sum(),
        f"{name}_relative_error": (np.abs(errors_m) / true_m[both]).sum(),
        f"{name}_reference_m": true_m[both].sum(),
        f"{name}_squared_reference_m2": np.square(true_m[both]).sum(),
    }


def _interval_counts(errors_m: Floats, reach_m: Floats) -> dict[str, float]:
    given = np.isfinite(errors_m) & np.isfinite(reach_m)
    return {
        "dbh_intervals": int(given.sum()),
        "dbh_intervals_covering": int((np.abs(errors_m[given]) <= reach_m[given]).sum()),
        "dbh_uncertainty_sum_m": reach_m[given].sum(),
    }


def _error_metrics(name: str, n: Mapping[str, float]) -> dict[str, float]:
    pairs, squared_m2 = n[f"{name}_pairs"], n[f"{name}_squared_error_m2"]
    rmse_m, mean_m = math.sqrt(ratio(squared_m2, pairs)), ratio(n[f"{name}_reference_m"], pairs)
    spread_m2 = n[f"{name}_squared_reference_m2"] - pairs * mean_m**2
    has_spread = spread_m2 > _LEAST_RELATIVE_SPREAD * n[f"{name}_squared_reference_m2"]
    return {
        f"{name}_share": ratio(pairs, n[f"{name}_references"]),
        f"{name}_rmse_m": rmse_m,
        f"{name}_bias_m": ratio(n[f"{name}_error_m"], pairs),
        f"{name}_relative_rmse": ratio(rmse_m, mean_m),
        f"{name}_relative_error": ratio(n[f"{name}_relative_error"], pairs),
        f"{name}_r2": 1 - squared_m2 / spread_m2 if has_spread else math.nan,
    }


def _position_counts(pairing: Matching, prediction: Trees, reference: Trees) -> dict[str, float]:
    from scipy.spatial import KDTree

    true = positions(reference)[pairing.matches.reference]
    errors_m = positions(prediction)[pairing.matches.detection] - true
    spacings_m = np.asarray(KDTree(positions(reference)).query(true, k=[2])[0])
    spacings_m = spacings_m[np.isfinite(spacings_m)]
    return {
        "position_pairs": len(true),
        "position_error_x_m": errors_m[:, 0].sum(),
        "position_error_y_m": errors_m[:, 1].sum(),
        "position_squared_error_m2": np.square(errors_m).sum(),
        "position_spread_m2": len(true) * true.var(axis=0).sum() if len(true) else 0,
        "spacings": len(spacings_m),
        "spacing_m": spacings_m.sum(),
    }


def _stand_counts(pairing: Matching, prediction: Trees, reference: Trees, area: Floats) -> dict[str, float]:
    import shapely

    hectares = shapely.Polygon(area).area / _M2_PER_HECTARE
    true_m = measures_m(reference, "dbh")[pairing.scored_references]
    found_m = measures_m(prediction, "dbh")[pairing.scored_detections]
    counts = {"stand_ha": hectares, "stand_references": len(true_m), "stand_detections": len(found_m)}
    if not np.isfinite(true_m).all():
        return counts
    return counts | {
        "basal_ha": hectares,
        "basal_area_m2": np.pi / 4 * np.nansum(np.square(found_m)),
        "reference_basal_area_m2": np.pi / 4 * np.square(true_m).sum(),
    }


def _terrain_counts(found: Terrain | None, true: Terrain | None, area: Floats) -> dict[str, float]:
    if true is None:
        return {}
    nodes = true._nodes_xy()
    scored = inside(nodes, area)
    errors_m = np.empty(0) if found is None else found.z_at(nodes[scored]) - true.z.ravel()[scored]
    return {
        "terrain_references": int(scored.sum()),
        "terrain_pairs": len(errors_m),
        "terrain_error_m": errors_m.sum(),
        "terrain_squared_error_m2": np.square(errors_m).sum(),
    }


def _footprint(cloud_xy: Floats) -> Floats | None:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return np.asarray(cloud_xy[ConvexHull(cloud_xy).vertices])
    except QhullError:
        return None
