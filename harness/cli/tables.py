"""Prints leaderboards and failures."""

import sys
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..quoting import as_typed
from ..results.comparison.cells import data_words, leaderboard_cells, matrix_cells, number
from ..results.comparison.matrix import matrix_of, suites_among
from ..results.comparison.ranking import rank
from ..results.comparison.selection import comparable_sets, words
from ..results.exposure import SEEN
from ..results.run_folder import Run
from ..results.summary import POOLED

if TYPE_CHECKING:
    from ..commands.train.verb import Training

_FAILURES_SHOWN = 5
_NOTE_WIDTH = 110
_COSTS = ("s per sample", "peak MB", "failed")


def print_runs(runs: list[tuple[Run, dict[str, Any]]]) -> None:
    """Each run comes with the settings, other than its method's, that vary in the sweep."""
    varied_of = {run.folder: varied for run, varied in runs}
    for comparable in comparable_sets(run for run, _ in runs if not run.suite):
        varied = [varied_of[run.folder] for run in comparable]
        shared = {k: v for k, v in varied[0].items() if all(other.get(k) == v for other in varied)}
        own = [{k: v for k, v in each.items() if k not in shared} for each in varied]
        labelled = [
            replace(run, method=run.method + words(each)) for run, each in zip(comparable, own, strict=True)
        ]
        if len({run.dataset for run, _ in runs}) > 1:  # then the dataset's name says enough
            shared = {k: v for k, v in shared.items() if not k.startswith(("dataset.", "task."))}
        _print_leaderboard(labelled, words(shared))
    for alike in suites_among(run for run, _ in runs):
        scoring = {k: v for k, v in varied_of[alike[0].folder].items() if k.startswith(("task.", "read."))}
        _print_matrix(alike, words(scoring))
    for run, _ in runs:
        _print_failures(run)
    for folder in sorted({run.folder.parent for run, _ in runs}):
        print(f"Tables and pictures are in {folder}. `treebench report` and `treebench ui` show them.")


def print_training(training: "Training") -> None:
    summary, kind = training.summary, "simulated" if training.simulated else "real"
    groups = int(summary["groups"])
    print(f"Fitted on {groups} group{'s' * (groups != 1)} of {kind} data.")
    if held_out := {k.removeprefix("held_out."): v for k, v in summary.items() if k.startswith("held_out.")}:
        by_site = summary["sites"] > 1
        print("Each site, by a fit on the others:" if by_site else "Each group, by a fit on others:")
        for name, value in held_out.items():
            print(f"  {name}  {number(value, '.0f' if name in ('failed', SEEN) else '.3f')}")
    if "accuracy" in summary:
        states = ", ".join(
            f"{count:.0f} {name.removesuffix('_segments')}"
            for name, count in summary.items()
            if name.endswith("_segments") and name != "unlabelled_segments"
        )
        print(
            f"{summary['segments']:.0f} labelled segments ({states}), "
            f"{summary['unlabelled_segments']:.0f} without a label."
        )
        table = Table("on held-out plots", "classifier", "majority", box=box.SIMPLE_HEAD, pad_edge=False)
        for name in ("accuracy", "balanced_accuracy", "macro_f1"):
            table.add_row(name, *(number(summary[key], ".3f") for key in (name, f"baseline.majority.{name}")))
        Console().print(table)
    if "crowns.trained.f1" in summary:
        trained, before, single = (
            number(summary[f"crowns.{name}.f1"], ".3f") for name in ("trained", "before", "single_scale")
        )
        print(
            f"F of the crowns on held-out plots: {trained} with this training, {before} with the shipped "
            f"model, {single} at a single scale."
        )
    print(
        as_typed("model", training.model_path),
        *([as_typed("model", training.model_uri)] if training.model_uri else []),
        sep="\n",
    )


def _print_leaderboard(runs: list[Run], settings: str) -> None:
    ranking, first = rank(runs), runs[0]
    columns = leaderboard_cells(ranking)
    scores, is_baseline = ranking.table["unseen_score"], ranking.table["is_baseline"]
    if scores[is_baseline].notna().any() and scores[~is_baseline].notna().any():
        leads = scores - scores[is_baseline].max()
        costs = {name: columns.pop(name) for name in _COSTS if name in columns}
        columns["vs best baseline"] = [
            "" if baseline else number(lead, "+.3f")
            for lead, baseline in zip(leads, is_baseline, strict=True)
        ]
        columns |= costs
    print(f"\n{first.task} on {first.dataset}{settings}: {data_words(ranking)}")
    _print_table(columns, "right", ranking.verdict, ranking.notes)


def _print_matrix(runs: list[Run], settings: str) -> None:
    matrix = matrix_of(runs)
    print(f"\n{matrix.title}{settings}: {matrix.data_words}")
    # To the left, since marks follow the figures.
    _print_table(matrix_cells(matrix), "left", matrix.verdict, matrix.notes)


def _print_table(
    columns: dict[str, list[str]], justify: Literal["left", "right"], verdict: str, notes: list[str]
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name in columns:
        heading = name.replace("_", "\n") if name.startswith(POOLED) else "\n".join(name.rsplit(" ", 1))
        table.add_column(Text(heading), justify="left" if name == "method" else justify)
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(Text, row))
    # A narrow terminal would cut figures short; a long line is the lesser harm.
    Console(width=max(Console().width, Console(width=1000).measure(table).maximum)).print(table)
    print(verdict, textwrap.fill(" ".join(notes), _NOTE_WIDTH), sep="\n")


def _print_failures(run: Run) -> None:
    failures = run.samples[run.samples["failed"]]
    place = f"{run.dataset}, " if run.suite else ""
    for row in failures.head(_FAILURES_SHOWN).itertuples():
        print(f"failed: {run.method} on {place}{row.sample}: {row.error}", file=sys.stderr)
    if len(failures) > _FAILURES_SHOWN:
        print(
            f"failed: {len(failures) - _FAILURES_SHOWN} more, in {run.folder / 'errors.txt'}", file=sys.stderr
        )
