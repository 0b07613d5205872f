"""Ranks runs that were scored alike."""

from collections.abc import Sequence

import pandas as pd

from .comparison.ranking import rank
from .run_folder import Run


def leaderboard(runs: Sequence[Run], *, metric: str | None = None) -> pd.DataFrame:
    """One row per run, best first, with the task's headline scores. Of repeated runs, the latest counts.

    ``metric`` is the figure to rank by; None is the task's. ``ci_low`` and ``ci_high`` bound its 95% bootstrap
    interval over groups. ``p_vs_first`` is the corrected p-value of a paired test against the first row.
    ``attrs["verdict"]`` says in words how much of the order the data supports.
    """
    ranking = rank(runs, metric)
    ranking.table.attrs["verdict"] = ranking.verdict
    return ranking.table
