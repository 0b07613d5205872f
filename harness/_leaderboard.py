"""Ranks runs that were scored alike."""

import json
from collections.abc import Iterable, Sequence

import pandas as pd

from ..datasets import ConfigError
from ._building import build_task
from ._records import Run


def comparable_sets(runs: Iterable[Run]) -> list[list[Run]]:
    """The runs, parted by task, data and protocol."""
    sets: dict[str, list[Run]] = {}
    for run in runs:
        key = json.dumps([run.config["task"], run.dataset_digest, run.protocol], sort_keys=True)
        sets.setdefault(key, []).append(run)
    return list(sets.values())


def leaderboard(runs: Sequence[Run]) -> pd.DataFrame:
    """One row per run, best first, with the task's headline scores."""
    if len(comparable_sets(runs)) != 1:
        raise ConfigError("A leaderboard needs one run or more, all of the same task, data and protocol.")
    headline = build_task(runs[0].config["task"]).instance.headline
    figures = (*headline, "time_s", "peak_memory_mb", "samples", "failed", "seen_in_training")
    rows = [
        {
            "method": run.method,
            "is_baseline": run.is_baseline,
            "simulated": run.simulated,
            **{name: run.summary.get(name, float("nan")) for name in figures},
        }
        for run in runs
    ]
    table = pd.DataFrame(rows).astype(dict.fromkeys(figures[-3:], int))
    return table.sort_values(headline[0], ascending=False, kind="stable", ignore_index=True)
