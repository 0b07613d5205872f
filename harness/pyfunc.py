"""What `mlflow.pyfunc.load_model` imports. Every logged model names this module, so it must never move."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..datasets import InputError
from ..methods import Model
from .commands.in_memory import apply
from .config.model_sources import load_model
from .results.tracking.logged_model import FORMAT_VERSION


@dataclass(frozen=True)
class LoggedMethod:
    """A trained method. ``settings`` are arguments of ``apply``."""

    model: Model
    settings: Mapping[str, Any]

    def predict(self, model_input: object, params: Mapping[str, Any] | None = None) -> Any:
        """A label or tree id for each point of one cloud; the table, if the task gives neither."""
        applied = apply(model_input, model=self.model, **self.settings)
        return applied.table if applied.labels is None else applied.labels


def _load_pyfunc(data_path: str, model_config: Mapping[str, Any]) -> LoggedMethod:
    settings = dict(model_config)
    if settings.pop("format_version") > FORMAT_VERSION:
        raise InputError("A newer treebench logged this model. Upgrade to load it.")
    return LoggedMethod(load_model(data_path), settings)
