"""The `executor` and `cache` keys of a verb."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...datasets import ConfigError
from ..config.building import Choice, build_named, instantiate
from .cache import Cache
from .workers.executors import Executor


def build_executor(choice: Choice | None) -> Executor:
    executor: Executor = build_named("executor", choice or {}, "local").instance
    return executor


def build_cache(choice: Mapping[str, Any] | None, output: str | Path) -> Cache:
    if not isinstance(choice, Mapping | None):
        raise ConfigError("Set a key under cache, as in cache.enabled=false.")
    settings = dict(choice or {})
    folder = Path(settings.get("folder") or Path(output) / "cache").expanduser().absolute()
    return instantiate(Cache, {**settings, "folder": folder}, "cache")
