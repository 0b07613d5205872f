"""The model handling that the shipped learners share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..datasets import ConfigError
from ..datasets.arrays import Array
from .method import Method
from .model import Model, shipped_model


@dataclass(frozen=True, kw_only=True)
class ModelMethod(Method):
    """A method that keeps what it learned in a ``Model``. A subclass adds ``fit``, and sets the class variables.

    Attributes:
        model: From ``fit`` or ``treebench train``. None is the shipped one, if there is one.
    """

    model: Model | None = None

    # The name of the method's config, by which a model finds its method again.
    _model_kind: ClassVar[str]
    _model_features: ClassVar[tuple[str, ...]]
    # The package that holds its `model.npz`, if it comes with one.
    _shipped_in: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        model, kind, features = self.model, self._model_kind, self._model_features
        if model is not None and (model.kind, model.features) != (kind, tuple(features)):
            raise ConfigError(
                f"The model {model.source or ''} is of kind '{model.kind}' on {len(model.features)} features, but this "
                f"method needs '{kind}' on {', '.join(features)}. Make one with `treebench train` and this method."
            )

    @property
    def is_fitted(self) -> bool:
        return self.model is not None or self._shipped_in is not None

    @property
    def training_groups(self) -> tuple[str, ...]:
        return self._fitted_model().training_groups if self.is_fitted else ()

    def _fitted_model(self) -> Model:
        if self.model is not None:
            return self.model
        if self._shipped_in is None:
            raise ConfigError(
                f"{type(self).__name__} has to learn from labelled clouds first. Give train_dataset=NAME, or "
                f"model=FILE from `treebench train method={self._model_kind} dataset=NAME`, or in Python use "
                "the copy that fit(samples) returns."
            )
        return shipped_model(self._shipped_in, "model.npz")

    def _new_model(self, arrays: Mapping[str, Array], groups: Iterable[str], **details: Any) -> Model:
        return Model(
            kind=self._model_kind,
            features=self._model_features,
            training_groups=tuple(sorted(set(groups))),
            arrays=arrays,
            details=details,
        )
