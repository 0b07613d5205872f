"""Pairs the stems of an inventory with those of a survey. Diameters and heights play no part in it."""

from dataclasses import dataclass

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Bools, Floats
from ..crowns.stem_matching import StemRule
from ..crowns.tree_counts import inside, positions
from ..matching import Pairs, smallest_first


@dataclass(frozen=True, kw_only=True)
class StemPairing:
    """``matches`` are among the scored trees. The masks run over the rows of the tree tables."""

    matches: Pairs
    scored_references: Bools
    scored_detections: Bools


def is_unplaced(reference: Trees) -> bool:
    """Whether the reference is the one tree of its cloud, with no position."""
    return len(reference.table) == 1 and bool(np.isnan(positions(reference)).all())


def pair_by_distance(prediction: Trees, reference: Trees, distance_m: float) -> StemPairing:
    """A pair is scored if its reference is in the surveyed area, so that an edge does not part it."""
    rule, area = StemRule(distance_m=distance_m), reference.surveyed_area
    near = rule.near_pairs(rule.places(reference), rule.places(prediction), None)
    pairs = near.select(smallest_first(near))
    references, detections = inside(positions(reference), area), inside(positions(prediction), area)
    detections[pairs.detection] = references[pairs.reference]
    return StemPairing(
        matches=pairs.select(references[pairs.reference]),
        scored_references=references,
        scored_detections=detections,
    )


def pair_with_central(prediction: Trees, cloud_xy: Floats) -> StemPairing:
    """The one reference tree goes to the detection nearest the cloud's median. Any other is false."""
    distances_m = np.linalg.norm(positions(prediction) - np.median(cloud_xy, axis=0), axis=1)
    nearest = np.argsort(distances_m, kind="stable")[:1]
    return StemPairing(
        matches=Pairs(np.zeros_like(nearest), nearest, distances_m[nearest]),
        scored_references=np.ones(1, dtype=bool),
        scored_detections=np.ones(len(distances_m), dtype=bool),
    )
