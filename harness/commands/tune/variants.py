"""A method with other parameters. A dotted name is that of an inner method's parameter."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ....datasets import ConfigError
from ....datasets.parameters import parameters_of
from ...config.configs import Config, merged


def with_parameters(config: Config, parameters: Mapping[str, Any]) -> Config:
    for key, value in parameters.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        config = merged(config, value)
    return config


def with_fields(instance: Any, parameters: Mapping[str, Any]) -> Any:
    """As ``with_parameters``, for a method that was given as an object."""
    for key, value in parameters.items():
        name, _, inner = key.partition(".")
        if not dataclasses.is_dataclass(instance) or name not in parameters_of(instance):
            raise ConfigError(
                f"Cannot search '{key}': {type(instance).__name__} is no dataclass with such a field. "
                "Mend the name, or give the method by its class path."
            )
        changed = with_fields(getattr(instance, name), {inner: value}) if inner else value
        instance = dataclasses.replace(instance, **{name: changed})  # type: ignore[type-var]
    return instance
