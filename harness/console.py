"""Progress bars and warnings."""

import warnings
from collections.abc import Iterable
from typing import TypeVar

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

from ..datasets import TreebenchError, TreebenchWarning
from .waits import Activity, reported

T = TypeVar("T")


def with_progress(items: Iterable[T], total: int, description: str) -> Iterable[T]:
    """Shows a bar on a terminal or in a notebook, and a plain line now and then in a log file."""
    console = Console(stderr=True)
    has_bar = console.is_interactive or console.is_jupyter
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with (
        reported(Activity(description, total, has_bar)) as activity,
        Progress(*columns, console=console, transient=True, disable=not has_bar) as progress,
    ):
        for item in progress.track(items, total, description=escape(description)):
            yield item
            activity.done += 1


def reason(error: BaseException) -> str:
    return str(error) if isinstance(error, TreebenchError) else f"{type(error).__name__}: {error}"


def warn(message: str) -> None:
    warnings.warn(message, TreebenchWarning, stacklevel=3)
