"""Keeps compiled kernels on disk.

numba's own cache loads all of the compiler before it reads, cannot read from a folder that it may not write to,
fails where it may write nowhere, and misses a change in a step that stands in another file.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Generator, Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import numba
import numpy as np
from llvmlite.binding import address_of_symbol  # type: ignore[import-untyped]
from numba.core.compiler import CompileResult
from numba.core.environment import Environment
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from .kernel import Kernel

_DIGITS = 16


class DiskCache:
    """Only ever saves time: a file that cannot be read or written is a miss. numba calls these members."""

    cache_path = None

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._source = Path(kernel.function.__code__.co_filename)
        self._stem = f"{self._source.stem}.{kernel.function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in _folders(self._source.parent):
            with contextlib.suppress(Exception):
                stored = (folder / self._name(signature, context.codegen())).read_bytes()
                # LLVM would end the process over damaged code.
                if _digest(stored[_DIGITS:]).encode() != stored[:_DIGITS]:
                    continue
                symbols, parts = pickle.loads(stored[_DIGITS:])
                rtsys.initialize(context)
                if not all(map(address_of_symbol, symbols)):
                    context.refresh()  # a part of the compiler provides one
                return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold for this process only
            return
        for folder in _folders(self._source.parent):
            with contextlib.suppress(Exception):
                content = dumps((_outside_symbols(result.library._final_module), _parts(result)))
                _write(folder / self._name(signature, result.codegen), _digest(content).encode() + content)
                return

    def flush(self) -> None:
        """Nothing to do, since a file is named by all that went into it."""

    def _name(self, signature: Any, codegen: Any) -> str:
        versions = (sys.version_info[:2], numba.__version__, np.__version__)
        settings = (int(numba.config.OPT), numba.config.BOUNDSCHECK, codegen.magic_tuple())
        use = _digest(repr((self._kernel.function.__module__, str(signature), versions, settings)).encode())
        code = _digest(repr(list(_ingredients(self._kernel, set()))).encode())
        return f"{self._stem}-{use}-{code}.kernel"


def _parts(result: Any) -> tuple[Any, ...]:
    """Without the Python environments of what it calls. No kernel uses them, and they would import the compiler."""
    *parts, last = result._reduce()
    return (*parts, () if all(isinstance(each, Environment) for each in last) else last)


def _outside_symbols(module: Any) -> list[str]:
    declared = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    return [name for name in declared if not name.startswith("llvm.")]


def _folders(source: Path) -> Iterator[Path]:
    """Each is read, and the first that allows it is written to."""
    own_name = f"{source.name}-{_digest(os.fsencode(source))}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, own_name)
        return
    yield source / "__pycache__"
    from platformdirs import user_cache_path

    with contextlib.suppress(OSError, RuntimeError):  # a user may have no home
        yield user_cache_path("treebench", appauthor=False) / "kernels" / own_name


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading. It replaces the builds of older code."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    for other in path.parent.glob(f"{path.name.rpartition('-')[0]}-*.kernel"):
        if other != path:
            other.unlink(missing_ok=True)


def _ingredients(kernel: Kernel, seen: set[Kernel]) -> Iterator[object]:
    """The code, options and constants of a kernel and of all that it calls."""
    seen.add(kernel)
    function = kernel.function
    yield {key: sorted(each) if isinstance(each, set) else each for key, each in kernel.options.items()}
    yield function.__defaults__
    yield from (each._fields for each in function.__annotations__.values() if hasattr(each, "_fields"))
    for name in (yield from _instructions(function.__code__)):
        value = function.__globals__.get(name)
        if isinstance(value, int | float | tuple | np.generic):
            yield value
        elif fields := getattr(value, "_fields", None):
            yield fields
        elif isinstance(value, np.ndarray):
            yield value.tolist()
        elif isinstance(value, Kernel) and value not in seen:
            yield from _ingredients(value, seen)
        elif definition := getattr(value, "_defn", None):  # an intrinsic of numba's, which calls plain Python
            yield Path(definition.__code__.co_filename).read_bytes()


def _instructions(code: CodeType) -> Generator[object, None, list[str]]:
    """Returns the names that the code uses. Line numbers are left out, so that moving a kernel costs nothing."""
    yield code.co_code, code.co_names, code.co_varnames
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += yield from _instructions(constant)
        else:
            yield constant
    return names


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]
