"""Methods by datasets, and how much of their order holds from one site to the next."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....datasets import ConfigError
from ....datasets.arrays import Floats
from ...config.building import build_task
from ...config.catalog import choices_hint
from ...config.configs import flattened
from ..exposure import seen_samples, with_exposure
from ..run_folder import Run
from .budget import budget_words, trials_of, with_untuned
from .contest import counted, judge, place
from .directions import direction_of
from .ranking import ranking_metrics, version_notes
from .resampling import one_score_each
from .selection import latest, method_key, told_apart, with_role, words

SEEN_MARK, SITE_MARK, FAILED_MARK = "*", "†", "!"

_MEANING_OF_MARK = {
    SEEN_MARK: "includes samples that the method was developed or fitted on",
    SITE_MARK: "other data of this site shaped the method",
    FAILED_MARK: "some samples failed or were declined, and score as all wrong",
}

# One method's run on each set that it has one on.
_Row = dict[str, Run]


@dataclass(frozen=True, kw_only=True, eq=False)
class Matrix:
    """``scores`` and ``marks`` have a column for each set. Their rows are those of ``summary``, best first."""

    name: str
    title: str
    metric: str
    sites: dict[str, str]
    simulated: list[str]
    left_out: dict[str, str]
    scores: pd.DataFrame
    marks: pd.DataFrame
    summary: pd.DataFrame
    pairs: pd.DataFrame
    can_differ: bool
    verdict: str
    notes: list[str]

    @property
    def table(self) -> pd.DataFrame:
        return pd.concat([self.summary[["method"]], self.scores, self.summary.drop(columns="method")], axis=1)

    @property
    def data_words(self) -> str:
        sets, sites = counted(len(self.sites), "set"), counted(len(set(self.sites.values())), "site")
        return f"{self.metric} on {sets} from {sites}"


def suite_key(run: Run) -> str:
    """Equal for runs of a suite whose sets, files and protocols were the same. Empty outside a suite."""
    return str(run.suite["digest"]) if run.suite else ""


def suites_among(runs: Iterable[Run]) -> list[list[Run]]:
    suites: dict[str, list[Run]] = {}
    for run in runs:
        suites.setdefault(suite_key(run), []).append(run)
    return [alike for key, alike in suites.items() if key]


def matrix_metrics(runs: Sequence[Run]) -> list[str]:
    """A bias is not among them, since those of two sets may cancel."""
    return [name for name in ranking_metrics(runs) if direction_of(name) in ("higher", "lower")]


def matrix_of(runs: Sequence[Run], metric: str | None = None) -> Matrix:
    _require_one_matrix(runs, metric)
    headline = build_task(runs[0].config["task"]).instance.headline[0]
    metric = metric or headline
    suite = max(runs, key=lambda run: run.started).suite or {}
    names = dict.fromkeys(run.dataset for run in runs)
    runs = [with_exposure(run) for name in names for run in latest(r for r in runs if r.dataset == name)]
    example_of_set = {run.dataset: run for run in runs}
    sets = [name for name in dict.fromkeys([*suite.get("sets", ()), *names]) if name in example_of_set]
    sites = {name: example_of_set[name].site for name in sets}

    rows, twin_of = _rows(runs)
    standing = _standing(list(rows.values()), sets, metric, metric == headline).set_axis(list(rows))
    means = standing.mean(axis=1, skipna=False)
    order = sorted(twin_of, key=lambda key: place(metric, means[key]))
    own, named = standing.loc[order], told_apart([_example(rows[key]) for key in order])
    by_site = _site_means(own, sites)
    met = np.array([[site in _met_sites(rows[key]) for site in by_site] for key in order], dtype=bool)
    sums = [one_score_each(each) for each in by_site.to_numpy()]
    contest = judge([with_role(run) for run in named], {metric: sums}, met, "site")
    ranks = own.map(lambda score: place(metric, score)).rank().mean(axis=1)
    budget = budget_words(named, metric, [(means[key], means.get(twin_of[key], math.nan)) for key in order])

    shown, lines = [], []
    for key, run, unseen, p in zip(order, named, contest.scores, contest.p_vs_first, strict=True):
        judged = {"mean_rank": ranks[key], "unseen_score": unseen, "p_vs_first": p}
        shown.append(rows[key])
        lines.append(_line(run.method, rows[key], standing.loc[key], metric) | judged)
        if twin := twin_of[key]:
            shown.append(rows[twin])
            lines.append(_line(_example(rows[twin]).method, rows[twin], standing.loc[twin], metric))
    marks = pd.DataFrame([{name: _marks(row.get(name)) for name in sets} for row in shown])
    return Matrix(
        name=suite.get("name", runs[0].task),
        title=_title(suite, runs[0]),
        metric=metric,
        sites=sites,
        simulated=[name for name in sets if example_of_set[name].simulated],
        left_out=suite.get("left_out", {}),
        scores=_scores(shown, sets, metric),
        marks=marks,
        summary=pd.DataFrame(lines).assign(unseen_sites=contest.units),
        pairs=contest.pairs,
        can_differ=contest.can_differ,
        verdict=" ".join([contest.verdict, *budget]),
        notes=[
            *_reading_notes(metric, marks, [name for name in sets if name not in own], contest.can_differ),
            *_data_notes(sites, example_of_set, suite.get("left_out", {})),
            *version_notes(runs),
        ],
    )


def _require_one_matrix(runs: Sequence[Run], metric: str | None) -> None:
    versions = {
        (run.dataset, run.dataset_digest, json.dumps(run.config["task"], sort_keys=True)) for run in runs
    }
    if len({run.task for run in runs}) != 1 or len(versions) != len({run.dataset for run in runs}):
        raise ConfigError(
            "A matrix needs one run or more, all of one task, and those of a dataset on the same files and protocol."
        )
    if metric is not None and metric not in (known := matrix_metrics(runs)):
        raise ConfigError(f"Cannot rank a suite by '{metric}'. {choices_hint(str(metric), known)}")


def _rows(runs: Sequence[Run]) -> tuple[dict[str, _Row], dict[str, str]]:
    """Every row under its method's key, and for each that competes the key of its untuned row, or ""."""
    rows: dict[str, _Row] = {}
    for run in runs:
        rows.setdefault(method_key(run), {})[run.dataset] = run
    entries = with_untuned([_example(row) for row in rows.values()])
    return rows, {method_key(run): method_key(twin) if twin else "" for run, twin in entries}


def _example(row: _Row) -> Run:
    return next(iter(row.values()))


def _scores(rows: Sequence[_Row], sets: Sequence[str], metric: str) -> pd.DataFrame:
    return pd.DataFrame(
        [{name: run.summary.get(metric, math.nan) for name, run in row.items()} for row in rows], columns=sets
    ).astype(float)


def _standing(rows: Sequence[_Row], sets: Sequence[str], metric: str, counts_failures: bool) -> pd.DataFrame:
    """The scores as they enter a mean or a rank, so that to give none is never better than to give a bad one.

    Only the task's own figure is sure to count a failed sample against the method. An error has no worst value,
    so a missing one stays undefined, and so does the mean. A set on which no method has the figure is dropped.
    """
    scores = _scores(rows, sets, metric).dropna(axis=1, how="all")
    worst = scores.min().clip(upper=0)
    if not counts_failures:
        failed = _scores(rows, list(scores), "failed")
        scores = scores.mask(failed > failed.min())
    return scores.fillna(worst) if direction_of(metric) == "higher" else scores


def _site_means(scores: pd.DataFrame, sites: dict[str, str]) -> pd.DataFrame:
    means: dict[str, Floats] = {
        site: scores[[name for name in scores if sites[name] == site]].to_numpy().mean(axis=1)
        for site in dict.fromkeys(sites[name] for name in scores)
    }
    return pd.DataFrame(means, index=scores.index)


def _met_sites(row: _Row) -> list[str]:
    return sorted({run.site for run in row.values() if run.met_site or seen_samples(run).any()})


def _line(name: str, row: _Row, standing: "pd.Series[float]", metric: str) -> dict[str, Any]:
    worst = standing.min if direction_of(metric) == "higher" else standing.max
    return {
        "method": name,
        "mean": standing.mean(skipna=False),
        "mean_rank": math.nan,
        "worst": worst(skipna=False),
        "unseen_score": math.nan,
        "p_vs_first": math.nan,
        "failed": int(sum(run.summary["failed"] for run in row.values())),
        "is_baseline": _example(row).is_baseline,
        "trials": trials_of(_example(row)),
        "seen_sets": ", ".join(own for own, run in row.items() if seen_samples(run).any()),
        "met_sites": ", ".join(_met_sites(row)),
    }


def _marks(run: Run | None) -> str:
    if run is None:
        return ""
    exposure = SEEN_MARK if seen_samples(run).any() else SITE_MARK * run.met_site
    return exposure + FAILED_MARK * bool(run.summary["failed"])


def _title(suite: dict[str, Any], run: Run) -> str:
    changes = flattened({"transforms": run.config.get("transforms", {})}) | {"split": suite.get("split")}
    name = f"suite {suite['name']}" if suite else run.task
    return name + words({key: value for key, value in changes.items() if value is not None})


def _reading_notes(metric: str, marks: pd.DataFrame, unscored: list[str], is_tested: bool) -> list[str]:
    used = "".join(marks.to_numpy().ravel())
    notes = [
        f"Ordered by the mean over sets; {direction_of(metric)} is better. A missing score counts as the worst.",
        *(f"{mark}: {meaning}." for mark, meaning in _MEANING_OF_MARK.items() if mark in used),
    ]
    if SEEN_MARK in used or SITE_MARK in used:
        notes.append(
            "The verdict and any p use only 'unseen sites': the mean over those that no judged method has met."
        )
    if is_tested:
        notes.append("p is from a paired permutation test by site, with Holm's correction for all pairs.")
    if unscored:
        notes.append(f"No method has {metric} on {', '.join(unscored)}, which the means leave out.")
    return notes


def _data_notes(sites: dict[str, str], example_of_set: dict[str, Run], left_out: dict[str, str]) -> list[str]:
    notes = [f"One site: {', '.join(names)}." for names in _sets_by(sites).values() if len(names) > 1]
    protocols = _sets_by({name: example_of_set[name].protocol for name in sites})
    if len(protocols) > 1:
        each = "; ".join(f"{protocol} on {', '.join(names)}" for protocol, names in protocols.items())
        notes.append(f"Each set has its own protocol: {each}.")
    return notes + [f"Not run: {', '.join(names)} ({why})." for why, names in _sets_by(left_out).items()]


def _sets_by(value_of_set: dict[str, str]) -> dict[str, list[str]]:
    return {
        value: [name for name, own in value_of_set.items() if own == value] for value in value_of_set.values()
    }
