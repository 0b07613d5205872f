"""Puts a tuned run beside its untuned one, and says whether the methods had an equal chance."""

from collections.abc import Sequence

from ...config.catalog import config_names, shipped_config
from ..run_folder import Run
from .contest import counted, listed, place
from .selection import method_key

_TUNING_KEYS = ("trials", "search", "learned_on")


def trials_of(run: Run) -> int:
    return int(run.config.get("trials", 0))


def with_untuned(runs: Sequence[Run]) -> list[tuple[Run, Run | None]]:
    """The runs that compete, each with its untuned run if it is a tuned one. That one then does not compete."""
    untuned = [run for run in runs if not trials_of(run)]

    def twin_of(run: Run) -> Run | None:
        key = method_key(run, _TUNING_KEYS)
        alike = [each for each in untuned if method_key(each, _TUNING_KEYS) == key]
        return max(alike, key=lambda each: bool(each.suite) == bool(run.suite), default=None)

    entries = [(run, twin_of(run) if trials_of(run) else None) for run in runs]
    twins = [twin for _, twin in entries]
    return [entry for entry in entries if entry[0] not in twins]


def budget_words(runs: Sequence[Run], metric: str, scores: Sequence[tuple[float, float]]) -> list[str]:
    """What a reader of the verdict must know about tuning. ``scores`` has each run's own and its untuned one."""
    if len(runs) < 2:
        return []
    budgets = sorted({trials_of(run) for run in runs} - {0})
    untuned = [run for run in runs if not trials_of(run)]
    if not budgets:
        baselines = set(shipped_config("task", runs[0].task)["baselines"]) & set(config_names("search"))
        names = [run.config["method"].get("name") for run in runs]
        asked = any(run.is_baseline for run in runs) or baselines.intersection(names)
        who = "The baselines are untuned" if asked else "This comparison tuned no method"
        return [f"{who}: trials=N gives every method the same search."]
    sentences = [
        f"Each tuned method had {counted(budgets[0], 'trial')}, and is scored on data held out from them."
        if len(budgets) == 1
        else f"The budgets are unequal: {budgets[0]} to {budgets[-1]} trials."
    ]
    worse = [
        run.method
        for run, (tuned, before) in zip(runs, scores, strict=True)
        if place(metric, before) < place(metric, tuned)
    ]
    if worse:
        sentences.append(f"Worse than untuned: {listed(worse)}.")
    if untuned:
        sentences.append(f"Left untuned: {listed([run.method for run in untuned])}.")
    return sentences
