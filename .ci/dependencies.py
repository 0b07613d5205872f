"""Checks what pyproject.toml says of the dependencies. Run it by `make wheels` or `make lowest`, which supply uv.

wheels          resolves the default install for each desktop, and names whatever would need a compiler
lowest FOLDER   builds an environment there, with each direct dependency at its lower bound
"""

import itertools
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
)
# The newest rasterio has no wheel for macOS 14, where the --prefer-binary of constraints.txt takes an older one.
OLDEST_MACOS = "15.0"
# Published only as source, but all Python.
ONLY_WHEELS = ("--only-binary", ":all:", "--no-binary", "antlr4-python3-runtime")
UV_VARIABLE_OF_PIP_KEY = {
    "index-url": "UV_DEFAULT_INDEX",
    "find-links": "UV_FIND_LINKS",
    "cert": "SSL_CERT_FILE",
}


def follow_pip() -> None:
    """uv does not read pip's settings, and should use the same index."""
    for key, variable in UV_VARIABLE_OF_PIP_KEY.items():
        command = [sys.executable, "-m", "pip", "config", "get", f"global.{key}"]
        configured = subprocess.run(command, capture_output=True, text=True).stdout
        if values := os.environ.get(f"PIP_{key.upper().replace('-', '_')}", configured).split():
            os.environ.setdefault(variable, ",".join(values))


def uv(*words: str | Path) -> str:
    command = [sys.executable, "-m", "uv", "--quiet", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True, cwd=CHECKOUT).stdout


def want_of_wheels(lock: Path, platform: str, python: str) -> str:
    """uv's complaint, if any."""
    target = ["--python-platform", platform, "--python-version", python, "--target", lock.parent / "packages"]
    try:
        uv("pip", "sync", "--dry-run", "--python", sys.executable, *target, *ONLY_WHEELS, lock)
    except subprocess.CalledProcessError as error:
        return error.stderr
    return ""


def check_wheels() -> None:
    """Locks the newest releases first: pip takes those even if it must compile them."""
    os.environ["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS
    os.environ.pop("UV_FIND_LINKS", None)  # others do not have this computer's own wheels
    complete = True
    with tempfile.TemporaryDirectory() as folder:
        lock = Path(folder, "pylock.toml")
        wanted = ["pyproject.toml", "--constraints", "constraints.txt"]
        uv("pip", "compile", *wanted, "--universal", "--python-version", PYTHONS[0], "--output-file", lock)
        for platform, python in itertools.product(PLATFORMS, PYTHONS):
            complaint = want_of_wheels(lock, platform, python)
            print(platform, python, complaint or "ok", flush=True)
            complete &= not complaint
    sys.exit(not complete)


def build_lowest(folder: Path) -> None:
    """Pins each bound, since a resolver would quietly pass over one that cannot be installed."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        each for name, extra in project["optional-dependencies"].items() if name != "dev" for each in extra
    ]
    pins = [re.sub(r">=([\w.]+).*", r"==\1", each) for each in [*project["dependencies"], *extras]]
    if unbounded := [pin for pin in pins if "==" not in pin]:
        sys.exit(f"Give a lower bound to {', '.join(unbounded)}.")
    uv("venv", "--allow-existing", "--python", PYTHONS[0], folder)
    uv("pip", "install", "--python", folder, *ONLY_WHEELS, *pins, "pytest", "playwright")
    uv("pip", "install", "--python", folder, "--no-deps", "--editable", ".")
    print(*pins)


if __name__ == "__main__":
    follow_pip()
    try:
        match sys.argv[1:]:
            case ["wheels"]:
                check_wheels()
            case ["lowest", folder]:
                build_lowest(Path(folder).absolute())
            case _:
                sys.exit(__doc__)
    except subprocess.CalledProcessError as error:
        sys.exit(error.stderr)
