"""The two methods: their parameters and their steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat

from ....datasets import ConfigError, InputError, PointCloud, Sample, Trees
from ....datasets.arrays import Array, Floats, Ints
from ...method import Method
from ...model_method import ModelMethod
from ..canopy import Canopy, Ground, Isolated, canopy_points
from ..segment_states import STATES
from ..segment_tables import features_in, labelled_rows, reference_trees
from .classifier import classify, fit_forest
from .labelling import states_as_scored, states_by_holding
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
    """The parameters that both methods have.

    Attributes:
        supervoxel_m: The size of the supervoxels, whose centres are the seeds.
        min_height_m: Lower points belong to no tree.
        ground: "class" uses the file's ground, "cloth" finds it, and "auto" takes the class if there is one.
        isolated: "drop" removes points with under 5 neighbours in 1 m, "drop_scaled" widens that radius in
            scans under 25 points/m2, and "keep" removes none.
    """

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
    """

    bandwidth_m: PositiveFloat = 1.5
    vertical_bandwidth_m: PositiveFloat = 12.0

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = self._canopy(cloud)
        if not len(canopy.indices):
            return canopy.trees(canopy.indices)
        stand = Stand.of(canopy, self.supervoxel_m, self.device)
        return canopy.trees(
            stand.segment_of_points(stand.segment((self.bandwidth_m, self.vertical_bandwidth_m)))
        )


@dataclass(frozen=True, kw_only=True)
class Li2021(_OnSupervoxels, ModelMethod):
    """Li, Li, Jiang and Cong (2021): mean shift from coarse to fine, steered by a random forest.

    It departs from the paper in three places. Equation 6 as printed rewards the merges that the forest rejects,
    so it is inverted. The radius of the noise filter grows in sparse scans, unless ``isolated="drop"``. A ground
    class is used if there is one, unless ``ground="cloth"``.
    docs/methods/crowns/li2021.md lists the points that the paper leaves open.
    Parameters not named here are ``MeanShift``'s.

    Attributes:
        bandwidth_m: The first horizontal bandwidth, about the radius of the larger crowns.
        bandwidth_step_m: By how much it shrinks each time a segment is split.
        min_bandwidth_m: No smaller one is tried.
        vertical_bandwidth_m: The first vertical bandwidth.
        vertical_step_m: By how much that shrinks.
        parts: Leaves out splitting or merging, to show what each is worth.
        merge_reach_m: A piece may join a segment whose mode is this close. The paper's crowns covered about 9 m2.
        label_rule: For training. "scorer" calls a segment correct if the scorer would match it. "holding" also
            calls it under-segmented if it holds a second tree, however small.
        seed: For training the forest.
    """

    bandwidth_m: PositiveFloat = 2.5
    bandwidth_step_m: PositiveFloat = 0.5
    min_bandwidth_m: PositiveFloat = 1.5
    vertical_bandwidth_m: PositiveFloat = 16.0
    vertical_step_m: NonNegativeFloat = 2.0
    parts: Literal["both", "split", "merge"] = "both"
    merge_reach_m: PositiveFloat = 5.0
    label_rule: Literal["scorer", "holding"] = "scorer"
    seed: NonNegativeInt = 0

    _model_kind = "li2021"
    _model_features: ClassVar[tuple[str, ...]] = FEATURES
    _shipped_in = __package__
    segment_features: ClassVar[tuple[str, ...]] = FEATURES
    segment_states: ClassVar[tuple[str, ...]] = STATES

    def __post_init__(self) -> None:
        super().__post_init__()
        self._scales()

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = self._canopy(cloud)
        if not len(canopy.indices):
            return canopy.trees(canopy.indices)
        stand = Stand.of(canopy, self.supervoxel_m, self.device)
        scales, describe = self._scales(), self._describer(stand)

        def states(segments: Sequence[Segment]) -> Ints:
            return classify(self._fitted_model(), np.array([describe(segment) for segment in segments]))

        segments = stand.segment(scales[0])
        for _ in range(_MOST_CYCLES):
            before = segments
            if self.parts != "merge":
                segments = split_under_segmented(stand, segments, states, scales)
            if self.parts != "split":
                segments = merge_over_segmented(stand, segments, states, self.merge_reach_m)
            if segments == before:
                break
        return canopy.trees(stand.segment_of_points(segments))

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy whose forest has learned from ``samples`` alone."""
        import pandas as pd

        if not len(samples):
            raise InputError("Li2021 got no plots to learn from. Give at least one with reference trees.")
        return self.fit_segments(
            pd.concat([self.harvest_segments(sample) for sample in samples], ignore_index=True)
        )

    def harvest_segments(self, sample: Sample) -> "pd.DataFrame":
        """The segments of the whole plot at each scale, with their features and true states."""
        import pandas as pd

        reference, canopy = reference_trees(sample), self._canopy(sample.cloud)
        true_states = states_as_scored if self.label_rule == "scorer" else states_by_holding
        rows = []
        if len(canopy.indices):
            stand = Stand.of(canopy, self.supervoxel_m, self.device)
            describe = self._describer(stand)
            for bandwidths_m in self._scales():
                segments = stand.segment(bandwidths_m)
                for segment, state in zip(segments, true_states(stand, segments, reference), strict=True):
                    rows.append((*describe(segment), bandwidths_m[0], sample.group, state))
        numbers = dict.fromkeys([*self.segment_features, "bandwidth_m"], float)
        return pd.DataFrame(rows, columns=[*numbers, "group", "state"]).astype(numbers)

    def fit_segments(self, table: "pd.DataFrame") -> Self:
        """A copy whose forest has learned from the rows that have a state."""
        table = labelled_rows(table)
        arrays = fit_forest(table, self.segment_features, self.seed)
        groups = map(str, table.get("group", ()))
        return replace(
            self, model=self._new_model(arrays, groups, states=STATES, segments=len(table), seed=self.seed)
        )

    def classify_segments(self, table: "pd.DataFrame") -> Array:
        """The state of each row."""
        return np.array(STATES)[classify(self._fitted_model(), features_in(table, self.segment_features))]

    def single_scale(self) -> MeanShift:
        """Its own first step, which no classifier steers."""
        return MeanShift(**{field.name: getattr(self, field.name) for field in fields(MeanShift)})

    def _describer(self, stand: Stand) -> Callable[[Segment], Floats]:
        return lambda segment: segment.features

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
