"""Decides what a learning method is fitted on, so that it is never what it is scored on."""

import copy
from dataclasses import dataclass
from typing import Any, Literal

from ...datasets import ConfigError, Dataset, InputError, folds_by_group, subset
from ...methods.contract import is_fitted, learns
from ..console import reason, warn
from ..waits import compile_notice
from .blinding import Blinding

FitMode = bool | Literal["auto"]


@dataclass(frozen=True)
class Fold:
    """The samples to score with one fit. ``train`` is None if the method is used as it is."""

    train: Dataset | None
    test_indices: tuple[int, ...]


def plan_folds(
    method: Any, dataset: Dataset, train: Dataset | None, fit: FitMode, folds: int, seed: int
) -> list[Fold]:
    everything = tuple(range(len(dataset)))
    if fit is False or not learns(method):
        return [Fold(None, everything)]
    if train is not None:
        return [Fold(train, everything)]
    if fit == "auto" and is_fitted(method):
        return [Fold(None, everything)]
    index_of = {name: index for index, name in enumerate(dataset.names)}
    pairs = folds_by_group(dataset, folds=folds, seed=seed)
    return [Fold(fitted_on, tuple(index_of[name] for name in test.names)) for fitted_on, test in pairs]


def fitted(method: Any, train: Dataset, blinding: Blinding) -> Any:
    """A fitted copy. ``fit`` may return one, or change the method in place and return None."""
    if not learns(method):
        raise ConfigError(
            f"{type(method).__name__} learns nothing. Leave train_dataset out, or choose another method."
        )
    fresh: Any = copy.deepcopy(method)
    with compile_notice():
        result = fresh.fit(blinding.training_set(readable_samples(train)))
    return fresh if result is None else result


def readable_samples(train: Dataset) -> Dataset:
    """One bad file must not fail every sample of the other folds."""
    indices = []
    for index, name in enumerate(train.names):
        try:
            train[index]
        except Exception as error:
            warn(f"'{name}' is left out of training: {reason(error)}")
        else:
            indices.append(index)
    if not indices:
        raise InputError("No training sample can be read. Mend the faults above.")
    return subset(train, indices)
