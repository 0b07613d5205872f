"""Each verb of the command line, as a function. The names in ``__all__`` are public; the rest is private."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._building import load_dataset, load_method
    from ._catalog import list_configs
    from ._checking.check import Check, check
    from ._download import download
    from ._foreign.external import External
    from ._foreign.score import score
    from ._leaderboard import leaderboard
    from ._model_sources import load_model
    from ._predict import Prediction, predict
    from ._records import Run, load_run
    from ._report.report import report
    from ._run import run
    from ._tracking import Tracking
    from ._training.train import Training, train
    from ._tuning.record import Tuning
    from ._tuning.tune import tune
    from ._ui import ui

__all__ = [
    "Check",
    "External",
    "Prediction",
    "Run",
    "Tracking",
    "Training",
    "Tuning",
    "check",
    "download",
    "leaderboard",
    "list_configs",
    "load_dataset",
    "load_method",
    "load_model",
    "load_run",
    "predict",
    "report",
    "run",
    "score",
    "train",
    "tune",
    "ui",
]

# Imported on use, so that `treebench --help` and `treebench list` answer at once.
_MODULE_OF_NAME = {
    "Check": "_checking.check",
    "External": "_foreign.external",
    "Prediction": "_predict",
    "Run": "_records",
    "Tracking": "_tracking",
    "Training": "_training.train",
    "Tuning": "_tuning.record",
    "download": "_download",
    "check": "_checking.check",
    "leaderboard": "_leaderboard",
    "list_configs": "_catalog",
    "load_dataset": "_building",
    "load_method": "_building",
    "load_model": "_model_sources",
    "load_run": "_records",
    "predict": "_predict",
    "report": "_report.report",
    "run": "_run",
    "score": "_foreign.score",
    "train": "_training.train",
    "tune": "_tuning.tune",
    "ui": "_ui",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULE_OF_NAME[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
