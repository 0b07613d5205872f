"""The report's flat charts, as plain data that its script draws."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ....datasets import InputError
from ..comparison.ranking import Ranking
from ..comparison.selection import data_settings, differing, exposure_mark, marked, own_settings, words
from ..run_folder import Run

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


def tuning_charts(folder: Path) -> list[Chart]:
    try:
        record = json.loads((folder / "tuning.json").read_text(encoding="utf-8"))
        trials = pd.read_csv(folder / "trials.csv", keep_default_na=False, na_values=[""])
        trials = trials[trials["value"].notna()]
        values, metric = trials["value"].astype(float).tolist(), str(record["metric"])
        title = f"Tuning: {record['name']}"
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} is not a whole tuning ({error}).") from None
    if record.get("simulated") and "simulated)" not in title:
        title += " (simulated)"
    axes = {name.removeprefix("param_"): trials[name] for name in trials if name.startswith("param_")}
    label = f"{metric} on the groups tuned on"
    return [Chart(title, name, label, [Series("trials", x.tolist(), values)]) for name, x in axes.items()]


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
