"""Spares numba work whose outcome is never used.

numba optimises every function that a kernel calls, its own helpers too, and turns each into machine code. It then
copies their code into the kernel, and does both again. Only that last round ever runs.
"""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.targetconfig import ConfigStack

# This file reaches into numba, so a release that it was not tested with compiles the usual way.
_KNOWS_THIS_NUMBA = numba.version_info.short == (0, 68)


@contextlib.contextmanager
def compiling_quickly(context: Any) -> Iterator[None]:
    """The caller holds numba's compiler lock, so nothing else is compiled in this way."""
    codegen = context.codegen()
    if not _KNOWS_THIS_NUMBA or codegen._library_class is _Library:
        yield
        return
    context.refresh()  # builds numba's runtime, which does need machine code
    usual_set_env, was_collecting = codegen.set_env, gc.isenabled()
    codegen._library_class = _Library
    codegen.set_env = lambda name, env: codegen._engine.is_symbol_defined(name) and usual_set_env(name, env)
    gc.disable()  # the compiler makes millions of objects, and keeps most
    try:
        yield
    finally:
        del codegen._library_class, codegen.set_env
        if was_collecting:
            gc.enable()


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        flags = ConfigStack.top_or_none()
        # Where sums may be regrouped, the rounding depends on how the optimiser meets them.
        self._may_regroup = bool(flags and flags.fastmath)
        self._is_called_from_python = False

    def add_ir_module(self, module: Any) -> None:
        self._is_called_from_python |= any(each.name.startswith("_ZN7cpython") for each in module.functions)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        if self._is_called_from_python or self._may_regroup:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        is_from_disk = self._shared_module is not None
        if self._is_called_from_python or is_from_disk:
            super()._finalize_final_module()
        else:
            self._finalized = True
