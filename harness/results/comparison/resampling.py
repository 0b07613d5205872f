"""Bootstrap intervals and paired permutation tests, both over whole groups."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....datasets.arrays import Floats
from ...tasks.task import Task
from ..summary import COUNT, POOLED

ALPHA = 0.05
DRAWS = 2048
# With fewer, a percentile interval is little more than the range of the groups, and far too narrow.
FEWEST_GROUPS_FOR_INTERVAL = 5

_SEED = 0
_RELATIVE_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class GroupSums:
    """What one run adds up to in each group. ``score`` turns each row of such sums into the metric."""

    sums: Floats
    score: Callable[[Floats], Floats]


def scored_groups(tables: Sequence[pd.DataFrame]) -> list[str]:
    """A file that no method could read says nothing. A method's failure has counts, and stays in."""
    return sorted(
        {g for table in tables for g in table["group"][table.filter(like=COUNT).notna().any(axis=1)]}
    )


def one_score_each(scores: Floats) -> GroupSums:
    """For units that have one score each, and weigh alike in the mean."""
    return GroupSums(np.column_stack([scores, np.ones(len(scores))]), _mean_score)


def group_sums(task: Task, tables: Sequence[pd.DataFrame], metric: str) -> list[GroupSums]:
    """For each run's sample table, with the same groups and columns in the same order."""
    if metric.startswith(POOLED):
        columns = sorted({name for table in tables for name in table if name.startswith(COUNT)})
        parts = [table.reindex(columns=columns).astype(float) for table in tables]
        score = _pooled_score(
            task, [name.removeprefix(COUNT) for name in columns], metric.removeprefix(POOLED)
        )
    else:
        values = [table.reindex(columns=[metric])[metric].astype(float) for table in tables]
        parts = [pd.DataFrame({"total": each, "defined": each.notna().astype(float)}) for each in values]
        score = _mean_score
    groups = scored_groups(tables)
    return [
        GroupSums(
            part.groupby(table["group"]).sum().reindex(groups, fill_value=0).to_numpy(dtype=float), score
        )
        for part, table in zip(parts, tables, strict=True)
    ]


def interval(run: GroupSums) -> tuple[float, float]:
    """The 95% interval. Every run of a dataset gets the same draws."""
    count = len(run.sums)
    defined = int(np.isfinite(run.score(run.sums)).sum())
    if defined < FEWEST_GROUPS_FOR_INTERVAL:
        return math.nan, math.nan
    weights = np.random.default_rng(_SEED).multinomial(count, np.full(count, 1 / count), DRAWS)
    tail = _expanded_tail(defined)
    low, high = np.nanquantile(run.score(weights @ run.sums), [tail, 1 - tail])
    return float(low), float(high)


def _expanded_tail(groups: int) -> float:
    """Plain percentiles are too narrow with few groups. These are as wide as Student's t on normal data."""
    from scipy.special import ndtr, stdtrit

    return float(ndtr(stdtrit(groups - 1, ALPHA / 2) * math.sqrt(groups / (groups - 1))))


def paired_p_value(one: GroupSums, other: GroupSums, draws: int = DRAWS) -> float:
    """Two-sided: how often swapping the methods within groups gives a gap as wide as the one seen.

    Exact if there are no more ways to swap than ``draws``.
    """
    totals = one.sums.sum(axis=0), other.sums.sum(axis=0)
    scores = one.score(np.stack(totals))
    if not np.isfinite(scores).all():
        return math.nan
    differs = (one.sums != other.sums).any(axis=1)
    if not differs.any():
        return 1.0
    shared = one.sums[~differs].sum(axis=0)
    first, second = one.sums[differs], other.sums[differs]
    seen = abs(scores[0] - scores[1]) - _RELATIVE_ROUNDING * np.abs(scores).max()
    # Swapping the other groups instead gives the same gap, so half of the ways are enough.
    ways = 2 ** (len(first) - 1)
    is_exact = ways <= draws
    as_wide = 0
    for swapped in _swaps(len(first), min(ways, draws), is_exact):
        kept = 1 - swapped
        gaps = one.score(shared + kept @ first + swapped @ second)
        gaps = gaps - one.score(shared + kept @ second + swapped @ first)
        as_wide += int((~(np.abs(gaps) < seen)).sum())  # an undefined gap counts against the finding
    return float(as_wide / ways) if is_exact else (as_wide + 1) / (draws + 1)


def holm(p_values: Sequence[float], family: int) -> Floats:
    """Corrects for ``family`` tests, of which those not given count as p = 1."""
    values = np.asarray(p_values, dtype=float)
    order = np.argsort(values, kind="stable")
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(values[order] * (family - np.arange(len(values))))
    return np.minimum(corrected, 1)


def groups_needed(family: int) -> int:
    """Winning in each of n groups has p = 2 / 2^n, and Holm multiplies the smallest p by the family's size."""
    return math.ceil(math.log2(2 * max(family, 1) / ALPHA))


def _swaps(groups: int, count: int, is_exact: bool) -> Iterator[Floats]:
    random = np.random.default_rng(_SEED)
    for start in range(0, count, DRAWS):
        numbers = np.arange(start, min(start + DRAWS, count))
        bits = (
            numbers[:, None] >> np.arange(groups) & 1
            if is_exact
            else random.integers(2, size=(len(numbers), groups))
        )
        yield bits.astype(float)


def _mean_score(sums: Floats) -> Floats:
    return np.asarray(sums[:, 0] / np.where(sums[:, 1] > 0, sums[:, 1], np.nan))


def _pooled_score(task: Task, names: list[str], metric: str) -> Callable[[Floats], Floats]:
    def score(sums: Floats) -> Floats:
        return np.array([task.metrics(dict(zip(names, row, strict=True)))[metric] for row in sums.tolist()])

    return score
