"""Tables of segments, from which the classifiers learn: a column for each feature, `group` and `state`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...datasets import InputError, Sample, Trees
from ...datasets.arrays import Floats, Ints
from .segment_states import STATES

if TYPE_CHECKING:
    import pandas as pd

NO_STATE = ""


def reference_trees(sample: Sample) -> Trees:
    if not isinstance(sample.reference, Trees):
        raise InputError(f"Sample '{sample.name}' has no reference trees. Use a dataset for crowns.")
    return sample.reference


def labelled_rows(table: "pd.DataFrame") -> "pd.DataFrame":
    """The rows that have a state."""
    _require_columns(table, ["state"])
    labelled = table[table["state"].fillna(NO_STATE) != NO_STATE]
    found = set(labelled["state"])
    if found - set(STATES):
        raise InputError(f"A state is one of {', '.join(STATES)}, or empty; found {found - set(STATES)}.")
    if len(found) < 2:
        raise InputError(
            f"Training needs segments in at least two states; found {', '.join(found) or 'none'}. "
            "Give more plots, and check that their reference trees lie on the cloud."
        )
    return labelled


def states_in(table: "pd.DataFrame") -> Ints:
    return np.array([STATES.index(state) for state in table["state"]], dtype=np.intp)


def features_in(table: "pd.DataFrame", names: Sequence[str]) -> Floats:
    import pandas as pd

    _require_columns(table, names)
    features: Floats = table[list(names)].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(features).all():
        name = names[int(np.isfinite(features).all(axis=0).argmin())]
        raise InputError(f"The column {name} needs a number in every row. Fill in or remove the others.")
    return features


def _require_columns(table: "pd.DataFrame", names: Sequence[str]) -> None:
    if missing := [name for name in names if name not in table]:
        raise InputError(f"The table of segments needs these columns too: {', '.join(missing)}.")
