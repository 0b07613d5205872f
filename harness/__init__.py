"""`apply`, `evaluate` and `plot` for a cloud in memory, and each verb of the command line as a function.

The names in ``__all__`` are public; the rest is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .commands.check import Check, check
    from .commands.download import download
    from .commands.in_memory import apply, evaluate, plot
    from .commands.install import install
    from .commands.predict.verb import Prediction, predict
    from .commands.report import report
    from .commands.run.verb import run
    from .commands.score import score
    from .commands.train.verb import Training, train
    from .commands.tune.verb import tune
    from .commands.ui import ui
    from .config.building import load_dataset, load_method
    from .config.catalog import list_configs
    from .config.model_sources import load_model
    from .config.tracking import Tracking
    from .core.applied import Applied
    from .core.evaluating import Scores
    from .execution.external import External
    from .results.leaderboard import leaderboard, suite_matrix
    from .results.run_folder import Run, load_run
    from .results.tuning_folder import Tuning

__all__ = [
    "Applied",
    "Check",
    "External",
    "Prediction",
    "Run",
    "Scores",
    "Tracking",
    "Training",
    "Tuning",
    "apply",
    "check",
    "download",
    "evaluate",
    "install",
    "leaderboard",
    "list_configs",
    "load_dataset",
    "load_method",
    "load_model",
    "load_run",
    "plot",
    "predict",
    "report",
    "run",
    "score",
    "suite_matrix",
    "train",
    "tune",
    "ui",
]

# Imported on use, so that `treebench --help` and `treebench list` answer at once.
_MODULE_OF_NAME = {
    "Applied": "core.applied",
    "Check": "commands.check",
    "External": "execution.external",
    "Prediction": "commands.predict.verb",
    "Run": "results.run_folder",
    "Scores": "core.evaluating",
    "Tracking": "config.tracking",
    "Training": "commands.train.verb",
    "Tuning": "results.tuning_folder",
    "apply": "commands.in_memory",
    "check": "commands.check",
    "download": "commands.download",
    "evaluate": "commands.in_memory",
    "install": "commands.install",
    "leaderboard": "results.leaderboard",
    "list_configs": "config.catalog",
    "load_dataset": "config.building",
    "load_method": "config.building",
    "load_model": "config.model_sources",
    "load_run": "results.run_folder",
    "plot": "commands.in_memory",
    "predict": "commands.predict.verb",
    "report": "commands.report",
    "run": "commands.run.verb",
    "score": "commands.score",
    "suite_matrix": "results.leaderboard",
    "train": "commands.train.verb",
    "tune": "commands.tune.verb",
    "ui": "commands.ui",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULE_OF_NAME[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
