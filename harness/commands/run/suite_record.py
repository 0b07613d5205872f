"""Puts the matrix of a suite on record."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from ....datasets.formats.atomic import writable_folder
from ...config.configs import Config
from ...results.comparison.matrix import matrix_of
from ...results.report.exports import write_matrix
from ...results.run_folder import Run, new_folder
from ...results.tracking.tracker import Tracker

_AGGREGATES = ["mean", "mean_rank", "worst", "unseen_score"]


def record_matrix(runs: Sequence[Run], config: Config, output: Path, tracker: Tracker) -> None:
    """Writes its tables to ``OUTPUT/suites``, and logs them as one run with a metric for each cell."""
    matrix = matrix_of(runs)
    with tracker.started(matrix.title, config) as tracked:
        folder = writable_folder(new_folder(output / "suites", datetime.now(UTC), matrix.name))
        write_matrix(matrix, matrix.title, folder, "matrix")
        summary = matrix.summary
        figures = {
            f"{method}.{column}": float(value)
            for table in (matrix.scores, summary[_AGGREGATES])
            for column in table
            for method, value in zip(summary["method"], table[column], strict=True)
        }
        tags = {"task": runs[0].task, "suite": matrix.name, "role": "suite", "metric": matrix.metric}
        tags |= {"verdict": matrix.verdict, "left_out": ", ".join(matrix.left_out)}
        met = (f"{row.method}: {row.met_sites}" for row in summary.itertuples() if row.met_sites)
        tracked.finish(
            folder, figures, tags | {"met_sites": "; ".join(met)}, simulated=bool(matrix.simulated)
        )
