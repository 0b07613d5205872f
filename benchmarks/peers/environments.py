"""Gives each peer a virtual environment of its own, made from its pinned requirements."""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

REQUIREMENTS = Path(__file__).with_name("requirements")
# TLSeparation is Python 2 code. These restore what its dict methods meant there, and change nothing else.
_PYTHON_2_DICTS = {
    r"\.iteritems\(\)": ".items()",
    r"(= |asarray\()(\w+\.(?:keys|values)\(\))": r"\1list(\2)",
}


def python_of(peer: str, cache: Path) -> Path:
    """The environment's interpreter. The environment is made anew if its requirements have changed."""
    folder, requirements = cache / peer, REQUIREMENTS / f"{peer}.txt"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "installed.txt", f"{sys.version}\n{requirements.read_text()}"
    if stamp.exists() and stamp.read_text() == wanted:
        return python
    if folder.exists() and not (folder / "pyvenv.cfg").exists():
        sys.exit(f"{folder} is not a virtual environment. Move it, or set --cache.")
    print(f"Installing {peer} in {folder}", flush=True)
    venv.create(folder, clear=True, symlinks=os.name != "nt")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--python", str(python)]
    if subprocess.call([*pip, "install", "--quiet", "--no-compile", "--no-deps", "-r", str(requirements)]):
        sys.exit(f"Cannot install {requirements}. Its pins are for Python 3.11.")
    if peer == "tlseparation":
        _mend_python_2(packages_of(python) / peer)
    stamp.write_text(wanted)  # last, so that a broken install is made again
    return python


def packages_of(python: Path) -> Path:
    code = "import sysconfig; print(sysconfig.get_path('platlib'))"
    return Path(subprocess.check_output([python, "-c", code], text=True).strip())


def _mend_python_2(package: Path) -> None:
    for file in package.rglob("*.py"):
        text = file.read_text(encoding="utf-8")
        for pattern, replacement in _PYTHON_2_DICTS.items():
            text = re.sub(pattern, replacement, text)
        file.write_text(text, encoding="utf-8")
