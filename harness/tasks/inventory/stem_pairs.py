"""Pairs the stems of an inventory with those of a survey. Diameters and heights play no part in it."""

from dataclasses import replace

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Floats
from ....datasets.types.trees import NO_TREE
from ..crowns.stem_matching import StemRule
from ..crowns.tree_counts import Matching, inside, positions
from ..matching import Pairs, smallest_first

# Tall enough to hold some points of a thin stem; a lean of 10 degrees moves its middle by 4 cm.
_FOOT_HEIGHT_M = 0.5


def has_feet(reference: Trees) -> bool:
    """False for trees given as points or as crowns, whose position is a top or a centre."""
    return reference.outlines is None or (reference.tree_id is not None and "dbh_m" in reference.table)


def at_lowest_points(reference: Trees, xyz: Floats) -> Trees:
    """Trees given as points, each placed amid its lowest ones. Their heights, being from no foot, are left out."""
    import pandas as pd

    assert reference.tree_id is not None
    in_tree = reference.tree_id > NO_TREE
    points = pd.DataFrame(xyz[in_tree], columns=list("xyz")).assign(tree_id=reference.tree_id[in_tree])
    lowest_z = points.groupby("tree_id")["z"].transform("min")
    low = points[points["z"] <= lowest_z + _FOOT_HEIGHT_M]
    feet = low.groupby("tree_id").agg({"x": "median", "y": "median", "z": "min"})
    table = reference.table.drop(columns=[*"xyz", "height_m"], errors="ignore").join(feet, on="tree_id")
    return replace(reference, table=table.fillna(reference.table[["x", "y"]]))


def is_unplaced(reference: Trees) -> bool:
    """Whether the reference is the one tree of its cloud, with no position."""
    return len(reference.table) == 1 and bool(np.isnan(positions(reference)).all())


def pair_by_distance(prediction: Trees, reference: Trees, distance_m: float) -> Matching:
    """A pair is scored if its reference is in the surveyed area, so that an edge does not part it."""
    rule, area = StemRule(distance_m=distance_m), reference.surveyed_area
    near = rule.near_pairs(rule.places(reference), rule.places(prediction), None)
    pairs = near.select(smallest_first(near))
    references, detections = inside(positions(reference), area), inside(positions(prediction), area)
    detections[pairs.detection] = references[pairs.reference]
    rows = np.arange(len(references))
    return Matching(
        matches=pairs.select(references[pairs.reference]),
        scored_references=references,
        scored_detections=detections,
        over_segmented=np.isin(rows, near.reference[~np.isin(near.detection, pairs.detection)]),
        under_segmented=np.isin(rows, near.reference) & ~np.isin(rows, pairs.reference),
    )


def pair_with_central(prediction: Trees, cloud_xy: Floats) -> Matching:
    """The one reference tree goes to the detection nearest the cloud's median. Any other is false."""
    distances_m = np.linalg.norm(positions(prediction) - np.median(cloud_xy, axis=0), axis=1)
    nearest = np.argsort(distances_m, kind="stable")[:1]
    return Matching(
        matches=Pairs(np.zeros_like(nearest), nearest, distances_m[nearest]),
        scored_references=np.ones(1, dtype=bool),
        scored_detections=np.ones(len(distances_m), dtype=bool),
        over_segmented=np.array([len(distances_m) > 1]),
        under_segmented=np.zeros(1, dtype=bool),
    )
