"""Runs one function on many things, where each may fail or warn without harm to the others."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ....datasets import ConfigError, InputError, TreebenchWarning
from ...console import reason, warn, with_progress
from .executors import Call, Executor, Runner, Serial
from .payload import Payload

K = TypeVar("K")


@dataclass(frozen=True)
class Attempt:
    """A value or an error. ``is_bad_input`` blames the input for the error, and not the method or the machine."""

    value: Any = None
    error: str = ""
    is_bad_input: bool = False
    warnings: tuple[str, ...] = ()

    def error_about(self, path: Path) -> str:
        return self.error if str(path) in self.error else f"{path}: {self.error}"


class Attempts:
    """Each call is ``function(shared, *arguments)``. A ``ConfigError`` would recur, so it ends them all."""

    def __init__(self, executor: Executor, run: Runner, shared: object) -> None:
        self._run, self._shared, self._is_here = run, Payload(shared), isinstance(executor, Serial)

    def each(
        self,
        function: Callable[..., Any],
        arguments: Mapping[K, tuple[Any, ...]],
        description: str,
        samples: int = 1,
    ) -> Iterator[tuple[K, Attempt]]:
        """As they finish, each with the time limit of so many ``samples``. Warnings reach the user as well."""
        guarded = partial(_attempt, function, self._is_here)
        key_of = {Call(guarded, (self._shared,), each, samples): key for key, each in arguments.items()}
        for call, answer in with_progress(self._run(list(key_of)), len(key_of), description):
            if isinstance(answer, ConfigError):
                raise answer
            attempt = answer if isinstance(answer, Attempt) else Attempt(error=answer.reason)
            for message in () if self._is_here else attempt.warnings:
                warn(message)
            yield key_of[call], attempt


@contextmanager
def held_warnings(*, also_shown: bool = False) -> Iterator[dict[str, None]]:
    """Collects treebench's own warnings, each once and in order."""
    messages: dict[str, None] = {}
    with warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if is_ours := issubclass(category, TreebenchWarning):
                messages[str(message)] = None
            if also_shown or not is_ours:
                show(message, category, *place, **more)

        warnings.showwarning = note
        if not also_shown:
            warnings.simplefilter("always", TreebenchWarning)
        yield messages


def _attempt(function: Callable[..., Any], is_here: bool, *arguments: Any) -> Attempt | ConfigError:
    with held_warnings(also_shown=is_here) as messages:
        try:
            return Attempt(function(*arguments), warnings=tuple(messages))
        except ConfigError as error:
            return error
        except Exception as error:
            return Attempt(None, reason(error), isinstance(error, InputError), tuple(messages))
