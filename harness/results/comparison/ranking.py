"""Orders the runs of one dataset, and says how much of that order the data supports."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....datasets import ConfigError
from ...config.building import build_task
from ...config.catalog import choices_hint
from ...tasks.task import Task
from ..run_folder import Run
from .directions import direction_of, merit
from .resampling import (
    ALPHA,
    DRAWS,
    FEWEST_GROUPS_FOR_INTERVAL,
    GroupSums,
    group_sums,
    groups_needed,
    holm,
    interval,
    paired_p_value,
)
from .selection import comparable_sets, latest, marked, told_apart

_MOST_METHODS_FOR_ALL_PAIRS = 6
# A drawn p is at least 1 / draws, which must stay small after the correction.
_DRAWS_PER_PAIR, _MOST_DRAWS = 60, 50_000
_TIE_DECIMALS = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranking:
    """``runs`` are best first, as are the rows of ``table``. ``scores`` names its columns of scores."""

    metric: str
    scores: tuple[str, ...]
    runs: list[Run]
    table: pd.DataFrame
    pairs: pd.DataFrame
    groups: int
    verdict: str
    notes: list[str]


def ranking_metrics(runs: Sequence[Run]) -> list[str]:
    return sorted({name for run in runs for name in run.summary if direction_of(name)})


def rank(runs: Sequence[Run], metric: str | None = None) -> Ranking:
    if len(comparable_sets(runs)) != 1:
        raise ConfigError("A leaderboard needs one run or more, all of the same task, data and protocol.")
    if metric is not None and metric not in (known := ranking_metrics(runs)):
        raise ConfigError(f"Cannot rank these runs by '{metric}'. {choices_hint(str(metric), known)}")
    task = build_task(runs[0].config["task"]).instance
    metric = metric or task.headline[0]
    deciding = [metric] + ([task.tie_break] if task.tie_break and task.tie_break != metric else [])
    ranked = sorted(told_apart(latest(runs)), key=lambda run: [_place(run, name) for name in deciding])
    sums = {name: group_sums(task, [run.samples for run in ranked], name) for name in deciding}
    pairs = _test_pairs(ranked, sums)
    scores = tuple(name for name in dict.fromkeys((metric, *task.headline)) if name != "time_s")
    groups = len(sums[metric][0].sums)
    return Ranking(
        metric=metric,
        scores=scores,
        runs=ranked,
        table=_table(ranked, scores, sums[metric], pairs, groups),
        pairs=pairs,
        groups=groups,
        verdict=_verdict(ranked, pairs, groups),
        notes=_notes(task, ranked, metric, groups),
    )


def _score(run: Run, metric: str) -> float:
    return run.summary.get(metric, math.nan)


def _place(run: Run, metric: str) -> float:
    value = float(merit(metric, _score(run, metric)))
    return math.inf if math.isnan(value) else -round(value, _TIE_DECIMALS)


def _test_pairs(runs: list[Run], sums: dict[str, list[GroupSums]]) -> pd.DataFrame:
    """The leader's pairs come first. The leader is picked by its score, so all pairs count in the correction."""
    family = math.comb(len(runs), 2)
    draws = min(max(DRAWS, _DRAWS_PER_PAIR * family), _MOST_DRAWS)
    tested = family if len(runs) <= _MOST_METHODS_FOR_ALL_PAIRS else len(runs) - 1
    rows = []
    for one, other in itertools.islice(itertools.combinations(range(len(runs)), 2), tested):
        telling = (name for name, each in sums.items() if not _alike(each[one], each[other]))
        metric = next(telling, next(iter(sums)))
        p = paired_p_value(
            _as_merit(sums[metric][one], metric), _as_merit(sums[metric][other], metric), draws
        )
        difference = _score(runs[one], metric) - _score(runs[other], metric)
        rows.append((marked(runs[one]), marked(runs[other]), metric, difference, p))
    pairs = pd.DataFrame(rows, columns=["method", "other", "metric", "difference", "p"])
    return pairs.assign(p_holm=holm(pairs["p"].tolist(), family))


def _alike(one: GroupSums, other: GroupSums) -> bool:
    """Whether they tie in every group, and over all."""
    scores = [run.score(np.vstack([run.sums, run.sums.sum(axis=0)])) for run in (one, other)]
    return bool(np.array_equal(scores[0], scores[1], equal_nan=True))


def _as_merit(run: GroupSums, metric: str) -> GroupSums:
    return replace(run, score=lambda sums: merit(metric, run.score(sums)))


def _table(
    runs: list[Run], scores: tuple[str, ...], sums: list[GroupSums], pairs: pd.DataFrame, groups: int
) -> pd.DataFrame:
    tallies = ("samples", "failed", "seen_in_training")
    rows = [
        {
            "method": run.method,
            "is_baseline": run.is_baseline,
            "simulated": run.simulated,
            **{name: _score(run, name) for name in (*scores, "time_s", "peak_memory_mb")},
            **{name: int(run.summary[name]) for name in tallies},
            "groups": groups,
            **dict(zip(("ci_low", "ci_high"), interval(own), strict=True)),
            "p_vs_first": p,
        }
        for run, own, p in zip(runs, sums, [math.nan, *pairs["p_holm"]], strict=False)
    ]
    return pd.DataFrame(rows)


def _verdict(runs: list[Run], pairs: pd.DataFrame, groups: int) -> str:
    if len(runs) == 1:
        return "There is no other method to compare with."
    if groups < (needed := groups_needed(math.comb(len(runs), 2))):
        return (
            f"No ranking is supported: with {groups} group{'s' * (groups != 1)}, no difference among "
            f"{len(runs)} methods can reach p ≤ {ALPHA}. That takes {needed} groups or more."
        )
    if not (pairs["p_holm"] <= ALPHA).any():
        return f"No ranking is supported: no difference that was tested reaches p ≤ {ALPHA}."
    leads = pairs.head(len(runs) - 1)
    differs = leads["p_holm"] <= ALPHA
    if differs.all():
        return f"{marked(runs[0])} is better than every other method here (p ≤ {ALPHA})."
    rivals = leads["other"][~differs].tolist()
    named = ", ".join(rivals) if len(rivals) <= 3 else f"{len(rivals)} of the others"
    return f"{marked(runs[0])} comes first, but is not shown to be better than {named}."


def _notes(task: Task, runs: list[Run], metric: str, groups: int) -> list[str]:
    notes = [f"Ordered by {metric}; {direction_of(metric)} is better."]
    places = [_place(run, metric) for run in runs]
    breaks_ties = task.tie_break not in (None, metric) and len(set(places)) < len(places)
    if breaks_ties:
        notes.append(f"Ties are ordered by {task.tie_break}, and tested on it if every group ties.")
    notes.append("Scores are means over samples unless marked pooled. A failed sample scores as all wrong.")
    if direction_of(metric) != "higher" or breaks_ties:
        notes.append(
            "An error or a time covers only what a method measured: read it with the shares and failures."
        )
    if groups < FEWEST_GROUPS_FOR_INTERVAL:
        notes.append(f"An interval takes {FEWEST_GROUPS_FOR_INTERVAL} groups or more.")
    else:
        notes.append(f"The 95% interval of {metric} is a bootstrap over {groups} groups.")
    if len(runs) > 1:
        notes.append("p is from a paired permutation test by group, with Holm's correction for all pairs.")
    if len({run.versions.get("source_digest") for run in runs}) > 1:
        notes.append("These runs come from different versions of treebench's code.")
    return notes
