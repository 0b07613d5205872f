"""Gathers what is in a results folder, and writes its report."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from ...datasets import ConfigError, InputError, TreebenchError
from ...datasets.formats.atomic import writable_folder, write_text
from ...datasets.samples.dataset import digest_of
from ..config.catalog import choices_hint
from ..console import warn
from ..results.comparison.matrix import Matrix, matrix_metrics, matrix_of, suite_key, suites_among
from ..results.comparison.ranking import Ranking, rank, ranking_metrics
from ..results.comparison.selection import comparable_sets, data_settings, differing, scoring_key, words
from ..results.report.charts import sweep_charts
from ..results.report.exports import write_exports, write_matrix
from ..results.report.page import render_page
from ..results.report.trainings import training_card
from ..results.report.tunings import budget_cards, tuning_card
from ..results.run_folder import Run, file_name, load_run

S = TypeVar("S")
T = TypeVar("T")


def report(*, output: str | Path = "results", metric: str | None = None) -> Path:
    """Writes ``report.html``, which works offline, and ``leaderboards/`` for all that is under ``output``.

    ``metric`` ranks each leaderboard and suite that has it; the others keep their task's figure.

    Returns:
        The path of the HTML file.
    """
    folder = Path(output).expanduser().absolute()
    left_out: list[str] = []
    runs = _usable(load_run, _folders(folder, "runs/*/run.json"), left_out)
    tunings = _usable(tuning_card, _folders(folder, "tunings/*/tuning.json"), left_out)
    trainings = _usable(training_card, reversed(_folders(folder, "models/*/training.json")), left_out)
    if metric is not None and runs and metric not in (known := ranking_metrics(runs)):
        raise ConfigError(f"Cannot rank any run by '{metric}'. {choices_hint(str(metric), known)}")

    def ranked(alike: list[Run]) -> Ranking:
        return rank(alike, metric if metric in ranking_metrics(alike) else None)

    sets = sorted(comparable_sets(runs), key=lambda alike: (alike[0].task, alike[0].dataset))
    rankings = _usable(ranked, sets, left_out)
    if not (rankings or tunings or trainings):
        raise InputError(f"{folder} holds no finished run. Give the output= of `treebench run`.")
    boards = _titled(rankings)
    exports = writable_folder(folder / "leaderboards")
    for title, ranking in boards.items():
        first = ranking.runs[0]
        write_exports(ranking, title, exports, f"{file_name(f'{first.task}-{first.dataset}')}-{_code(first)}")
    matrices = _exported_matrices(runs, metric, exports, left_out)
    tunings += budget_cards(boards)
    page = render_page(matrices, boards, runs, sweep_charts(rankings), tunings, trainings, left_out)
    write_text(folder / "report.html", page)
    return folder / "report.html"


def _folders(root: Path, pattern: str) -> list[Path]:
    return [path.parent for path in sorted(root.glob(pattern))]


def _exported_matrices(
    runs: list[Run], metric: str | None, exports: Path, left_out: list[str]
) -> dict[str, Matrix]:
    def build(alike: list[Run]) -> tuple[str, Matrix]:
        return suite_key(alike[0])[:8], matrix_of(alike, metric if metric in matrix_metrics(alike) else None)

    latest_first = sorted(suites_among(runs), key=lambda alike: max(r.started for r in alike), reverse=True)
    found = _usable(build, latest_first, left_out)
    titles = [matrix.title for _, matrix in found]
    matrices = {}
    for code, matrix in found:
        title = matrix.title + f" [{code}]" * (titles.count(matrix.title) > 1)
        write_matrix(matrix, title, exports, f"{file_name(f'suite-{matrix.name}')}-{code}")
        matrices[title] = matrix
    return matrices


def _usable(read: Callable[[S], T], sources: Iterable[S], left_out: list[str]) -> list[T]:
    """One damaged folder does not cost the report, which lists what it lacks."""
    found = []
    for source in sources:
        try:
            found.append(read(source))
        except TreebenchError as error:
            left_out.append(str(error))
            warn(f"Left out of the report: {error}")
    return found


def _titled(rankings: list[Ranking]) -> dict[str, Ranking]:
    """A title names the transforms, and whatever else sets a leaderboard apart from its namesakes."""
    firsts = [ranking.runs[0] for ranking in rankings]
    titles = []
    for run in firsts:
        own = data_settings(run)
        namesakes = [
            data_settings(each) for each in firsts if (each.task, each.dataset) == (run.task, run.dataset)
        ]
        changes = {k: v for k, v in own.items() if k.startswith("transforms.") and v is not None}
        settings = {k: v for k, v in differing(own, namesakes).items() if not k.startswith("transforms.")}
        titles.append(
            f"{run.task} on {run.dataset}{words(settings | changes)}{' (simulated)' * run.simulated}"
        )
    return {
        title + f" [{_code(run)}]" * (titles.count(title) > 1): ranking
        for title, run, ranking in zip(titles, firsts, rankings, strict=True)
    }


def _code(run: Run) -> str:
    return digest_of(scoring_key(run))[:8]
