"""An outside tool, and the virtual environment that holds it."""

import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ....datasets import ConfigError, InputError

FOLDER_VARIABLE = "TREEBENCH_PEERS"

_STAMP = "installed"
_QUOTED_CHARACTERS = 1500
_PIP_INSTALL = (
    "-m",
    "pip",
    "install",
    "--disable-pip-version-check",
    "--no-input",
    "--no-deps",
    "--no-compile",
)


@dataclass(frozen=True, kw_only=True)
class Tool:
    """What to install.

    Attributes:
        pins: Every package of the environment, as NAME==VERSION, with spaces between.
        pure_sources: Those that have no wheel and need no compiler. Nothing else is ever built.
        mends: Patterns in the source of the package ``name``, and what replaces each after the install.
    """

    name: str
    title: str
    licence: str
    address: str
    pins: str
    pure_sources: tuple[str, ...] = ()
    mends: tuple[tuple[str, str], ...] = ()

    @property
    def folder(self) -> Path:
        """Named by its content, so that other pins are another environment, and no folder of the user's is cleared."""
        recipe = repr((sorted(self.pins.split()), self.mends))
        return _root() / f"{self.name}-{hashlib.sha256(recipe.encode()).hexdigest()[:8]}"

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    @property
    def driver(self) -> Path:
        return Path(__file__).with_name("drivers") / f"run_{self.name}.py"

    @property
    def is_installed(self) -> bool:
        return (self.folder / _STAMP).is_file() and self.python.is_file()


def build(tool: Tool, base_python: str | Path | None, verify: Callable[[Tool], object]) -> None:
    """Makes the environment unless it is there. It counts as installed only once ``verify`` has returned."""
    from filelock import FileLock

    try:
        tool.folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(tool.folder.with_suffix(".lock")):
            if not tool.is_installed:
                (tool.folder / _STAMP).unlink(missing_ok=True)
                _fill(tool, os.path.expanduser(base_python or sys.executable))  # noqa: PTH111
                verify(tool)
                (tool.folder / _STAMP).touch()
    except OSError as error:
        raise InputError(
            f"Cannot install in {tool.folder}: {error.strerror}. Set {FOLDER_VARIABLE} to another folder."
        ) from error


def _root() -> Path:
    if given := os.environ.get(FOLDER_VARIABLE):
        return Path(given).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("treebench", appauthor=False) / "peers"


def _fill(tool: Tool, base_python: str) -> None:
    _step(
        [base_python, "-I", "-m", "venv", "--clear", tool.folder],
        f"Cannot make a virtual environment with {base_python}. Give another interpreter as python=PATH.",
    )
    wheels_only = ["--only-binary=:all:", *(f"--no-binary={name}" for name in tool.pure_sources)]
    _step(
        [tool.python, "-I", *_PIP_INSTALL, *wheels_only, *tool.pins.split()],
        f"pip could not install {tool.title}. Check the connection. If a package has no wheel for this Python, "
        "give the path of a Python 3.11 as python=PATH.",
    )
    for file in tool.folder.glob(f"**/site-packages/{tool.name}/**/*.py") if tool.mends else ():
        text = file.read_text(encoding="utf-8")
        for pattern, replacement in tool.mends:
            text = re.sub(pattern, replacement, text)
        file.write_text(text, encoding="utf-8")


def _step(words: list[str | Path], advice: str) -> None:
    try:
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise ConfigError(f"{advice} ({error.strerror})") from error
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="replace").strip()
        raise InputError(f"{advice}\n{said[-_QUOTED_CHARACTERS:]}")
