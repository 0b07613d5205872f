"""The values that a search may try."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ....datasets import ConfigError
from ....datasets.parameters import Parameters, parameters_of
from ...config.building import Named, instantiate
from ...config.catalog import config_names, shipped_config
from ...config.configs import Config, merged, plain, read_config_file
from ...results.exposure import TUNED_SUFFIX

Space = dict[str, BaseDistribution]


@dataclass(frozen=True, kw_only=True)
class Range(Parameters):
    low: float
    high: float
    log: bool = False


def search_ranges(method: Named[Any], search: str | Path | Mapping[str, Any] | None) -> Config:
    """A range or a list for each parameter. A file replaces the shipped space, and a mapping changes it."""
    changes = dict(search) if isinstance(search, Mapping) else {"file": search}
    file = changes.pop("file", None)
    base = read_config_file(Path(str(file))) if file else _shipped(method)
    return _dotted(merged(base, plain(changes)))


def search_config(method: Named[Any], search: str | Path | Mapping[str, Any] | None) -> Config:
    """As ``search_ranges``, for a method that must have some."""
    if config := search_ranges(method, search):
        return config
    if not has_parameters(method):
        raise ConfigError(f"'{method.name}' has no parameters to tune. Score it with `treebench run`.")
    raise ConfigError(f"'{method.name}' has no search space. Give search=FILE.yaml or search.KEY=[A,B,C].")


def has_parameters(method: Named[Any]) -> bool:
    return bool(set(parameters_of(method.instance)) - {"seed", "device", "model"})


def checked_space(
    config: Config, method: Named[Any], variant: Callable[[Mapping[str, Any]], object]
) -> Space:
    """A wrong range is bad usage, not a failure of some trials."""
    space = build_space(config, method)
    for name, distribution in space.items():
        for value in extremes(distribution):
            variant({name: value})
    return space


def build_space(config: Config, method: Named[Any]) -> Space:
    return {key: _distribution(key, entry, _value_at(method.config, key)) for key, entry in config.items()}


def extremes(distribution: BaseDistribution) -> tuple[Any, ...]:
    if isinstance(distribution, FloatDistribution | IntDistribution):
        return distribution.low, distribution.high
    assert isinstance(distribution, CategoricalDistribution)
    return tuple(distribution.choices)


def _shipped(method: Named[Any]) -> Config:
    names = [
        name
        for name in config_names("search")
        if shipped_config("method", name)["_target_"] == method.config["_target_"]
    ]
    own = method.name.removesuffix(TUNED_SUFFIX)
    return shipped_config("search", own if own in names else min(names, key=len)) if names else {}


def _dotted(config: Mapping[str, Any], prefix: str = "") -> Config:
    """Names the parameters of an inner method as the command line does, and drops those set to null."""
    flat: Config = {}
    for key, entry in config.items():
        if isinstance(entry, Mapping) and not {"low", "high", "log"} & set(entry):
            flat |= _dotted(entry, f"{prefix}{key}.")
        elif entry is not None:
            flat[f"{prefix}{key}"] = entry
    return flat


def _value_at(config: Any, key: str) -> Any:
    for part in key.split("."):
        config = config.get(part) if isinstance(config, Mapping) else None
    return config


def _distribution(key: str, entry: Any, untuned: Any) -> BaseDistribution:
    if isinstance(entry, list) and entry and not any(isinstance(each, list | dict) for each in entry):
        return CategoricalDistribution(entry)
    if not isinstance(entry, Mapping):
        raise ConfigError(
            f"search.{key}={entry} is not valid. Give plain values as [A,B,C], or low and high."
        )
    span = instantiate(Range, entry, f"search.{key}")
    if span.low >= span.high or (span.log and span.low <= 0):
        raise ConfigError(f"search.{key}: low must be less than high, and above 0 if log is true.")
    # `low: 1, high: 3` for a length must not skip the values between.
    if (
        type(entry["low"]) is type(entry["high"]) is int
        and not isinstance(untuned, float)
        and key[-2:] != "_m"
    ):
        return IntDistribution(entry["low"], entry["high"], log=span.log)
    return FloatDistribution(span.low, span.high, log=span.log)
