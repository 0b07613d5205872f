"""Objects on their way to a worker, and a fingerprint of their state and code."""

import functools
import hashlib
import io
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cloudpickle

from ....datasets import ConfigError
from ....datasets.samples.dataset import digest_of

_INSTALLED = tuple(Path(sysconfig.get_path(name)) for name in ("purelib", "platlib", "stdlib"))


class Payload:
    """Pickled once at most, and sent to each worker once, however many samples need it."""

    def __init__(self, content: Any) -> None:
        self.content = content
        self.key = uuid.uuid4().hex

    @functools.cached_property
    def packed(self) -> bytes:
        try:
            return pack(self.content)
        except Exception as error:
            raise ConfigError(
                f"The method or dataset cannot be sent to a worker process ({error}). Run with executor=serial."
            ) from error


def pack(content: Any) -> bytes:
    payload, modules = _pickled(content)
    # A worker cannot import a module that was loaded from a file by hand, so its code goes along.
    strays = [module for module in modules if not _is_importable(module.__name__.partition(".")[0])]
    for module in strays:
        cloudpickle.register_pickle_by_value(module)
    return _pickled(content)[0] if strays else payload


def user_code_fingerprint(content: Any) -> str | None:
    """A hash of the state and code of an object that involves the user's own code; otherwise None.

    An object that cannot be fingerprinted gets a new hash each time, so that nothing stale is ever reused.
    """
    try:
        payload, modules = _pickled(content)
    except Exception:
        return uuid.uuid4().hex
    tops = sorted({module.__name__.partition(".")[0] for module in modules} - {"treebench", "numpy"})
    if not tops:
        return None
    stamps = [[str(path), _stamp(path)] for top in tops for path in _code_files(sys.modules.get(top))]
    return digest_of(hashlib.sha256(payload).hexdigest(), stamps)


def _pickled(content: Any) -> tuple[bytes, list[types.ModuleType]]:
    names: set[str] = set()

    class Recorder(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, type | types.FunctionType):
                names.add(str(value.__module__))
            return super().reducer_override(value)

    buffer = io.BytesIO()
    Recorder(buffer).dump(content)
    third_party = (name for name in names if name.partition(".")[0] not in sys.stdlib_module_names)
    return buffer.getvalue(), [sys.modules[name] for name in third_party if name in sys.modules]


@functools.cache
def _is_importable(top: str) -> bool:
    return top == "__main__" or any(finder.find_spec(top, None) for finder in sys.meta_path)


def _code_files(module: types.ModuleType | None) -> Iterator[Path]:
    """All that the module could import from beside it; for an installed library, its entry point."""
    file = getattr(module, "__file__", None)
    if file is None:
        for folder in getattr(module, "__path__", ()):
            yield from sorted(Path(folder).rglob("*.py"))
        return
    path = Path(file)
    if any(path.is_relative_to(folder) for folder in _INSTALLED):
        yield path
        return
    root = path.parents[path.name == "__init__.py"]
    yield from sorted(root.glob("*.py"))
    for marker in sorted(root.glob("*/__init__.py")):
        yield from sorted(marker.parent.rglob("*.py"))


def _stamp(path: Path) -> list[object]:
    # Reinstalling a library renews the time of its entry point, also where only other files changed.
    installed = any(path.is_relative_to(folder) for folder in _INSTALLED)
    return [hashlib.sha256(path.read_bytes()).hexdigest(), path.stat().st_mtime_ns if installed else None]
