from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import SimulatedForests, Trees
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness import evaluate
from treebench.methods.crowns import Watershed
from treebench.methods.crowns.segment_states import CORRECT, NO_CROWN, OVER, UNDER, UNKNOWN, segment_states


@pytest.mark.parametrize(
    ("rows", "state"),
    [
        (range(10), CORRECT),
        (range(13), CORRECT),  # with the whole of a small tree, which the scorer accepts
        (range(5), OVER),
        (range(23), UNDER),
        (range(20, 33), NO_CROWN),
        (range(33, 43), UNKNOWN),
    ],
)
def test_states_by_points(rows, state):
    tree_id = np.repeat([1, 2, 3, 0, -1], [10, 3, 10, 10, 10])
    reference = Trees({"tree_id": [1, 2, 3], "x": 0, "y": 0}, tree_id=tree_id)
    rows = np.array(rows)
    assert segment_states(reference, rows, np.zeros((len(rows), 2)), 0 * rows, np.zeros((1, 2))) == [state]


@pytest.mark.parametrize("dropped", [(), ("tree_id",), ("tree_id", "outlines")])
def test_as_many_segments_are_correct_as_the_scorer_matches(dropped):
    sample = SimulatedForests(count=1, forests=("conifer",), points_per_m2=(8, 8))[0]
    reference, xyz = replace(sample.reference, **dict.fromkeys(dropped)), sample.cloud.xyz
    found = trees_from_points(xyz, None, Watershed().predict(sample.cloud).tree_id)
    rows = np.flatnonzero(found.tree_id)
    tops = found.table[["x", "y"]].to_numpy()
    states = segment_states(reference, rows, xyz[rows, :2], found.tree_id[rows].astype(int) - 1, tops)
    matches = evaluate(found, reference, task="crowns", cloud=sample.cloud).counts["matches"]
    assert matches > 10
    assert (states == CORRECT).sum() == matches
