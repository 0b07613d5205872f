"""Each tuning's held-out score and chosen parameters, be it from `tune` or from a run with ``trials``."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ....datasets import InputError
from ..comparison.cells import number, score_text, setting_text, without_empty
from ..comparison.contest import counted, listed
from ..comparison.directions import direction_of
from ..comparison.matrix import suite_key
from ..comparison.ranking import Ranking
from ..comparison.selection import exposure_mark, method_key
from ..exposure import SEEN
from ..run_folder import Run
from ..tuning_folder import Tuning, chosen_parameters, load_tuning, parameter_of
from .cards import Card, Table, change_cells
from .charts import Chart, Series

_SIDES = ("untuned", "tuned")


def tuning_card(folder: Path) -> Card:
    tuning = load_tuning(folder)
    try:
        return _card(tuning)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder} is not a whole tuning ({error}).") from None


def budget_cards(boards: Mapping[str, Ranking]) -> list[Card]:
    """One for each method that a run tuned. The sets of a suite share their folds, and so a card."""
    tuned: dict[tuple[str, str], list[tuple[str, Ranking, int]]] = {}
    for title, ranking in boards.items():
        for row, run in enumerate(ranking.runs):
            if run.choices:
                tuned.setdefault((suite_key(run) or title, method_key(run)), []).append((title, ranking, row))
    return [_budget_card(entries) for entries in tuned.values()]


def _card(tuning: Tuning) -> Card:
    summary, metric = tuning.summary, tuning.metric
    sets = tuning.config.get("suite", {}).get("sets", {})
    by_site = len({each["site"] for each in sets.values()}) > 1
    prefixes = {"mean of sites" if by_site else tuning.dataset: "", **{name: f"{name}." for name in sets}}
    pairs = [
        (summary[f"untuned.{prefix}{metric}"], summary[f"tuned.{prefix}{metric}"])
        for prefix in prefixes.values()
    ]
    notes = [
        f"{summary['tuned.samples']:.0f} {'simulated' if tuning.simulated else 'real'} samples, {tuning.protocol}.",
        f"To use these parameters: method=OUTPUT/tunings/{tuning.folder.name}/best.yaml",
    ]
    if any(failed := [summary[f"{side}.failed"] for side in _SIDES]):
        notes.insert(1, f"{failed[0]:.0f} samples failed untuned and {failed[1]:.0f} tuned.")
    finding = _finding(metric, "sites" if by_site else "groups", *pairs[0])
    if seen := summary.get(f"tuned.{SEEN}"):
        finding += (
            f" The method was developed on {counted(int(seen), 'held-out sample')}, which flatters both."
        )
    return Card(
        title=tuning.name + " (simulated)" * (tuning.simulated and "simulated)" not in tuning.name),
        finding=finding,
        tables=[
            Table(f"Held-out {metric}", {"data": list(prefixes), **change_cells(metric, _SIDES, pairs)}),
            Table(
                f"Chosen on all groups, from {counted(len(tuning.trials), 'trial')}", _chosen_cells(tuning)
            ),
        ],
        notes=notes,
        more="Each fold, and the trials",
        details=[Table("Chosen without the groups held out", _fold_cells(tuning.folds, metric))],
        charts=_trial_charts(tuning),
    )


def _budget_card(entries: Sequence[tuple[str, Ranking, int]]) -> Card:
    runs: list[Run] = [ranking.runs[row] for _, ranking, row in entries]
    title, ranking, _ = entries[0]
    first, metric = runs[0], ranking.metric
    pairs = [(each.table["untuned"].iloc[row], each.table[metric].iloc[row]) for _, each, row in entries]
    before, after = (sum(side) / len(side) for side in zip(*pairs, strict=True))
    names = [run.dataset + " (simulated)" * run.simulated + exposure_mark([run]) for run in runs]
    where = f"suite {first.suite['name']}" if first.suite else title
    return Card(
        title=f"{first.method}: {where}",
        finding=_finding(
            metric, f"data, as the mean of {len(runs)} sets" if runs[1:] else "data", before, after
        ),
        tables=[
            Table(f"Held-out {metric}", {"data": names, **change_cells(metric, _SIDES, pairs)}),
            Table("Chosen without the data held out", _fold_cells(first.choices or [], metric)),
        ],
        notes=[
            f"From a run with trials={first.config.get('trials')}. For one setting to use, run treebench tune."
        ],
    )


def _finding(metric: str, held_out: str, untuned: float, tuned: float) -> str:
    better = f" ({direction} is better)" if (direction := direction_of(metric)) else ""
    beside = "" if math.isnan(untuned) else f", against {score_text(metric, untuned)} untuned"
    return f"On held-out {held_out}, {metric}{better} is {score_text(metric, tuned)} tuned{beside}."


def _chosen_cells(tuning: Tuning) -> dict[str, list[str]]:
    chosen = chosen_parameters(tuning)
    return without_empty(
        {
            "parameter": list(chosen),
            "untuned": [setting_text(parameter_of(tuning.config["method"], name)) for name in chosen],
            "chosen": [setting_text(value) for value in chosen.values()],
            "searched": [_range_text(tuning.config["search"][name]) for name in chosen],
            "importance": [number(tuning.importance.get(name, math.nan), ".2f") for name in chosen],
        }
    )


def _range_text(space: Any) -> str:
    if isinstance(space, dict):
        return f"{setting_text(space['low'])} to {setting_text(space['high'])}"
    return ", ".join(map(setting_text, space))


def _fold_cells(folds: Sequence[Mapping[str, Any]], metric: str) -> dict[str, list[str]]:
    """A fold in which no trial beat the untuned method has no parameters of its own."""
    cells = {"held out": [listed(fold["held_out"]) for fold in folds]}
    for side in _SIDES:
        cells[side] = [
            score_text(metric, math.nan if fold.get(side) is None else fold[side]) for fold in folds
        ]
    names = dict.fromkeys(name for fold in folds for name in fold["parameters"])
    for name in names or ["parameters"]:
        cells[name] = [
            setting_text(fold["parameters"][name]) if name in fold["parameters"] else "untuned"
            for fold in folds
        ]
    return without_empty(cells)


def _trial_charts(tuning: Tuning) -> list[Chart]:
    trials = tuning.trials[tuning.trials["value"].notna()]
    values, label = trials["value"].astype(float).tolist(), f"{tuning.metric} on the groups tuned on"
    return [
        Chart(
            f"Trials by {name}",
            name,
            label,
            [Series("trials", trials[f"param_{name}"].tolist(), values)],
            log_x=isinstance(space, dict) and bool(space.get("log")),
        )
        for name, space in tuning.config["search"].items()
        if f"param_{name}" in trials
    ]
