"""The decorator of every kernel. numba is imported only when one is called."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Each is called when a kernel is in no cache, and is about to be compiled.
compile_listeners: list[Callable[[], None]] = []


def compiled(**options: Any) -> Callable[[Function], Function]:
    """As ``numba.njit(cache=True, **options)``."""

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, options))

    return decorate


def linked(**options: Any) -> Callable[[Function], Function]:
    """For a function that only kernels call. It compiles much faster, since it is built only as part of them."""
    return compiled(no_cpython_wrapper=True, **options)


class Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self.function, self.options = function, options
        self.is_linked = options.get("no_cpython_wrapper", False)
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self.is_linked and self.dispatcher is not self.function:  # numba would crash
            raise TypeError(f"Only a kernel can call {self.function.__name__}.")
        return self.dispatcher(*arguments, **named)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this where another kernel calls this one."""
        return self.dispatcher._numba_type_

    @property
    def dispatcher(self) -> Any:
        if self._dispatcher is None:
            from .dispatching import dispatcher_of, global_compiler_lock

            with global_compiler_lock:
                self._dispatcher = self._dispatcher or dispatcher_of(self)
        return self._dispatcher


class Intrinsic(Kernel):
    """As ``numba.extending.intrinsic``."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {"no_cpython_wrapper": True})

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from .dispatching import intrinsic_type

        return intrinsic_type(self.function)
