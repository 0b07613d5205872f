"""Each trained model: how it errs on data that it has not seen, and what it gains."""

import math
from pathlib import Path

import pandas as pd

from ..comparison.cells import number, score_text, without_empty
from ..comparison.contest import counted
from ..exposure import SEEN, stored_exposure
from ..training_folder import StoredTraining, load_training
from .cards import Card, Table, change_cells
from .charts import Chart, Series

_RIVALS = {"before": "the shipped model", "single_scale": "a single scale"}
_MAJORITY = "baseline.majority."


def training_card(folder: Path) -> Card:
    training = load_training(folder)
    summary = training.summary
    tables = [
        _crowns_table(summary),
        _confusion_table(training.confusion),
        _classifier_table(summary),
        _sites_table(summary),
    ]
    weights = _under(summary, "importance.")
    ranked = sorted(weights, key=lambda name: -weights[name])
    importances = {"feature": ranked, "importance": [number(weights[name], ".3f") for name in ranked]}
    charts = _epoch_charts(training.epochs)
    return Card(
        title=f"{training.method} trained on {training.data}{' (simulated)' * training.simulated}",
        finding=_finding(training),
        tables=[table for table in tables if table],
        notes=_notes(training),
        more="Learning curves" if charts else "What the classifier goes by",
        details=[Table("Mean decrease in impurity", importances)] if ranked else [],
        charts=charts,
    )


def _under(summary: dict[str, float], prefix: str) -> dict[str, float]:
    return {name.removeprefix(prefix): value for name, value in summary.items() if name.startswith(prefix)}


def _finding(training: StoredTraining) -> str:
    summary, sentences = training.summary, []
    for figure, trained in _under(summary, "crowns.trained.").items():
        rivals = {name: summary.get(f"crowns.{key}.{figure}", math.nan) for key, name in _RIVALS.items()}
        others = " and ".join(f"{score_text(figure, score)} with {name}" for name, score in rivals.items())
        sentences.append(
            f"On held-out plots the crowns have {figure} {score_text(figure, trained)} with this training, "
            f"against {others}."
        )
        if better := [name for name, score in rivals.items() if score > trained]:
            sentences.append(f"Training does worse than {' and '.join(better)}.")
    if "balanced_accuracy" in summary:
        own, majority = (
            number(summary.get(p + "balanced_accuracy", math.nan), ".3f") for p in ("", _MAJORITY)
        )
        sentences.append(
            f"The classifier's balanced accuracy is {own}, against {majority} for the majority class."
        )
    if held_out := _under(summary, "held_out."):
        figure, score = next(iter(held_out.items()))
        unit = "sites" if summary.get("sites", 0) > 1 else "groups"
        sentences.append(f"On held-out {unit}, {figure} is {score_text(figure, score)}.")
    return " ".join(sentences) or "This training has no held-out score. For one, use treebench run fit=true."


def _crowns_table(summary: dict[str, float]) -> Table | None:
    for figure, trained in _under(summary, "crowns.trained.").items():
        pairs = [(summary.get(f"crowns.{key}.{figure}", math.nan), trained) for key in _RIVALS]
        cells = {"against": list(_RIVALS.values()), **change_cells(figure, ("its score", "trained"), pairs)}
        return Table(f"What it gains: {figure} of the crowns on held-out plots", cells)
    return None


def _confusion_table(confusion: pd.DataFrame | None) -> Table | None:
    if confusion is None:
        return None
    shares = confusion.div(confusion.sum(axis=1).clip(lower=1), axis=0)
    cells, shades = {"true state": [str(state) for state in confusion.index]}, {}
    for state in confusion:
        pairs = zip(confusion[state], shares[state], strict=True)
        cells[f"called {state}"] = [f"{count:,.0f} ({share:.0%})" for count, share in pairs]
        shades[f"called {state}"] = shares[state].tolist()
    return Table("Confusion matrix of the held-out segments", cells, shades)


def _classifier_table(summary: dict[str, float]) -> Table | None:
    """Segments of both kinds are also scored apart."""
    pairs = {
        (part + name).replace(".", " "): (majority, summary.get(part + name, math.nan))
        for part in ("", "real.", "simulated.")
        for name, majority in _under(summary, part + _MAJORITY).items()
        if not name.endswith("_recall")  # these are the confusion matrix's diagonal
    }
    cells = {"score": list(pairs), **change_cells("", ("majority class", "classifier"), list(pairs.values()))}
    return Table("States of the held-out segments", cells) if pairs else None


def _sites_table(summary: dict[str, float]) -> Table | None:
    scores = {k: v for k, v in _under(summary, "held_out.").items() if k not in ("failed", SEEN)}
    parts = [name.rpartition(".") for name in scores]
    cells = {
        "data": [data or "all" for data, _, _ in parts],
        "figure": [figure for _, _, figure in parts],
        "score": [score_text(name, value) for name, value in scores.items()],
    }
    return Table("Each part, by a fit on the others", without_empty(cells)) if scores else None


def _epoch_charts(epochs: pd.DataFrame | None) -> list[Chart]:
    if epochs is None:
        return []
    return [
        Chart(
            str(name),
            "epoch",
            str(name),
            [Series(str(name), epochs.index.tolist(), curve.tolist(), joined=True)],
        )
        for name, curve in epochs.items()
    ]


def _notes(training: StoredTraining) -> list[str]:
    summary = training.summary
    segments = f"{summary['segments']:,.0f} labelled segments of " if "segments" in summary else ""
    notes = [f"Fitted on {segments}{counted(int(summary.get('groups', 0)), 'group')}."]
    if failed := len(training.failures) + int(summary.get("held_out.failed", 0)):
        notes.append(f"{counted(failed, 'sample')} failed.")
    sets = (training.config.get("suite") or {}).get("sets") or [training.data]
    exposure = stored_exposure(training.config["method"])
    if met := [name for name in sets if exposure.mentions([name])]:
        notes.append(f"Data of {', '.join(met)} had a part in developing the method, which may flatter it.")
    return [*notes, f"To use it: model=OUTPUT/models/{training.folder.name}/model.npz"]
