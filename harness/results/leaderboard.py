"""Ranks runs on one dataset, or on a suite of them."""

from collections.abc import Sequence

import pandas as pd

from .comparison.matrix import matrix_of
from .comparison.ranking import rank
from .run_folder import Run


def leaderboard(runs: Sequence[Run], *, metric: str | None = None) -> pd.DataFrame:
    """One row per run, best first, with the task's headline scores. Of repeated runs, the latest counts.

    ``metric`` is the figure to rank by; None is the task's. ``ci_low`` and ``ci_high`` bound its 95% bootstrap
    interval over groups. ``p_vs_first`` is the corrected p-value of a paired test against the first row.
    ``attrs["verdict"]`` says in words how much of the order the data supports. Both rest on ``unseen_score``,
    the figure on the groups that no method was developed or fitted on. A method that was tuned with ``trials``
    has one row, with its figure before tuning as ``untuned``.
    """
    ranking = rank(runs, metric)
    ranking.table.attrs["verdict"] = ranking.verdict
    return ranking.table


def suite_matrix(runs: Sequence[Run], *, metric: str | None = None) -> pd.DataFrame:
    """One row per method, best first, and a column per dataset, for runs of one task such as a suite's.

    ``mean``, ``mean_rank`` and ``worst`` are over the sets. ``seen_sets`` and ``met_sites`` name what a method was
    developed or fitted on. ``unseen_score`` is the mean over the sites that no method has met; ``p_vs_first`` and
    ``attrs["verdict"]`` rest on those alone. Below a tuned method's row is its untuned one, which has no rank.
    ``attrs`` also has the ``sites`` of the sets, and the sets that were ``left_out`` with the reason.
    """
    matrix = matrix_of(runs, metric)
    table = matrix.table
    table.attrs = {"verdict": matrix.verdict, "sites": matrix.sites, "left_out": matrix.left_out}
    return table
