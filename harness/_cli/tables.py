"""Prints leaderboards and failures."""

import math
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .._leaderboard import comparable_sets, leaderboard
from .._records import Run
from .._summary import POOLED

if TYPE_CHECKING:
    from .._training.train import Training

_FAILURES_SHOWN = 5
_NOT_SCORES = (
    "method",
    "is_baseline",
    "simulated",
    "samples",
    "failed",
    "seen_in_training",
    "time_s",
    "peak_memory_mb",
)


def print_runs(runs: list[tuple[Run, dict[str, Any]]]) -> None:
    """Each run comes with the settings, other than its method's, that vary in the sweep."""
    varied_of = {run.folder: varied for run, varied in runs}
    for comparable in comparable_sets(run for run, _ in runs):
        varied = [varied_of[run.folder] for run in comparable]
        shared = {k: v for k, v in varied[0].items() if all(other.get(k) == v for other in varied)}
        own = [{k: v for k, v in each.items() if k not in shared} for each in varied]
        labelled = [
            replace(run, method=run.method + _words(each)) for run, each in zip(comparable, own, strict=True)
        ]
        if len({run.dataset for run, _ in runs}) > 1:  # then the dataset's name says enough
            shared = {k: v for k, v in shared.items() if not k.startswith(("dataset.", "task."))}
        _print_leaderboard(labelled, _words(shared))
    for run, _ in runs:
        _print_failures(run)
    for folder in sorted({run.folder.parent for run, _ in runs}):
        print(f"Tables and pictures are in {folder}. `treebench ui` shows the logged runs.")


def print_training(training: "Training") -> None:
    summary, kind = training.summary, "simulated" if training.simulated else "real"
    print(f"Fitted on {summary['groups']:.0f} groups of {kind} data.")
    if "accuracy" in summary:
        print(
            f"{summary['segments']:.0f} labelled segments, {summary['unlabelled_segments']:.0f} without a label."
        )
        table = Table("on held-out plots", "classifier", "majority", box=box.SIMPLE_HEAD, pad_edge=False)
        for name in ("accuracy", "balanced_accuracy", "macro_f1"):
            table.add_row(
                name, *(_number(summary[key], ".3f") for key in (name, f"baseline.majority.{name}"))
            )
        Console().print(table)
    print(
        f"model={training.model_path}",
        *([f"model={training.model_uri}"] if training.model_uri else []),
        sep="\n",
    )


def _words(settings: dict[str, Any]) -> str:
    return "".join(f" {key}={value}" for key, value in settings.items())


def _print_leaderboard(runs: list[Run], settings: str) -> None:
    board, first = leaderboard(runs), runs[0]
    scores = [name for name in board if name not in _NOT_SCORES]
    baselines = board[scores[0]][board["is_baseline"]]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("method")
    for name in (
        *scores,
        *(["vs best\nbaseline"] if len(baselines) else []),
        "s per\nsample",
        "peak\nMB",
        "failed",
    ):
        table.add_column(name.replace("_", "\n") if name.startswith(POOLED) else name, justify="right")
    for row in board.to_dict("records"):
        marks = " (baseline)" * row["is_baseline"] + " (fitted on scored data)" * bool(
            row["seen_in_training"]
        )
        difference = "" if row["is_baseline"] else _number(row[scores[0]] - baselines.max(), "+.3f")
        table.add_row(
            Text(row["method"] + marks),
            *(_number(row[name], ".4f" if name.endswith("_m") else ".3f") for name in scores),
            *([difference] if len(baselines) else []),
            _number(row["time_s"], ".2f"),
            _number(row["peak_memory_mb"], ".0f"),
            str(row["failed"]),
        )
    kind = "simulated" if first.simulated else "real"
    print(
        f"\n{first.task} on {first.dataset}{settings}: {len(first.samples)} {kind} samples, {first.protocol}"
    )
    print("Scores are means over samples unless marked pooled. A failed sample scores as all wrong.")
    # A narrow terminal would cut figures short; a long line is the lesser harm.
    Console(width=max(Console().width, Console(width=1000).measure(table).maximum)).print(table)


def _number(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)


def _print_failures(run: Run) -> None:
    failures = run.samples[run.samples["failed"]]
    for row in failures.head(_FAILURES_SHOWN).itertuples():
        print(f"failed: {run.method} on {row.sample}: {row.error}", file=sys.stderr)
    if len(failures) > _FAILURES_SHOWN:
        print(
            f"failed: {len(failures) - _FAILURES_SHOWN} more, in {run.folder / 'errors.txt'}", file=sys.stderr
        )
