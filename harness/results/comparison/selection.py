"""Which runs belong on one leaderboard, and what each is called there."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...config.configs import flattened
from ..run_folder import Run

_DATA_KEYS = ("task", "dataset", "transforms")
_WITHOUT_EFFECT = ("baselines", "pictures", "executor", "cache", "tracking")


def comparable_sets(runs: Iterable[Run]) -> list[list[Run]]:
    """The runs, parted by task, data and protocol."""
    sets: dict[str, list[Run]] = {}
    for run in runs:
        sets.setdefault(scoring_key(run), []).append(run)
    return list(sets.values())


def scoring_key(run: Run) -> str:
    return json.dumps([run.config["task"], run.dataset_digest, run.protocol], sort_keys=True)


def entry_key(run: Run) -> str:
    """Equal for repeats. A number such as ``#2`` marks objects that their configs do not tell apart."""
    return json.dumps([scoring_key(run), own_settings(run), re.findall(r" #\d+", run.method)], sort_keys=True)


def own_settings(run: Run) -> dict[str, Any]:
    """What may differ between the rows of one leaderboard."""
    return flattened({k: v for k, v in run.config.items() if k not in (*_DATA_KEYS, *_WITHOUT_EFFECT)})


def data_settings(run: Run) -> dict[str, Any]:
    return flattened({key: run.config[key] for key in _DATA_KEYS if key in run.config})


def latest(runs: Iterable[Run]) -> list[Run]:
    newest: dict[str, Run] = {}
    for run in runs:
        if run.started >= newest.setdefault(entry_key(run), run).started:
            newest[entry_key(run)] = run
    return list(newest.values())


def told_apart(runs: Sequence[Run]) -> list[Run]:
    """Adds to each name the settings that differ among runs of that method."""
    settings = [own_settings(run) for run in runs]
    named = []
    for run, own in zip(runs, settings, strict=True):
        namesakes = [each for each in settings if each.get("method.name") == own.get("method.name")]
        varied = {key.removeprefix("method."): value for key, value in differing(own, namesakes).items()}
        unsaid = {key: value for key, value in varied.items() if f" {key}=" not in run.method}
        named.append(replace(run, method=run.method + words(unsaid)))
    return named


def differing(own: Mapping[str, Any], everyone: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A choice's name stands for all its parameters, where the others have made another choice."""

    def differs(key: str) -> bool:
        name = key.partition(".")[0] + ".name"
        peers = everyone if key == name else [each for each in everyone if each.get(name) == own.get(name)]
        return any(each.get(key) != own[key] for each in peers)

    return {key: value for key, value in own.items() if differs(key)}


def words(settings: Mapping[str, Any]) -> str:
    return "".join(f" {k}={str(v)[:8] if k.endswith('digest') else v}" for k, v in settings.items())


def marked(run: Run) -> str:
    fitted = bool(run.summary.get("seen_in_training"))
    return run.method + " (baseline)" * run.is_baseline + " (fitted on scored data)" * fitted
