"""Applies the network to the plants of a cloud."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....datasets import UnsuitableCloudError
from ....datasets.arrays import Array, Floats, Ints
from ....datasets.types.stalks import Organ
from ..stalk_tracing.method import VOXELS_PER_PLANT
from ..stalk_tracing.soil import find_soil
from .description import FEATURES, describe
from .following import stalk_axes
from .network import organ_probabilities
from .nodes import Nodes
from .plants import separate_plants

# With so much pot or soil, the plants are described again without it: it joins them, and adds to their height.
_MUCH_GROUND_SHARE = 0.01
# Soil this many times as wide as the cloud is high is wider than any that the network has seen.
_WIDE_SOIL = 1.5
# People label less of a leaf's base as stalk than the simulator does, so a stalk must be 70 % likely.
_STALK_ODDS = 0.43
# On a plant of one stalk, the tracing gets a vote of its own: its rules were made on real plants.
_TRACING_ODDS = 2.7


class Plant(NamedTuple):
    """``rows`` are its points in the cloud, ``organ`` has a value for each node, and ``axes`` one for each stalk."""

    rows: Ints
    nodes: Nodes
    organ: Ints
    axes: list[Floats]


def labelled_plants(arrays: Mapping[str, Array], xyz_m: Floats, odds: float = 1.0) -> list[Plant]:
    """Points of no plant are pot or soil. ``odds`` multiplies the chances of stalk and ear."""
    plants = []
    for plant in _plants(arrays, xyz_m, _off_wide_soil(xyz_m), odds):
        is_ground = plant.organ == Organ.GROUND
        if is_ground.mean() < _MUCH_GROUND_SHARE:
            plants.append(plant)
            continue
        try:
            plants += [*_plants(arrays, xyz_m, plant.rows[~is_ground[plant.nodes.of_point]], odds)]
        except UnsuitableCloudError:  # next to nothing stands on that ground
            plants.append(plant)
    return plants


def organ_of_points(plants: list[Plant], count: int) -> Ints:
    organ = np.full(count, Organ.GROUND, dtype=np.int8)
    for plant in plants:
        organ[plant.rows] = plant.organ[plant.nodes.of_point]
    return organ


def _plants(arrays: Mapping[str, Array], xyz_m: Floats, rows: Ints, odds: float) -> Iterator[Plant]:
    parts = separate_plants(xyz_m[rows])
    for part in parts:
        try:
            nodes = Nodes.of(xyz_m[rows[part]])
        except UnsuitableCloudError:
            if len(part) == max(map(len, parts)):
                raise
            continue  # a flat or point-like thing beside the plants
        yield _plant(arrays, rows[part], nodes, odds)


def _plant(arrays: Mapping[str, Array], rows: Ints, nodes: Nodes, odds: float) -> Plant:
    described = describe(nodes, np.arange(len(nodes)))
    in_order = np.argsort(described.rows)
    probabilities = organ_probabilities(arrays, described)[in_order]

    def labelled(correction: Floats | float) -> Plant:
        organ = _likeliest(probabilities, odds * correction)
        return Plant(rows, nodes, organ, stalk_axes(nodes.xyz[organ == Organ.STALK], nodes.step))

    # A network that has learned from a user's labels needs neither correction.
    if "ears_are_stalk" in arrays:
        return labelled(1.0)
    plant = labelled(_STALK_ODDS)
    if len(plant.axes) != 1:
        return plant
    valid, traced = (
        described.features[in_order, FEATURES.index(f"traced_{name}")] for name in ("valid", "stalk")
    )
    return labelled(_STALK_ODDS * _TRACING_ODDS ** (2 * traced - valid))


def _likeliest(probabilities: Floats, odds: Floats | float) -> Ints:
    """Stalk and ear stand together against the rest, since a point between the two is surely no leaf."""
    leaf, stalk, ear, ground = probabilities.T
    kind = np.argmax([leaf, odds * (stalk + ear), np.zeros(len(leaf)), ground], axis=0)
    return np.where((kind == Organ.STALK) & (ear > stalk), Organ.EAR, kind)


def _off_wide_soil(xyz_m: Floats) -> Ints:
    rows = np.arange(len(xyz_m))
    if not len(rows):
        return rows
    low_m, high_m = np.quantile(xyz_m, [0.005, 0.995], axis=0)
    *widths_m, height_m = high_m - low_m
    if not height_m or min(widths_m) < _WIDE_SOIL * height_m:
        return rows
    return rows[~find_soil((xyz_m - low_m) / height_m * VOXELS_PER_PLANT)]
