"""Makes lessons of a user's plants, whose labels say only stalk or not."""

import contextlib
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....datasets import InputError, PointLabels, Sample, TreebenchWarning, UnsuitableCloudError
from ....datasets.arrays import Array, Bools, Floats, Ints
from ....datasets.types.stalks import Organ
from .lessons import Lesson, lesson_from, varied
from .organs import labelled_plants, organ_of_points

# Few plants are copied with changes until there are about so many to learn from.
_LESSONS = 12
_LEAST_KEPT_SHARE = 0.5


class Taught(NamedTuple):
    """``organ`` and the rows of ``plants`` are as the shipped model sees them."""

    group: str
    xyz_m: Floats
    labels: Ints
    organ: Ints
    plants: list[Ints]


def taught_by(sample: Sample, arrays: Mapping[str, Array]) -> Taught | None:
    """None if the sample lacks a class, or is no plant."""
    if not isinstance(sample.reference, PointLabels):
        raise InputError(
            f"The reference of '{sample.name}' is no PointLabels. Give a dataset of task=stalk_leaf."
        )
    labels, xyz_m = sample.reference.labels, sample.cloud.xyz.astype(np.float64)
    if not np.isin([0, 1], labels).all():
        return None
    try:
        plants = labelled_plants(arrays, xyz_m)
    except UnsuitableCloudError as error:
        warnings.warn(f"'{sample.name}' is left out of training: {error}", TreebenchWarning, stacklevel=3)
        return None
    return Taught(
        sample.group, xyz_m, labels, organ_of_points(plants, len(labels)), [each.rows for each in plants]
    )


def counts_ears_as_stalk(taught: list[Taught]) -> bool:
    """True also where no ear shows."""
    labels = np.concatenate([each.labels[each.organ == Organ.EAR] for each in taught])
    return bool((labels == 1).sum() >= (labels == 0).sum())


def lessons_of(taught: list[Taught], ears_are_stalk: bool, rng: np.random.Generator) -> list[Lesson]:
    copies = max(_LESSONS // sum(len(each.plants) for each in taught), 1)
    lessons = []
    for each in taught:
        allowed = _allowed(each, ears_are_stalk)
        for rows in each.plants:
            for copy in range(copies):
                points_m, kept = varied(each.xyz_m[rows], _LEAST_KEPT_SHARE if copy else 1.0, rng)
                with contextlib.suppress(UnsuitableCloudError):  # thinned to too few points
                    lessons.append(lesson_from(points_m, allowed[rows[kept]], rng))
    return lessons


def _allowed(taught: Taught, ears_are_stalk: bool) -> Bools:
    """Where the shipped model agrees with a label, its organ stands. Elsewhere any organ of that label will do."""
    label_of_organ = np.isin(list(Organ), [Organ.STALK, Organ.EAR] if ears_are_stalk else [Organ.STALK])
    allowed: Bools = (taught.labels[:, None] == label_of_organ) | (taught.labels[:, None] < 0)
    agreeing = taught.labels == label_of_organ[taught.organ]
    allowed[agreeing] = np.eye(len(Organ), dtype=bool)[taught.organ[agreeing]]
    return allowed
