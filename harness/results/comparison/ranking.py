"""Orders the runs of one dataset, and says how much of that order the data supports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....datasets import ConfigError
from ...config.building import build_task
from ...config.catalog import choices_hint
from ...tasks.task import Task
from ..exposure import SEEN, seen_samples, with_exposure
from ..run_folder import Run
from .budget import budget_words, trials_of, with_untuned
from .contest import Contest, counted, judge, listed, place
from .directions import direction_of
from .resampling import FEWEST_GROUPS_FOR_INTERVAL, GroupSums, group_sums, interval, scored_groups
from .selection import comparable_sets, latest, told_apart, with_role


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranking:
    """``runs`` are best first, as are the rows of ``table``. ``scores`` names its columns of scores."""

    metric: str
    scores: tuple[str, ...]
    runs: list[Run]
    table: pd.DataFrame
    pairs: pd.DataFrame
    can_differ: bool
    verdict: str
    notes: list[str]


def ranking_metrics(runs: Sequence[Run]) -> list[str]:
    return sorted({name for run in runs for name in run.summary if direction_of(name)})


def rank(runs: Sequence[Run], metric: str | None = None) -> Ranking:
    if len(comparable_sets(runs)) != 1:
        raise ConfigError(
            "A leaderboard needs one run or more, all of the same task, data and protocol. "
            "For runs on several datasets, use suite_matrix."
        )
    if metric is not None and metric not in (known := ranking_metrics(runs)):
        raise ConfigError(f"Cannot rank these runs by '{metric}'. {choices_hint(str(metric), known)}")
    task = build_task(runs[0].config["task"]).instance
    metric = metric or task.headline[0]
    deciding = [metric] + ([task.tie_break] if task.tie_break and task.tie_break != metric else [])
    entries = with_untuned([with_exposure(run) for run in latest(runs)])
    entries.sort(key=lambda entry: [_place(entry[0], name) for name in deciding])
    ranked = told_apart([run for run, _ in entries])
    tables = [run.samples for run in ranked]
    sums = {name: group_sums(task, tables, name) for name in deciding}
    groups = scored_groups(tables)
    seen = np.array([np.isin(groups, run.samples["group"][seen_samples(run)].tolist()) for run in ranked])
    contest = judge([with_role(run) for run in ranked], sums, seen, "group")
    scores = tuple(name for name in dict.fromkeys((metric, *task.headline)) if name != "time_s")
    untuned = [_score(twin, metric) if twin else math.nan for _, twin in entries]
    budget = budget_words(
        ranked, metric, [(_score(run, metric), before) for run, before in zip(ranked, untuned, strict=True)]
    )
    return Ranking(
        metric=metric,
        scores=scores,
        runs=ranked,
        table=_table(ranked, scores, sums[metric], contest).assign(untuned=untuned),
        pairs=contest.pairs,
        can_differ=contest.can_differ,
        verdict=" ".join([contest.verdict, *budget]),
        notes=_notes(task, ranked, metric, len(groups), contest.can_differ)
        + _exposure_notes(ranked, metric, contest.units),
    )


def _score(run: Run, metric: str) -> float:
    return run.summary.get(metric, math.nan)


def _place(run: Run, metric: str) -> float:
    return place(metric, _score(run, metric))


def _table(runs: list[Run], scores: tuple[str, ...], sums: list[GroupSums], contest: Contest) -> pd.DataFrame:
    tallies = ("samples", "failed", "seen_in_training")
    rows = [
        {
            "method": run.method,
            "is_baseline": run.is_baseline,
            "simulated": run.simulated,
            **{name: _score(run, name) for name in (*scores, "time_s", "peak_memory_mb")},
            **{name: int(run.summary[name]) for name in tallies},
            "groups": len(own.sums),
            **dict(zip(("ci_low", "ci_high"), interval(own), strict=True)),
            "p_vs_first": p,
            SEEN: int(run.summary[SEEN]),
            "unseen_groups": contest.units,
            "unseen_score": unseen,
            "trials": trials_of(run),
        }
        for run, own, p, unseen in zip(runs, sums, contest.p_vs_first, contest.scores, strict=True)
    ]
    return pd.DataFrame(rows)


def _notes(task: Task, runs: list[Run], metric: str, groups: int, is_tested: bool) -> list[str]:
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
    if is_tested:
        notes.append("p is from a paired permutation test by group, with Holm's correction for all pairs.")
    return notes + version_notes(runs)


def version_notes(runs: Sequence[Run]) -> list[str]:
    differ = len({run.versions.get("source_digest") for run in runs}) > 1
    return ["These runs come from different versions of treebench's code."] if differ else []


def _exposure_notes(runs: list[Run], metric: str, unseen_groups: int) -> list[str]:
    notes = []
    if unseen_groups and any(seen_samples(run).any() for run in runs):
        notes.append(
            f"The verdict and any p use only 'unseen groups': {metric} on the {counted(unseen_groups, 'group')} "
            "that no judged method was developed or fitted on."
        )
    if at_home := [
        run.method for run in runs if run.met_site and not (run.simulated or seen_samples(run).any())
    ]:
        notes.append(f"Other data of this site shaped {listed(at_home)}: expect less at a new one.")
    return notes
