"""Which runs belong on one leaderboard, and what each is called there."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...config.configs import flattened
from ..exposure import KEY, SEEN
from ..run_folder import Run

_DATA_KEYS = ("task", "dataset", "transforms")
_WITHOUT_EFFECT = ("baselines", "pictures", "executor", "cache", "tracking", "keep_predictions")


def comparable_sets(runs: Iterable[Run]) -> list[list[Run]]:
    """The runs, parted by task, data and protocol."""
    sets: dict[str, list[Run]] = {}
    for run in runs:
        sets.setdefault(scoring_key(run), []).append(run)
    return list(sets.values())


def scoring_key(run: Run) -> str:
    return json.dumps([run.config["task"], run.dataset_digest, run.protocol], sort_keys=True)


def entry_key(run: Run) -> str:
    """Equal for repeats."""
    return scoring_key(run) + method_key(run)


def method_key(run: Run, ignoring: tuple[str, ...] = ()) -> str:
    """Equal for one method on any data. A number such as ``#2`` marks objects with equal configs."""
    settings = {k: v for k, v in own_settings(run).items() if k.partition(".")[0] not in ignoring}
    return json.dumps([settings, re.findall(r" #\d+", run.method)], sort_keys=True)


def own_settings(run: Run) -> dict[str, Any]:
    """What may differ between the rows of one leaderboard."""
    own = flattened({k: v for k, v in run.config.items() if k not in (*_DATA_KEYS, *_WITHOUT_EFFECT)})
    if run.suite and run.suite["learned_on_other_sites"]:
        own["learned_on"] = " ".join(filter(None, ["other sites of", run.suite["name"], run.suite["split"]]))
    return {key: value for key, value in own.items() if KEY not in key.split(".")}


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
        namesakes = [each for each in settings if _kind(each) == _kind(own)]
        varied = {key.removeprefix("method."): value for key, value in differing(own, namesakes).items()}
        unsaid = {key: value for key, value in varied.items() if f" {key}=" not in run.method}
        named.append(replace(run, method=run.method + words(unsaid)))
    return named


def _kind(settings: Mapping[str, Any]) -> tuple[object, bool]:
    return settings.get("method.name"), "trials" in settings


def differing(own: Mapping[str, Any], everyone: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A choice's name stands for all its parameters, where the others have made another choice."""

    def differs(key: str) -> bool:
        name = key.partition(".")[0] + ".name"
        peers = everyone if key == name else [each for each in everyone if each.get(name) == own.get(name)]
        return any(each.get(key) != own[key] for each in peers)

    return {key: value for key, value in own.items() if differs(key)}


def words(settings: Mapping[str, Any]) -> str:
    return "".join(f" {k}={str(v)[:8] if k.endswith('digest') else v}" for k, v in settings.items())


def with_role(run: Run) -> str:
    return run.method + " (baseline)" * run.is_baseline


def marked(run: Run) -> str:
    return with_role(run) + exposure_mark([run])


def exposure_mark(runs: Sequence[Run]) -> str:
    if any(run.summary.get("seen_in_training") for run in runs):
        return " (fitted on scored data)"
    return " (developed on scored data)" * any(run.summary.get(SEEN) for run in runs)
