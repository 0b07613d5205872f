"""Tests methods against each other on the groups or sites that none of them has seen, and words the verdict."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....datasets.arrays import Bools
from .directions import merit
from .resampling import ALPHA, DRAWS, GroupSums, groups_needed, holm, paired_p_value

_MOST_METHODS_FOR_ALL_PAIRS = 6
# A drawn p is at least 1 / draws, which must stay small after the correction.
_DRAWS_PER_PAIR, _MOST_DRAWS = 60, 50_000
_TIE_DECIMALS = 12
_MOST_NAMES = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Contest:
    """The lists follow the methods as they were given. One that has seen every unit has NaN in both.

    Attributes:
        units: How many groups or sites the verdict rests on.
        can_differ: There are enough units for a corrected p to reach ``ALPHA``.
        scores: The first metric, on those units alone.
    """

    units: int
    can_differ: bool
    scores: list[float]
    p_vs_first: list[float]
    pairs: pd.DataFrame
    verdict: str


def judge(names: Sequence[str], sums: Mapping[str, Sequence[GroupSums]], seen: Bools, unit: str) -> Contest:
    """``sums`` has the ranking metric, then any that break ties. ``seen`` is (methods, units)."""
    judged = [index for index, own in enumerate(seen) if not (own.any() and own.all())]
    unseen = ~seen[judged].any(axis=0) & bool(judged)
    kept = {name: [replace(run, sums=run.sums[unseen]) for run in each] for name, each in sums.items()}
    scores = {
        name: [_total(run) if index in judged else math.nan for index, run in enumerate(each)]
        for name, each in kept.items()
    }
    order = sorted(judged, key=lambda index: [place(name, each[index]) for name, each in scores.items()])
    pairs = _test_pairs(order if unseen.any() else [], kept, scores)
    p_of_pair = {frozenset((row.method, row.other)): row.p_holm for row in pairs.itertuples()}
    pairs = pairs.assign(**{side: [names[index] for index in pairs[side]] for side in ("method", "other")})
    count = int(unseen.sum())
    finding = (
        "There is no other method to compare with."
        if len(names) == 1
        else _finding([names[index] for index in order], pairs, count, unit, len(order) == len(names))
    )
    return Contest(
        units=count,
        can_differ=len(order) > 1 and count >= groups_needed(math.comb(len(order), 2)),
        scores=next(iter(scores.values())),
        p_vs_first=[p_of_pair.get(frozenset((0, index)), math.nan) for index in range(len(names))],
        pairs=pairs,
        verdict=" ".join([finding, *_what_is_set_aside(names, seen, judged, count, unit)]),
    )


def place(metric: str, score: float) -> float:
    """Sorts the best first, and the undefined last."""
    value = float(merit(metric, score))
    return math.inf if math.isnan(value) else -round(value, _TIE_DECIMALS)


def counted(count: int, unit: str) -> str:
    return f"{count} {unit}{'s' * (count != 1)}"


def listed(names: Sequence[str]) -> str:
    *most, last = (
        names if len(names) <= _MOST_NAMES + 1 else [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    )
    return f"{', '.join(most)} and {last}" if most else last


def _total(run: GroupSums) -> float:
    return float(run.score(run.sums.sum(axis=0, keepdims=True))[0]) if len(run.sums) else math.nan


def _test_pairs(
    order: list[int], sums: Mapping[str, Sequence[GroupSums]], scores: Mapping[str, list[float]]
) -> pd.DataFrame:
    """The leader's pairs come first. The leader is picked by its score, so all pairs count in the correction."""
    family = math.comb(len(order), 2)
    draws = min(max(DRAWS, _DRAWS_PER_PAIR * family), _MOST_DRAWS)
    tested = family if len(order) <= _MOST_METHODS_FOR_ALL_PAIRS else len(order) - 1
    rows = []
    for one, other in itertools.islice(itertools.combinations(order, 2), tested):
        telling = (name for name, each in sums.items() if not _alike(each[one], each[other]))
        metric = next(telling, next(iter(sums)))
        p = paired_p_value(
            _as_merit(sums[metric][one], metric), _as_merit(sums[metric][other], metric), draws
        )
        rows.append((one, other, metric, scores[metric][one] - scores[metric][other], p))
    pairs = pd.DataFrame(rows, columns=["method", "other", "metric", "difference", "p"])
    return pairs.assign(p_holm=holm(pairs["p"].tolist(), family))


def _alike(one: GroupSums, other: GroupSums) -> bool:
    """Whether they tie in every group, and over all."""
    scores = [run.score(np.vstack([run.sums, run.sums.sum(axis=0)])) for run in (one, other)]
    return bool(np.array_equal(scores[0], scores[1], equal_nan=True))


def _as_merit(run: GroupSums, metric: str) -> GroupSums:
    return replace(run, score=lambda sums: merit(metric, run.score(sums)))


def _finding(names: list[str], pairs: pd.DataFrame, units: int, unit: str, all_judged: bool) -> str:
    if len(names) < 2:
        return f"No ranking is supported: fewer than two methods have a {unit} that is new to them."
    if not units:
        return f"No ranking is supported: no {unit} is new to all {len(names)} methods that are judged."
    if units < (needed := groups_needed(math.comb(len(names), 2))):
        return (
            f"No ranking is supported: with {counted(units, unit)}, no difference among "
            f"{len(names)} methods can reach p ≤ {ALPHA}. That takes {needed} {unit}s or more."
        )
    if not (pairs["p_holm"] <= ALPHA).any():
        return f"No ranking is supported: no difference that was tested reaches p ≤ {ALPHA}."
    leads = pairs.head(len(names) - 1)
    differs = leads["p_holm"] <= ALPHA
    if differs.all():
        rivals = "every other method here" if all_judged else "the other methods that are judged"
        return f"{names[0]} is better than {rivals} (p ≤ {ALPHA})."
    return f"{names[0]} comes first, but is not shown to be better than {listed(leads['other'][~differs].tolist())}."


def _what_is_set_aside(
    names: Sequence[str], seen: Bools, judged: list[int], units: int, unit: str
) -> list[str]:
    sentences, total = [], seen.shape[1]
    if partly := [names[index] for index in judged if seen[index].any()]:
        sentences.append(
            f"That leaves out {total - units} of the {total} {unit}s, which had a part in developing or "
            f"fitting {listed(partly)}."
        )
    if wholly := [name for index, name in enumerate(names) if index not in judged]:
        sentences.append(f"Not judged, since developed or fitted on every {unit}: {listed(wholly)}.")
    return sentences
