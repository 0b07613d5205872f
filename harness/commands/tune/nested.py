"""Estimates what a search is worth, by repeating it without the groups or the site that it is then scored on."""

from dataclasses import dataclass
from typing import Any

import optuna
import pandas as pd

from ....datasets import ConfigError
from ...execution.sets.selection import SetSelection, Split
from .scorer import Outcomes, joined
from .search import Found, Search


@dataclass(frozen=True)
class Estimate:
    summary: dict[str, float]
    samples: pd.DataFrame
    folds: list[dict[str, Any]]
    studies: list[optuna.Study]
    protocol: str


def require_folds(selection: SetSelection, folds: int, seed: int, *, learns: bool) -> None:
    try:
        for split in selection.splits(selection.everything, folds, seed):
            if learns:
                selection.splits(split.train, folds, seed)
    except ConfigError:
        count = len(set(selection.joined.dataset.groups))
        need = "two groups to fit and search on" if learns else "a group to search on"
        advice = (
            f"Without one of its sites, '{selection.name}' has fewer. Add sets."
            if selection.spans_sites
            else f"'{selection.name}' has {count} in all, with folds={folds}. Add trees, plants or plots"
            + (", or raise folds." if count > 2 else ".")
        )
        raise ConfigError(f"Each fold needs {need}, and another to hold out. {advice}") from None


def choose_in_folds(search: Search) -> list[tuple[Split, Found]]:
    scorer = search.scorer
    splits = scorer.selection.splits(scorer.selection.everything, scorer.folds, scorer.seed)
    return [(split, search.on(f"fold {number}", split.train)) for number, split in enumerate(splits, start=1)]


def held_out_estimate(search: Search) -> Estimate:
    scorer, selection, metric = search.scorer, search.scorer.selection, search.objective.metric
    parts: dict[str, list[Outcomes]] = {"tuned": [], "untuned": []}
    chosen, folds = choose_in_folds(search), []
    for split, found in chosen:
        fold: dict[str, Any] = {"held_out": split.held_out, "parameters": dict(found.best.setting)}
        for side, setting in (("tuned", found.best.setting), ("untuned", {})):
            parts[side].append(scorer.held_out(setting, split.train, split.test))
            fold[side] = scorer.summary(parts[side][-1]).get(metric)
        folds.append(fold)
    summary: dict[str, float] = {}
    tables, protocols = [], set()
    for side, outcomes in ((side, joined(each)) for side, each in parts.items()):
        summary |= {f"{side}.{name}": value for name, value in scorer.summary(outcomes).items()}
        for position, own in outcomes.items():
            tables.append(scorer.table(position, own).assign(tuned=side == "tuned"))
            protocols |= {outcome.protocol for outcome in own} - {""}
            if selection.is_suite:
                name = selection.sets[position].data.name
                tables[-1].insert(0, "dataset", name)
                summary[f"{side}.{name}.{metric}"] = scorer.set_summary(position, own).get(
                    metric, float("nan")
                )
    studies = [found.study for _, found in chosen]
    return Estimate(
        summary, pd.concat(tables, ignore_index=True), folds, studies, " and ".join(sorted(protocols))
    )
