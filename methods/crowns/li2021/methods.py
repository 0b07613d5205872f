"""The two methods: their parameters and their steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat

from ....datasets import ConfigError, InputError, PointCloud, Sample, Trees
from ....datasets.arrays import Array, Ints
from ...method import Method
from ...model import Model
from ..canopy import Canopy, Ground, Isolated, canopy_points
from .classifier import KIND, STATES, classify, default_model, features_in, fit_forest
from .labelling import true_states
from .refining import merge_over_segmented, split_under_segmented
from .shape import FEATURES
from .stand import Segment, Stand

if TYPE_CHECKING:
    import pandas as pd

# Splitting and merging can undo each other, so they take turns at most this often.
_MOST_CYCLES = 3
_MOST_SCALES = 50


@dataclass(frozen=True, kw_only=True)
class _OnSupervoxels(Method):
    supervoxel_m: PositiveFloat = 1.0
    min_height_m: NonNegativeFloat = 1.0
    ground: Ground = "auto"
    isolated: Isolated = "drop_scaled"
    device: str = "auto"

    def _canopy(self, cloud: PointCloud) -> Canopy:
        return canopy_points(
            cloud,
            ground=self.ground,
            min_height_m=self.min_height_m,
            isolated=self.isolated,
            device=self.device,
        )


@dataclass(frozen=True, kw_only=True)
class MeanShift(_OnSupervoxels):
    """Mean shift at one scale from supervoxel centres: the first stage of ``Li2021``, and its baseline.

    Attributes:
        bandwidth_m: The horizontal bandwidth, about a crown's radius.
        vertical_bandwidth_m: The window runs from a quarter of this below a seed to half of it above.
        supervoxel_m: The size of the supervoxels, whose centres are the seeds.
        min_height_m: Lower points belong to no tree.
        ground: "class" uses the file's ground, "cloth" finds it, and "auto" takes the class if there is one.
        isolated: "drop" removes points with under 5 neighbours in 1 m, "drop_scaled" widens that radius in
            scans under 25 points/m2, and "keep" removes none.
    """

    bandwidth_m: PositiveFloat = 1.5
    vertical_bandwidth_m: PositiveFloat = 12.0

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = self._canopy(cloud)
        if not len(canopy.indices):
            return _trees(canopy, [])
        stand = Stand.of(canopy, self.supervoxel_m, self.device)
        return _trees(canopy, stand.segment((self.bandwidth_m, self.vertical_bandwidth_m)))


@dataclass(frozen=True, kw_only=True)
class Li2021(_OnSupervoxels):
    """Li, Li, Jiang and Cong (2021): mean shift from coarse to fine, steered by a random forest.

    It departs from the paper in three places. Equation 6 as printed rewards the merges that the forest rejects,
    so it is inverted. The radius of the noise filter grows in sparse scans, unless ``isolated="drop"``. A ground
    class is used if there is one, unless ``ground="cloth"``.
    docs/crowns.md lists the points that the paper leaves open. Parameters not named here are ``MeanShift``'s.

    Attributes:
        bandwidth_m: The first horizontal bandwidth, about the radius of the larger crowns.
        bandwidth_step_m: By how much it shrinks each time a segment is split.
        min_bandwidth_m: No smaller one is tried.
        vertical_bandwidth_m: The first vertical bandwidth.
        vertical_step_m: By how much that shrinks.
        parts: Leaves out splitting or merging, to show what each is worth.
        seed: For training the forest.
        model: From ``treebench train``. None is the shipped one, which learned from simulated plots.
    """

    bandwidth_m: PositiveFloat = 2.5
    bandwidth_step_m: PositiveFloat = 0.5
    min_bandwidth_m: PositiveFloat = 1.5
    vertical_bandwidth_m: PositiveFloat = 16.0
    vertical_step_m: NonNegativeFloat = 2.0
    parts: Literal["both", "split", "merge"] = "both"
    seed: NonNegativeInt = 0
    model: Model | None = None

    _features: ClassVar[tuple[str, ...]] = FEATURES
    _states: ClassVar[tuple[str, ...]] = STATES

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model is not None:
            self.model._require(KIND, FEATURES)
        self._scales()

    @property
    def is_fitted(self) -> bool:
        return True

    @property
    def training_groups(self) -> tuple[str, ...]:
        return self._forest().training_groups

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = self._canopy(cloud)
        if not len(canopy.indices):
            return _trees(canopy, [])
        stand = Stand.of(canopy, self.supervoxel_m, self.device)
        scales = self._scales()
        segments = stand.segment(scales[0])
        for _ in range(_MOST_CYCLES):
            before = segments
            if self.parts != "merge":
                segments = split_under_segmented(stand, segments, self._classify, scales)
            if self.parts != "split":
                segments = merge_over_segmented(stand, segments, self._classify)
            if segments == before:
                break
        return _trees(canopy, segments)

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy whose forest has learned from ``samples`` alone."""
        import pandas as pd

        if not len(samples):
            raise InputError("Li2021 got no plots to learn from. Give at least one with reference trees.")
        return self._fit_table(pd.concat([self._harvest(sample) for sample in samples], ignore_index=True))

    def _harvest(self, sample: Sample) -> "pd.DataFrame":
        """The segments of the whole plot at each scale, with their features and true states."""
        import pandas as pd

        if not isinstance(sample.reference, Trees):
            raise InputError(f"Sample '{sample.name}' has no reference trees. Use a dataset for crowns.")
        canopy = self._canopy(sample.cloud)
        rows = []
        if len(canopy.indices):
            stand = Stand.of(canopy, self.supervoxel_m, self.device)
            for bandwidths_m in self._scales():
                segments = stand.segment(bandwidths_m)
                for segment, state in zip(
                    segments, true_states(stand, segments, sample.reference), strict=True
                ):
                    rows.append((*segment.features, bandwidths_m[0], sample.group, state))
        numbers = dict.fromkeys([*FEATURES, "bandwidth_m"], float)
        return pd.DataFrame(rows, columns=[*numbers, "group", "state"]).astype(numbers)

    def _fit_table(self, table: "pd.DataFrame") -> Self:
        return replace(self, model=fit_forest(table, self.seed))

    def _classify_table(self, table: "pd.DataFrame") -> Array:
        return np.array(STATES)[classify(self._forest(), features_in(table))]

    def _classify(self, segments: Sequence[Segment]) -> Ints:
        return classify(self._forest(), np.array([segment.features for segment in segments]))

    def _forest(self) -> Model:
        return default_model() if self.model is None else self.model

    def _scales(self) -> list[tuple[float, float]]:
        """The horizontal and vertical bandwidths, from coarse to fine."""
        steps = int(max(self.bandwidth_m - self.min_bandwidth_m, 0) / self.bandwidth_step_m + 1e-9)
        if steps >= _MOST_SCALES:
            raise ConfigError(f"Li2021 takes up to {_MOST_SCALES} bandwidths. Raise bandwidth_step_m.")
        if self.vertical_bandwidth_m <= steps * self.vertical_step_m:
            raise ConfigError(
                f"Li2021: {steps} steps of vertical_step_m={self.vertical_step_m:g} use up "
                f"vertical_bandwidth_m={self.vertical_bandwidth_m:g}. Lower the first or raise the second."
            )
        return [
            (
                self.bandwidth_m - step * self.bandwidth_step_m,
                self.vertical_bandwidth_m - step * self.vertical_step_m,
            )
            for step in range(steps + 1)
        ]


def _trees(canopy: Canopy, segments: Sequence[Segment]) -> Trees:
    labels = np.empty(len(canopy.indices), np.intp)
    for number, segment in enumerate(segments):
        labels[segment.rows] = number
    return canopy.trees(labels)
