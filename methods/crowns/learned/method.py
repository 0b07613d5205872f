"""The method: its parameters and its steps."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt

from ....datasets import InputError, PointCloud, Sample, TreebenchWarning, Trees, UnsuitableCloudError
from ....datasets.arrays import Array, Floats
from ...geometry.ground.density import covered_points_per_m2
from ...model_method import ModelMethod
from ..canopy import Canopy, Ground, canopy_points
from ..segment_states import CORRECT, STATES, UNKNOWN
from ..segment_tables import NO_STATE, features_in, reference_trees
from ..summit_rows import with_summits
from .features import FEATURES
from .judge import adapted_judge, state_probabilities
from .plot import PlotPoints, ProposedPlot
from .rasters import GROUND_M
from .selection import ChosenCrowns, chosen_crowns, summits_of

if TYPE_CHECKING:
    import pandas as pd

# Under this, a crown 4 m wide has fewer than 25 points.
_SPARSE_POINTS_PER_M2 = 2.0
# The place among the proposals' reaches that does best alone on the development plots.
_ONE_SCALE = 4


@dataclass(frozen=True, kw_only=True)
class LearnedCrowns(ModelMethod):
    """Points vote for the centre of their crown, votes gather at many scales, and a classifier picks the trees.

    Attributes:
        crown_scale: Raise it if crowns are split, and lower it if they are merged. None is that of the model's
            training, and 1 for the shipped model.
        min_probability: A segment becomes a tree only if it is this likely to be one. Raise it for fewer and
            surer trees.
        doubt_hidden: Low trees under the canopy then need more evidence, and those under 7 m are not listed.
            Turn it off to find the understorey.
        min_height_m: A lower segment is no tree.
        turns: The scan is shown to the network turned and mirrored in so many ways. More are slower and steadier.
        multi_scale: False offers the classifier one scale only, to show what the others are worth.
        ground: "class" uses the file's ground class, "cloth" finds the ground, "auto" prefers the class.
        steps: Of training the network, in ``fit``. With 0 only the classifier learns.
    """

    crown_scale: Annotated[float, Field(ge=0.4, le=2.5)] | None = None
    min_probability: Annotated[float, Field(ge=0, lt=1)] = 0.25
    doubt_hidden: bool = True
    min_height_m: NonNegativeFloat = 2.0
    turns: Annotated[int, Field(ge=1, le=8)] = 2
    multi_scale: bool = True
    ground: Ground = "auto"
    steps: NonNegativeInt = 60
    seed: NonNegativeInt = 0
    device: str = "auto"

    _model_kind = "learned_crowns"
    _model_features = FEATURES
    _shipped_in = __package__
    segment_features: ClassVar[tuple[str, ...]] = FEATURES
    segment_states: ClassVar[tuple[str, ...]] = STATES

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = self._canopy(cloud)
        if not len(canopy.indices):
            return canopy.trees(canopy.indices)
        plot = PlotPoints.of(canopy)
        canopy = replace(canopy, points=np.empty((0, 3)))  # the plot has a copy
        _warn_if_sparse(plot)
        crowns = self._chosen(self._proposed(plot))
        numbers, summits = summits_of(plot.vegetation, crowns)
        del plot  # it would add to the peak of memory
        trees = canopy.trees(crowns.of_point)
        return with_summits(
            trees, cloud.xyz, canopy.indices[summits], probability=crowns.probabilities[numbers]
        )

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy of the shipped model that has gone on learning from ``samples``.

        Tree ids, boxes and polygons teach the network and the classifier. Stems teach the classifier alone.
        """
        from .learning import adapted_network

        plots = [*self._plots_to_learn_from(samples)]
        if not plots:
            raise InputError("LearnedCrowns needs a plot with vegetation and reference trees to learn from.")
        shipped = replace(self, model=None)._fitted_model()
        crown_scale = self.crown_scale or 1.0
        arrays = {**shipped.arrays, "crown_scale": np.array(crown_scale)}
        labelled = [each for plot, reference, _ in plots if (each := plot.labelled(reference))]
        if labelled and self.steps:
            arrays |= adapted_network(arrays, labelled, crown_scale, self.steps, self.seed, self.device)

        features, states = [], []
        for plot, reference, _ in plots:
            proposed = ProposedPlot.of(plot, arrays, crown_scale, self.turns, self.device)
            true = proposed.true_states(reference)
            features.append(proposed.features[true != UNKNOWN])
            states.append(true[true != UNKNOWN])
        if CORRECT not in np.concatenate(states):
            raise InputError(
                "No segment matches a reference tree. Check that the reference lies on its cloud, in its units."
            )
        arrays = adapted_judge(arrays, np.concatenate(features), np.concatenate(states))
        groups = [*shipped.training_groups, *(group for *_, group in plots)]
        return replace(
            self, model=self._new_model(arrays, groups, started_from=shipped.digest, seed=self.seed)
        )

    def harvest_segments(self, sample: Sample) -> "pd.DataFrame":
        """The segments that the classifier is asked about, with their features and true states."""
        import pandas as pd

        reference, canopy = reference_trees(sample), self._canopy(sample.cloud)
        table = pd.DataFrame(np.empty((0, len(FEATURES))), columns=FEATURES).assign(state=NO_STATE)
        if len(canopy.indices):
            proposed = self._proposed(PlotPoints.of(canopy))
            states = np.array([*STATES, NO_STATE])[proposed.true_states(reference)]
            table = pd.DataFrame(proposed.features, columns=FEATURES).assign(state=states)
        return table.assign(group=sample.group)

    def classify_segments(self, table: "pd.DataFrame") -> Array:
        """The likeliest state of each row."""
        probabilities = state_probabilities(self._fitted_model().arrays, features_in(table, FEATURES))
        return np.asarray(np.array(STATES)[probabilities.argmax(axis=1)])

    def single_scale(self) -> Self:
        """The shipped model with one scale to choose from."""
        return replace(self, model=None, multi_scale=False)

    def _plots_to_learn_from(self, samples: Sequence[Sample]) -> Iterator[tuple[PlotPoints, Trees, str]]:
        for sample in samples:
            reference = reference_trees(sample)
            try:
                plot = PlotPoints.of(self._canopy(sample.cloud))
            except UnsuitableCloudError as error:
                warnings.warn(
                    f"'{sample.name}' is left out of training: {error}", TreebenchWarning, stacklevel=2
                )
                continue
            if len(plot.rows) and len(reference.table):
                yield plot, reference, sample.group

    def _canopy(self, cloud: PointCloud) -> Canopy:
        return canopy_points(cloud, ground=self.ground, min_height_m=GROUND_M, device=self.device)

    def _proposed(self, plot: PlotPoints) -> ProposedPlot:
        arrays = self._fitted_model().arrays
        crown_scale = self.crown_scale or float(arrays.get("crown_scale", 1.0))
        return ProposedPlot.of(plot, arrays, crown_scale, self.turns, self.device)

    def _chosen(self, proposed: ProposedPlot) -> ChosenCrowns:
        likely = self._probabilities(proposed)
        return chosen_crowns(proposed, likely, self.min_probability, self.min_height_m, self.doubt_hidden)

    def _probabilities(self, proposed: ProposedPlot) -> list[Floats]:
        """For each scale, how likely each of its segments is to be a tree. NaN for those that are not judged."""
        probabilities = [np.full(len(scale.totals), np.nan) for scale in proposed.proposals.scales]
        for level, (judged, features) in enumerate(proposed.described):
            if self.multi_scale or level == _ONE_SCALE:
                probabilities[level][judged] = state_probabilities(self._fitted_model().arrays, features)[
                    :, CORRECT
                ]
        return probabilities


def _warn_if_sparse(plot: PlotPoints) -> None:
    density = covered_points_per_m2(plot.points)
    if density < _SPARSE_POINTS_PER_M2:
        warnings.warn(
            f"The scan has about {density:.1f} points/m2. Under {_SPARSE_POINTS_PER_M2:g}, only wide and distinct "
            "crowns can be told apart, so many of these trees may be groups or parts of trees. Use a denser scan "
            "for single trees, or read the table as a description of the stand.",
            TreebenchWarning,
            stacklevel=3,
        )
