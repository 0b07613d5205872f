"""Seeded changes to a sample. The reference follows the cloud."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from ..arrays import Ints
from ..errors import InputError
from ..parameters import Parameters
from ..types.trees import Trees
from .dataset import Sample

Transform = Callable[[Sample, np.random.Generator], Sample]


@dataclass(frozen=True, kw_only=True)
class Thin(Parameters):
    """Keeps a random fraction of the points."""

    keep: Annotated[float, Field(gt=0, le=1)] = 0.5

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        count = max(1, round(self.keep * len(sample.cloud)))
        return _with_points(sample, np.sort(random.permutation(len(sample.cloud))[:count]))


@dataclass(frozen=True, kw_only=True)
class Jitter(Parameters):
    """Adds Gaussian noise of this standard deviation to each coordinate."""

    sigma_m: NonNegativeFloat = 0.005

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        xyz = sample.cloud.xyz + random.normal(0, self.sigma_m, sample.cloud.xyz.shape)
        return replace(sample, cloud=replace(sample.cloud, xyz=xyz))


@dataclass(frozen=True, kw_only=True)
class Rotate(Parameters):
    """Turns the sample about the vertical by a random angle, up to ``max_degrees`` either way."""

    max_degrees: Annotated[float, Field(ge=0, le=180)] = 180.0

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        angle = np.radians(random.uniform(-self.max_degrees, self.max_degrees))
        cos, sin = np.cos(angle), np.sin(angle)
        rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        cloud = replace(sample.cloud, xyz=sample.cloud.xyz @ rotation.T)
        return replace(sample, cloud=cloud, reference=sample.reference.rotated(rotation))


@dataclass(frozen=True, kw_only=True)
class Occlude(Parameters):
    """Removes a fraction of the points in shadows: square shafts along one random, level line of sight.

    Attributes:
        shadow_width_m: None is a twentieth of the cloud's longest side.
    """

    fraction: Annotated[float, Field(ge=0, lt=1)] = 0.2
    shadow_width_m: PositiveFloat | None = None

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        xyz = sample.cloud.xyz
        width_m = self.shadow_width_m or float(np.ptp(xyz, axis=0).max()) / 20 or 1.0
        azimuth = random.uniform(0, np.pi)
        across = xyz[:, 0] * np.cos(azimuth) + xyz[:, 1] * np.sin(azimuth)
        shafts, shaft = np.unique(
            np.floor(across / width_m) + 1j * np.floor(xyz[:, 2] / width_m), return_inverse=True
        )
        by_shadow = np.lexsort((across, random.permutation(len(shafts))[shaft]))
        return _with_points(sample, np.sort(by_shadow[int(self.fraction * len(xyz)) :]))


@dataclass(frozen=True, kw_only=True)
class Crop(Parameters):
    """Keeps an upright box round a random point. Trees that have no point in it leave the reference.

    Attributes:
        size_m: Its side, seen from above.
        height_m: None keeps the whole height.
    """

    size_m: PositiveFloat
    height_m: PositiveFloat | None = None

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        if sample.reference.point_count is None:
            raise InputError(
                f"Cannot crop '{sample.name}': its reference has no label or tree id per point, so it would "
                "describe what was cut away. Leave Crop out."
            )
        xyz = sample.cloud.xyz
        reach_m = np.array([self.size_m, self.size_m, self.height_m or np.inf]) / 2
        inside = (np.abs(xyz - xyz[random.integers(len(xyz))]) <= reach_m).all(axis=1)
        cropped = _with_points(sample, np.flatnonzero(inside))
        if isinstance(cropped.reference, Trees):
            return replace(cropped, reference=_without_absent_trees(cropped.reference))
        return cropped


@dataclass(frozen=True, kw_only=True)
class FixedSize(Parameters):
    """Draws exactly this many points, in random order. A smaller cloud gives all of its points, some repeatedly."""

    points: PositiveInt

    def __call__(self, sample: Sample, random: np.random.Generator) -> Sample:
        drawn = np.resize(random.permutation(len(sample.cloud))[: self.points], self.points)
        return _with_points(sample, random.permutation(drawn))


def _without_absent_trees(trees: Trees) -> Trees:
    present, curves = trees.table["tree_id"].isin(trees.tree_id), trees.stem_curves
    return replace(
        trees,
        table=trees.table[present],
        outlines=trees.outlines and tuple(compress(trees.outlines, present)),
        stem_curves=None if curves is None else curves[curves["tree_id"].isin(trees.tree_id)],
    )


def _with_points(sample: Sample, indices: Ints) -> Sample:
    cloud, reference = sample.cloud.select_points(indices), sample.reference.select_points(indices)
    return replace(sample, cloud=cloud, reference=reference)
