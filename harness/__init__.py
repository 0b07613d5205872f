"""`apply`, `evaluate` and `plot` for a cloud in memory, and each verb of the command line as a function.

The names in ``__all__`` are public; the rest is private.
"""

from typing import TYPE_CHECKING

from ..datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .commands.check import Check, check
    from .commands.download import download
    from .commands.in_memory import apply, evaluate, plot
    from .commands.install import install
    from .commands.predict.receipts import Prediction
    from .commands.predict.verb import predict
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
else:
    __getattr__, __dir__ = exported_on_use(__name__)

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
