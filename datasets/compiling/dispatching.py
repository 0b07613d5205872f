"""Hands a kernel to numba."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from .disk_cache import DiskCache
from .kernel import Kernel, compile_listeners
from .shortcuts import compiling_quickly

__all__ = ["dispatcher_of", "global_compiler_lock", "intrinsic_type"]


def dispatcher_of(kernel: Kernel) -> Any:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **kernel.options)(kernel.function)
    if numba.config.DISABLE_JIT or kernel.is_linked:
        return dispatcher
    dispatcher._cache = DiskCache(kernel)
    usual = dispatcher._compiler.compile

    def compile(*signature: Any) -> Any:
        for listener in list(compile_listeners):
            listener()
        with compiling_quickly(dispatcher.targetctx):
            return usual(*signature)

    dispatcher._compiler.compile = compile
    return dispatcher


def intrinsic_type(function: Callable[..., Any]) -> Any:
    made = intrinsic(function)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(made)
