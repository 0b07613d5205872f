"""What the harness may ask of a method beyond ``predict``.

A method takes on a role by having its members; it need not inherit from anything. The harness tells the roles
apart with the functions at the end, and in no other way.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, Protocol, Self, TypeGuard

from ..datasets import PointCloud, Result, Sample
from ..datasets.arrays import Array, Ints
from .epoch import Epoch
from .method import Predictor
from .model import Model

if TYPE_CHECKING:
    import pandas as pd


class Learner(Predictor, Protocol):
    """A method that learns. ``run`` cross-validates it, or fits it on ``train_dataset``."""

    def fit(self, samples: Sequence[Sample]) -> Self | None:
        """A fitted copy, or None after changing ``self``. The clouds are as ``predict`` will see them."""


class Pretrained(Predictor, Protocol):
    """A method that may arrive fitted. Either member can be left out."""

    @property
    def is_fitted(self) -> bool:
        """If true, it is used as it is, unless a run asks for a new fit."""

    @property
    def training_groups(self) -> Sequence[str]:
        """The trees, plants or plots that it learned from. A score on one of them is flagged."""


class ModelLearner(Learner, Protocol):
    """A learner whose knowledge ``train`` can store, and ``model=`` can give back to its constructor."""

    @property
    def model(self) -> Model | None:
        """What ``fit`` learned."""


class EpochLearner(ModelLearner, Protocol):
    """A learner that works in steps. ``train`` logs its curves and keeps a checkpoint."""

    def fit_epochs(self, samples: Sequence[Sample], resume: Epoch | None, /) -> Iterator[Epoch]:
        """Yields each epoch after ``resume``, or from the first."""


class SegmentClassifier(ModelLearner, Protocol):
    """A learner that finds trees by classifying segments. ``train`` validates its states and its crowns by plot.

    A table has a row for each segment, with the columns ``segment_features``, ``group`` and ``state``. The state
    is one of ``segment_states``, or "" if unknown.
    """

    segment_features: ClassVar[tuple[str, ...]]
    segment_states: ClassVar[tuple[str, ...]]

    def harvest_segments(self, sample: Sample) -> "pd.DataFrame":
        """The table of one plot."""

    def classify_segments(self, table: "pd.DataFrame") -> Array:
        """The state of each row."""

    def single_scale(self) -> Predictor:
        """What it would be without its choice among scales."""


class SegmentLearner(SegmentClassifier, Protocol):
    """One that learns from such a table alone, so ``train`` takes tables of the user's own.

    The model's array ``importances`` has a value per feature.
    """

    def fit_segments(self, table: "pd.DataFrame") -> Self:
        """A copy that has learned from the rows that have a state."""


class PlotSplitter(Predictor, Protocol):
    """A method for single trees whose paper also says how to find them in a plot."""

    @property
    def plot(self) -> bool:
        """Whether it is set to do so."""

    def split_plot(self, cloud: PointCloud) -> Ints:
        """The tree of each point, or 0."""

    def for_one_tree(self) -> Predictor:
        """What it does with each."""


class OutsideProgram(Predictor, Protocol):
    """A method that does its work in a process of its own. It gets no warm-up, which would gain it nothing."""

    runs_outside: ClassVar[bool]


class Precomputed(Protocol):
    """Stands in for a method with results that were made elsewhere, so it is not blinded, timed or cached."""

    @property
    def label(self) -> str:
        """Its name on a leaderboard."""

    def stored_result(self, sample: Sample) -> Result:
        """The result for this sample, in the order and frame of its cloud."""


def predicts(method: object) -> TypeGuard[Predictor]:
    return _has_function(method, "predict")


def learns(method: object) -> TypeGuard[Learner]:
    return _has_function(method, "fit")


def learns_a_model(method: object) -> TypeGuard[ModelLearner]:
    return learns(method) and hasattr(method, "model")


def learns_by_epochs(method: object) -> TypeGuard[EpochLearner]:
    return _has_function(method, "fit_epochs")


def classifies_segments(method: object) -> TypeGuard[SegmentClassifier]:
    return _has_function(method, "harvest_segments")


def learns_from_segments(method: object) -> TypeGuard[SegmentLearner]:
    return _has_function(method, "fit_segments")


def splits_plots(method: object) -> TypeGuard[PlotSplitter]:
    return _has_function(method, "split_plot") and bool(getattr(method, "plot", False))


def is_precomputed(method: object) -> TypeGuard[Precomputed]:
    return _has_function(method, "stored_result")


def is_fitted(method: object) -> bool:
    return bool(getattr(method, "is_fitted", False))


def runs_outside(method: object) -> bool:
    return bool(getattr(method, "runs_outside", False))


def training_groups_of(method: object) -> tuple[str, ...]:
    return tuple(getattr(method, "training_groups", ()))


def model_of(method: object) -> Model | None:
    """None also where ``model`` is something of the user's own, such as a network or a path."""
    model = getattr(method, "model", None)
    return model if isinstance(model, Model) else None


def _has_function(method: object, name: str) -> bool:
    # `isinstance` with a protocol would miss a wrapper that passes calls on through `__getattr__`.
    return callable(getattr(method, name, None))
