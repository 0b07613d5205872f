"""From outcomes to the per-sample table and its summary."""

from collections.abc import Sequence

import pandas as pd

from ...datasets import Dataset
from ..execution.jobs import Outcome
from ..tasks.ratios import defined_mean
from ..tasks.task import Task
from .exposure import SEEN

POOLED = "pooled_"
COUNT = "count_"


def sample_table(
    task: Task, dataset: Dataset, outcomes: Sequence[Outcome], developed_on: Sequence[bool]
) -> pd.DataFrame:
    """``developed_on`` says of each sample of the dataset whether it shaped the method."""
    names, groups = dataset.names, dataset.groups
    rows = [
        {
            "sample": names[outcome.index],
            "group": groups[outcome.index],
            "simulated": dataset.simulated,
            "points": outcome.points,
            "failed": bool(outcome.error),
            "seen_in_training": outcome.seen_in_training,
            SEEN: developed_on[outcome.index],
            **(task.metrics(outcome.counts) if outcome.counts else {}),
            **vars(outcome.cost),
            "reused_s": outcome.reused_s,
            "cached": outcome.cached,
            **{COUNT + name: count for name, count in outcome.counts.items()},
            **{f"note_{name}": note for name, note in outcome.notes.items()},
            "error": outcome.error,
        }
        for outcome in sorted(outcomes, key=lambda outcome: outcome.index)
    ]
    return pd.DataFrame(rows)


def summarise(task: Task, samples: pd.DataFrame) -> dict[str, float]:
    """A bare name is the mean over samples; ``pooled_`` marks a score of the summed counts."""
    summary = {
        "samples": float(len(samples)),
        "failed": float(samples["failed"].sum()),
        "seen_in_training": float(samples["seen_in_training"].sum()),
        **({SEEN: float(samples[SEEN].sum())} if SEEN in samples else {}),
        "cached": float(samples["cached"].sum()),
        "time_s": defined_mean(samples["time_s"]),
        "peak_memory_mb": float(samples["peak_memory_mb"].max()),
    }
    counts = {
        name.removeprefix(COUNT): float(samples[name].sum()) for name in samples if name.startswith(COUNT)
    }
    pooled = task.metrics(counts) if counts else {}
    summary |= {name: defined_mean(samples[name]) for name in pooled if name in samples}
    return summary | {POOLED + name: value for name, value in pooled.items()}
