"""The random forest that calls a segment over-segmented, correct or under-segmented."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....datasets import InputError
from ....datasets.arrays import Floats, Ints
from ...model import Model, shipped_model
from ...tree_ensemble import forest_arrays, forest_probabilities
from .shape import FEATURES

if TYPE_CHECKING:
    import pandas as pd

KIND = "li2021"
STATES = ("over", "correct", "under")
OVER, CORRECT, UNDER = range(3)

_TREES = 100
_PAPER_SETTINGS = {"max_depth": 10, "min_samples_split": 10, "max_features": 4}


@functools.cache
def default_model() -> Model:
    return shipped_model(__package__, "model.npz")


def fit_forest(table: "pd.DataFrame", seed: int) -> Model:
    """Learns from the rows that have a ``state``, with each state weighing the same."""
    from sklearn.ensemble import RandomForestClassifier

    _require_columns(table, ["state"])
    labelled = table[table["state"].fillna("") != ""]
    found = set(labelled["state"])
    if found - set(STATES):
        raise InputError(f"A state is one of {', '.join(STATES)}, or empty; found {found - set(STATES)}.")
    if len(found) < 2:
        raise InputError(
            f"Training needs segments in at least two states; found {', '.join(found) or 'none'}. "
            "Give more plots, and check that their reference trees lie on the cloud."
        )
    forest = RandomForestClassifier(_TREES, class_weight="balanced", random_state=seed, **_PAPER_SETTINGS)
    forest.fit(features_in(labelled), [STATES.index(state) for state in labelled["state"]])
    return Model(
        kind=KIND,
        features=FEATURES,
        training_groups=tuple(sorted(set(map(str, labelled.get("group", ()))))),
        arrays=forest_arrays(forest, len(STATES)),
        details={"states": STATES, "segments": len(labelled), "trees": _TREES, "seed": seed},
    )


def classify(model: Model, features: Floats) -> Ints:
    """For each row, its place in ``STATES``."""
    return np.asarray(forest_probabilities(model.arrays, features.reshape(-1, len(FEATURES))).argmax(axis=1))


def features_in(table: "pd.DataFrame") -> Floats:
    import pandas as pd

    _require_columns(table, FEATURES)
    features: Floats = table[list(FEATURES)].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(features).all():
        name = FEATURES[np.isfinite(features).all(axis=0).argmin()]
        raise InputError(f"The column {name} needs a number in every row. Fill in or remove the others.")
    return features


def _require_columns(table: "pd.DataFrame", names: Sequence[str]) -> None:
    if missing := [name for name in names if name not in table]:
        raise InputError(f"The table of segments needs these columns too: {', '.join(missing)}.")
