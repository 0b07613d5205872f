"""Progress bars and warnings."""

import warnings
from collections.abc import Iterable
from typing import TypeVar

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

from ..datasets import TreebenchError, TreebenchWarning

T = TypeVar("T")


def with_progress(items: Iterable[T], total: int, description: str) -> Iterable[T]:
    """Shows a bar on a terminal or in a notebook, and nothing in a log file."""
    console = Console(stderr=True)
    hidden = not (console.is_terminal or console.is_jupyter)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=hidden) as progress:
        yield from progress.track(items, total, description=escape(description))


def reason(error: BaseException) -> str:
    return str(error) if isinstance(error, TreebenchError) else f"{type(error).__name__}: {error}"


def warn(message: str) -> None:
    warnings.warn(message, TreebenchWarning, stacklevel=3)
