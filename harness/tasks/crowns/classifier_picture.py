"""How a classifier of segments errs, and what it goes by."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..canvas import new_figure, save_figure


def save_classifier_pictures(
    table: pd.DataFrame,
    states: list[str],
    features: list[str],
    confusion: pd.DataFrame | None,
    importances: pd.Series | None,
    folder: Path,
) -> None:
    mark = (
        " (simulated)"
        if table["simulated"].all()
        else " (partly simulated)"
        if table["simulated"].any()
        else ""
    )
    folder.mkdir(exist_ok=True)
    if confusion is not None:
        save_figure(_confusion(confusion, f"Segments of held-out plots{mark}"), folder / "confusion.png")
    if importances is not None:
        save_figure(_importances(importances, f"Feature importance{mark}"), folder / "importances.png")
    distributions = _distributions(table, states, features, f"Features by state{mark}")
    save_figure(distributions, folder / "features.png")


def _confusion(confusion: pd.DataFrame, title: str) -> Figure:
    figure = new_figure(title, 4.6, 4.4)
    axes = figure.subplots()
    counts = confusion.to_numpy()
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), share in np.ndenumerate(shares):
        colour = "white" if share > 0.6 else "black"
        axes.text(column, row, f"{counts[row, column]}\n{share:.0%}", ha="center", va="center", color=colour)
    axes.set_xticks(range(len(counts)), confusion.columns)
    axes.set_yticks(range(len(counts)), confusion.index)
    axes.set(xlabel="predicted", ylabel="true")
    return figure


def _importances(importances: pd.Series, title: str) -> Figure:
    figure = new_figure(title, 6, 1.8 + 0.2 * len(importances))
    ranked = importances.sort_values()
    axes = figure.subplots()
    axes.barh(ranked.index, ranked)
    axes.set(xlabel="mean decrease in impurity")
    return figure


def _distributions(table: pd.DataFrame, states: list[str], features: list[str], title: str) -> Figure:
    rows = math.ceil(len(features) / 3)
    figure = new_figure(title, 9, 2.4 * rows)
    for axes, feature in zip(figure.subplots(rows, 3).flat, features, strict=False):
        axes.boxplot([table.loc[table["state"] == state, feature] for state in states], showfliers=False)
        axes.set_xticks(range(1, len(states) + 1), states)
        axes.set_title(feature, fontsize=9)
    return figure
