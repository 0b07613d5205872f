"""Pairs reference trees with detections, one to one. Only near pairs are ever listed, so plots may be large."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...datasets.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Pairs:
    """Rows of the two tree tables, with a value for each pair."""

    reference: Ints
    detection: Ints
    value: Floats | Ints

    def __len__(self) -> int:
        return len(self.value)

    def select(self, chosen: Ints | Bools) -> Self:
        return type(self)(self.reference[chosen], self.detection[chosen], self.value[chosen])


def smallest_first(pairs: Pairs) -> Ints:
    """Indices of the pairs that a greedy pass takes. Ties go to the earlier rows."""
    references, detections, taken = set(), set(), []
    for index in np.lexsort((pairs.detection, pairs.reference, pairs.value)).tolist():
        reference, detection = pairs.reference[index], pairs.detection[index]
        if reference not in references and detection not in detections:
            references.add(reference)
            detections.add(detection)
            taken.append(index)
    return np.array(taken, dtype=np.intp)


def largest_total(pairs: Pairs) -> Ints:
    """Indices of the pairs whose positive values give the largest sum: the Hungarian assignment."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    if not len(pairs):
        return np.empty(0, dtype=np.intp)
    rows, columns = int(pairs.reference.max()) + 1, int(pairs.detection.max()) + 1
    # The solver can cycle on near ties of floats, so it gets whole numbers.
    worth = np.ceil(pairs.value / pairs.value.max() * 1e9)
    # It must pair every row, so each has a spare column of its own, which is worth nothing.
    spare = np.arange(rows)
    row = np.concatenate([pairs.reference, spare]).astype(np.int32)
    column = np.concatenate([pairs.detection, columns + spare]).astype(np.int32)
    cost = 2e9 - np.concatenate([worth, np.zeros(rows)])
    _, partner = min_weight_full_bipartite_matching(csr_array((cost, (row, column))))
    return np.flatnonzero(partner[pairs.reference] == pairs.detection)
