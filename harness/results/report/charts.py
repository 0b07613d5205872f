"""The report's flat charts, as plain data that its script draws."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..comparison.cells import score_text
from ..comparison.directions import direction_of, merit
from ..comparison.matrix import FAILED_MARK, SEEN_MARK
from ..comparison.ranking import Ranking
from ..comparison.selection import (
    data_settings,
    differing,
    exposure_mark,
    marked,
    own_settings,
    with_role,
    words,
)
from ..exposure import seen_samples
from ..run_folder import Run
from ..summary import POOLED

# A run without the transform is the start of its stress curve.
_UNCHANGED = {
    "transforms.thin.keep": 1.0,
    "transforms.jitter.sigma_m": 0.0,
    "transforms.occlude.fraction": 0.0,
    "transforms.rotate.max_degrees": 0.0,
}


@dataclass(frozen=True)
class Series:
    name: str
    x: list[Any]
    y: list[float]
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    joined: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False


@dataclass(frozen=True)
class Grid:
    """``scores`` and ``texts`` have a row for each method. ``better`` is the metric's direction."""

    title: str
    metric: str
    better: str | None
    methods: list[str]
    samples: list[str]
    scores: list[list[float]]
    texts: list[list[str]]


@dataclass(frozen=True, eq=False)
class _Point:
    run: Run
    settings: dict[str, Any]
    score: float
    low: float
    high: float


def time_chart(ranking: Ranking) -> Chart:
    metric = ranking.scores[0]
    table = (
        ranking.table if metric == ranking.metric else ranking.table.assign(ci_low=math.nan, ci_high=math.nan)
    )
    series = [
        Series(marked(run), [row["time_s"]], [row[metric]], [row["ci_low"]], [row["ci_high"]])
        for run, row in zip(ranking.runs, table.to_dict("records"), strict=True)
    ]
    title = "Accuracy against time" + " (simulated)" * ranking.runs[0].simulated
    return Chart(title, "seconds per sample", metric, series, log_x=True)


def sample_grid(ranking: Ranking) -> Grid | None:
    """Methods against samples, the hardest first. None if there is one sample, or none has the figure."""
    metric = ranking.metric.removeprefix(POOLED)
    tables = [run.samples.drop_duplicates("sample").set_index("sample") for run in ranking.runs]
    scores = pd.DataFrame([table.reindex(columns=[metric])[metric].astype(float) for table in tables])
    if scores.shape[1] < 2 or scores.isna().all(axis=None):
        return None
    merits = pd.DataFrame(merit(metric, scores), columns=scores.columns)
    scores = scores[merits.mean().sort_values(kind="stable").index]
    texts = []
    for run, row in zip(ranking.runs, scores.to_numpy().tolist(), strict=True):
        seen, failed = (set(run.samples["sample"][are]) for are in (seen_samples(run), run.samples["failed"]))
        texts.append(
            [
                score_text(metric, score) + SEEN_MARK * (name in seen) + FAILED_MARK * (name in failed)
                for name, score in zip(scores, row, strict=True)
            ]
        )
    return Grid(
        f"{metric} of each method on each sample, the hardest first"
        + " (simulated)" * ranking.runs[0].simulated,
        metric,
        direction_of(metric),
        [with_role(run) for run in ranking.runs],
        [str(name) for name in scores],
        scores.to_numpy().tolist(),
        texts,
    )


def sweep_charts(rankings: Sequence[Ranking]) -> list[Chart]:
    """One for each dataset and each setting that varies among the runs of some method on it."""
    families: dict[tuple[str, str, str, bool], list[_Point]] = {}
    for ranking in _of_current_data(rankings):
        for run, row in zip(ranking.runs, ranking.table.to_dict("records"), strict=True):
            given = {k: v for k, v in (own_settings(run) | data_settings(run)).items() if v is not None}
            point = _Point(run, _UNCHANGED | given, row[ranking.metric], row["ci_low"], row["ci_high"])
            families.setdefault((run.task, run.dataset, ranking.metric, run.simulated), []).append(point)
    charts = []
    for (task, dataset, metric, simulated), points in families.items():
        for key in sorted({key for point in points for key in point.settings} - {"method.name"}):
            if not key.endswith(("digest", "_target_")) and (series := _sweep_series(points, key)):
                kind = "Stress curve" if key.startswith("transforms.") else "Sweep"
                charts.append(
                    Chart(f"{kind}: {task} on {dataset}{' (simulated)' * simulated}", key, metric, series)
                )
    return charts


def _of_current_data(rankings: Sequence[Ranking]) -> list[Ranking]:
    """Where the files behind one description changed, only their latest state is drawn."""
    by_age = sorted(rankings, key=lambda ranking: max(run.started for run in ranking.runs))
    return list({json.dumps(data_settings(each.runs[0]), sort_keys=True): each for each in by_age}.values())


def _sweep_series(points: list[_Point], key: str) -> list[Series]:
    """Lines where nothing else changes. Failing that, as in random draws, each method's runs as dots."""
    points = [point for point in points if key in point.settings]
    for joined in (True, False):
        lines: dict[str, list[_Point]] = {}
        for point in points:
            held = {
                name: value
                for name, value in point.settings.items()
                if name != key and (joined or name == "method.name" or not name.startswith("method."))
            }
            samples = [] if key.startswith("dataset.") else sorted(point.run.samples["sample"])
            lines.setdefault(json.dumps([held, samples], sort_keys=True), []).append(point)
        varied = [line for line in lines.values() if len({repr(each.settings[key]) for each in line}) > 1]
        if varied:
            return [_series(line, varied, key, joined) for line in varied]
    return []


def _series(line: list[_Point], lines: list[list[_Point]], key: str, joined: bool) -> Series:
    values = [point.settings[key] for point in line]
    numeric = all(type(value) in (int, float) and math.isfinite(value) for value in values)
    placed = sorted(zip(values if numeric else map(str, values), line, strict=True), key=lambda pair: pair[0])
    method = line[0].settings.get("method.name")
    namesakes = [each[0].settings for each in lines if each[0].settings.get("method.name") == method]
    held = {
        name.removeprefix("method."): value
        for name, value in differing(line[0].settings, namesakes).items()
        if name != key and (joined or not name.startswith("method."))
    }
    return Series(
        f"{method}{words(held)}"
        + " (other parameters vary too)" * (not joined)
        + exposure_mark([point.run for point in line]),
        [x for x, _ in placed],
        [point.score for _, point in placed],
        [point.low for _, point in placed],
        [point.high for _, point in placed],
        joined and numeric,
    )
