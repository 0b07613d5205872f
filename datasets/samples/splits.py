"""Splits that keep each tree, plant or plot on one side."""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..errors import ConfigError, TreebenchWarning
from .dataset import Dataset
from .views import subset


def split_by_group(
    dataset: Dataset, *, test_fraction: float = 0.25, seed: int = 0
) -> tuple[Dataset, Dataset]:
    """(train, test), with about ``test_fraction`` of the groups in the test set and at least one on each side."""
    if not 0 < test_fraction < 1:
        raise ConfigError(f"test_fraction={test_fraction} must lie between 0 and 1.")
    groups = _shuffled_groups(dataset.groups, seed)
    count = min(max(round(test_fraction * len(groups)), 1), len(groups) - 1)
    return _hold_out(dataset, set(groups[:count]))


def folds_by_group(dataset: Dataset, *, folds: int = 5, seed: int = 0) -> list[tuple[Dataset, Dataset]]:
    """(train, test) per fold; each sample is tested once. There are never more folds than groups."""
    return [_hold_out(dataset, held_out) for held_out in group_folds(dataset.groups, folds, seed)]


def group_folds(groups: Iterable[str], folds: int, seed: int) -> list[set[str]]:
    """The groups that each fold holds out."""
    if folds < 2:
        raise ConfigError(f"folds={folds} must be 2 or more.")
    shuffled = _shuffled_groups(groups, seed)
    return [set(shuffled[fold::folds]) for fold in range(min(folds, len(shuffled)))]


def check_disjoint(splits: Mapping[str, str | Sequence[str]]) -> None:
    """Of the splits that list their groups."""
    split_of_group: dict[str, str] = {}
    for split, groups in splits.items():
        for group in () if isinstance(groups, str) else groups:
            if (other := split_of_group.setdefault(group, split)) != split:
                raise ConfigError(
                    f"dataset.splits has '{group}' in both {other} and {split}. Keep it in one."
                )


def are_listed(groups: Sequence[str], listed: Sequence[str], split: str) -> list[bool]:
    """Which of the groups a split lists. Warns of those that it lists in vain."""
    # macOS may store an accented letter of a file's name as two characters.
    present, wanted = ([unicodedata.normalize("NFC", name) for name in names] for names in (groups, listed))
    if absent := sorted(set(wanted) - set(present)):
        warnings.warn(
            f"{len(absent)} of the {len(listed)} groups of the split '{split}' are absent or excluded, such as "
            f"'{absent[0]}'. A group here is named like '{present[0]}'.",
            TreebenchWarning,
            stacklevel=2,
        )
    return [group in wanted for group in present]


def _shuffled_groups(group_of_each: Iterable[str], seed: int) -> list[str]:
    groups = sorted(set(group_of_each))
    if len(groups) < 2:
        raise ConfigError(
            f"A split needs two groups or more, and the dataset has {len(groups)}. "
            "Add samples, or fit on another set with train_dataset=NAME."
        )
    return [groups[index] for index in np.random.default_rng(seed).permutation(len(groups))]


def _hold_out(dataset: Dataset, held_out: set[str]) -> tuple[Dataset, Dataset]:
    is_test = [group in held_out for group in dataset.groups]
    train = subset(dataset, [index for index, test in enumerate(is_test) if not test])
    return train, subset(dataset, [index for index, test in enumerate(is_test) if test])
