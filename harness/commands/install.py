"""Installs an outside tool in an environment of its own."""

import pkgutil
import sys
from pathlib import Path

from ...datasets import ConfigError
from ..config.catalog import choices_hint, config_names, shipped_config
from ..execution import peers
from ..execution.peers.environment import Tool, build
from ..execution.peers.process import ToolProcess


def install(method: str, *, python: str | Path | None = None) -> Path:
    """Prints the licence of the method's tool, installs it with pip unless it is there, and returns its interpreter.

    The environment goes under ``$TREEBENCH_PEERS``, or else into the user's cache. It serves every method of its tool.

    Args:
        python: The interpreter to build on, if the tool has no wheels for the one that runs treebench.
    """
    tool = _tool_of(method)
    lines = (f"Licence: {tool.licence}", f"Source: {tool.address}", f"Folder: {tool.folder}")
    print(tool.title, *lines, sep="\n  ", file=sys.stderr, flush=True)
    if not tool.is_installed:
        print(f"Installing {len(tool.pins.split())} packages with pip...", file=sys.stderr, flush=True)
        build(tool, python, verify=lambda built: ToolProcess(built).close())
    return tool.python


def peer_names() -> list[str]:
    """The shipped methods that need an install."""
    prefix = f"{peers.__name__}."
    return [n for n in config_names("method") if shipped_config("method", n)["_target_"].startswith(prefix)]


def _tool_of(method: str) -> Tool:
    names = peer_names()
    if method not in names:
        fault = "needs no install" if method in config_names("method") else "is not a shipped method"
        raise ConfigError(f"'{method}' {fault}. {choices_hint(str(method), names)}")
    tool: Tool = pkgutil.resolve_name(shipped_config("method", method)["_target_"]).tool
    return tool
