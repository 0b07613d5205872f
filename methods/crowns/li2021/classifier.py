"""The random forest that calls a segment over-segmented, correct or under-segmented."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....datasets.arrays import Array, Floats, Ints
from ...model import Model
from ...tree_ensemble import forest_arrays, forest_probabilities
from ..segment_states import STATES
from ..segment_tables import features_in, states_in

if TYPE_CHECKING:
    import pandas as pd

_TREES = 100
_PAPER_SETTINGS = {"max_depth": 10, "min_samples_split": 10, "max_features": 4}


def fit_forest(table: "pd.DataFrame", features: Sequence[str], seed: int) -> dict[str, Array]:
    """Learns from rows that all have a ``state``, with each state weighing the same."""
    from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(_TREES, class_weight="balanced", random_state=seed, **_PAPER_SETTINGS)
    forest.fit(features_in(table, features), states_in(table))
    return forest_arrays(forest, len(STATES))


def classify(model: Model, features: Floats) -> Ints:
    """For each row, its place in ``STATES``."""
    return np.asarray(
        forest_probabilities(model.arrays, features.reshape(-1, len(model.features))).argmax(axis=1)
    )
