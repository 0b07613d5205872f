"""Lets a package import each of its names when that is first asked for, so that a job loads only what it uses."""

import ast
import importlib
import sys
from collections.abc import Callable
from importlib import resources
from typing import Any


def exported_on_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """``__getattr__`` and ``__dir__`` for the names that the package imports under ``if TYPE_CHECKING:``."""
    namespace = vars(sys.modules[package])
    source = ast.parse((resources.files(package) / "__init__.py").read_text(encoding="utf-8"))
    module_of_name = {
        alias.name: "." * statement.level + (statement.module or "")
        for block in source.body
        if isinstance(block, ast.If)
        for statement in block.body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }

    def imported(name: str) -> Any:
        if name not in module_of_name:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        namespace[name] = getattr(importlib.import_module(module_of_name[name], package), name)
        return namespace[name]

    return imported, lambda: sorted({*namespace, *module_of_name})
