"""Estimates what a search is worth, by repeating it without the groups that it is then scored on."""

from dataclasses import dataclass
from typing import Any

import optuna
import pandas as pd

from ....datasets.samples.splits import group_folds
from ...execution.jobs import Outcome
from ...results.summary import sample_table
from .search import Search


@dataclass(frozen=True)
class Estimate:
    summary: dict[str, float]
    samples: pd.DataFrame
    folds: list[dict[str, Any]]
    studies: list[optuna.Study]
    protocol: str


def held_out_estimate(search: Search) -> Estimate:
    scorer, data = search.scorer, search.scorer.data
    sides: dict[str, list[Outcome]] = {"tuned": [], "untuned": []}
    folds, studies = [], []
    for number, test in enumerate(group_folds(data.dataset.groups, scorer.folds, scorer.seed), start=1):
        train = set(data.dataset.groups) - test
        found = search.on(f"fold {number}", train)
        fold: dict[str, Any] = {"held_out": sorted(test), "parameters": dict(found.best.setting)}
        for side, setting in (("tuned", found.best.setting), ("untuned", {})):
            outcomes = scorer.held_out(setting, train, test)
            sides[side] += outcomes
            fold[side] = scorer.summary(outcomes).get(search.objective.metric)
        folds.append(fold)
        studies.append(found.study)
    summary = {
        f"{side}.{name}": value
        for side, each in sides.items()
        for name, value in scorer.summary(each).items()
    }
    tables = [
        sample_table(data.task.instance, data.dataset, each).assign(tuned=side == "tuned")
        for side, each in sides.items()
    ]
    protocol = " and ".join(sorted({outcome.protocol for outcome in sides["tuned"]} - {""}))
    return Estimate(summary, pd.concat(tables, ignore_index=True), folds, studies, protocol)
