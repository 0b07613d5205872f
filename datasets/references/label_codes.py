"""Turns the label codes of a file into point labels."""

from collections.abc import Collection, Mapping

import numpy as np

from ..arrays import Array, Bools
from ..errors import ConfigError, InputError
from ..types.cloud import PointCloud
from ..types.results import CLASSES_OF_TASK, UNLABELLED, PointLabels

Code = int | float | str
Codes = Code | tuple[Code, ...]

IGNORE = "ignore"


def task_of_classes(classes: Collection[str]) -> str:
    named = set(classes) - {IGNORE}
    for task, pair in CLASSES_OF_TASK.items():
        if named == set(pair):
            return task
    known = " or ".join(f"{positive} and {negative}" for negative, positive in CLASSES_OF_TASK.values())
    raise ConfigError(
        f"The classes {sorted(named)} fit no task. Name {known}, and '{IGNORE}' for points not to score."
    )


def label_of_class(name: str, task: str) -> int:
    return UNLABELLED if name == IGNORE else CLASSES_OF_TASK[task].index(name)


def field_name(cloud: PointCloud, column: str | int, source: str) -> str:
    """The field that ``column`` means: a name in any letter case, or a position among x, y, z and the fields."""
    names = list(cloud.fields)
    if isinstance(column, str):
        matches = [column] if column in names else [name for name in names if name.lower() == column.lower()]
    elif f"column_{column}" in names:
        matches = [f"column_{column}"]
    else:
        matches = names[column - 4 : column - 3] if column >= 4 else names[-1:] if column == -1 else []
    if not matches:
        raise InputError(
            f"{source} has no column {column!r}. Besides x, y and z it has: {', '.join(names) or 'none'}."
        )
    if len(matches) > 1:
        raise InputError(
            f"{source} has the columns {' and '.join(matches)}. Give {column!r} in its exact letter case."
        )
    return matches[0]


def decode_labels(values: Array, codes_of_class: Mapping[str, Codes], source: str) -> PointLabels:
    """An unknown code is an error: sets disagree on their codes, so a default class would be a silent misread."""
    task = task_of_classes(codes_of_class)
    labels = np.full(len(values), UNLABELLED, dtype=np.int8)
    known = np.zeros(len(values), dtype=bool)
    for name, codes in codes_of_class.items():
        chosen = matches_codes(values, codes)
        if (chosen & known).any():
            raise ConfigError(
                f"The code {values[chosen & known][0]} is given to two classes in dataset.labels."
            )
        labels[chosen] = label_of_class(name, task)
        known |= chosen
    if not known.all():
        raise InputError(
            f"{source}: {(~known).sum():,} points have the codes {np.unique(values[~known])[:8].tolist()}, which "
            f"dataset.labels does not list. Add them to a class, or to '{IGNORE}' to leave them unscored."
        )
    return PointLabels(labels)


def matches_codes(values: Array, codes: Codes) -> Bools:
    """A code is a number, a word, ``nan`` or an inclusive range such as ``1..99``."""
    chosen = np.zeros(len(values), dtype=bool)
    for code in codes if isinstance(codes, tuple) else (codes,):
        if values.dtype.kind == "U":
            chosen |= np.char.lower(values) == str(code).lower()
            continue
        try:
            bounds = [float(bound) for bound in str(code).split("..")]
        except ValueError:
            continue  # a word matches no number
        chosen |= np.isnan(values) if np.isnan(bounds[0]) else (values >= bounds[0]) & (values <= bounds[-1])
    return chosen
