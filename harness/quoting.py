"""Writes settings so that they can be pasted into a shell."""

import os
import re
import shlex

_PLAIN = re.compile(r"[\w@+=:./-]+")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`\\"!]')  # of a POSIX shell


def as_typed(key: str, value: object, *, windows: bool = os.name == "nt") -> str:
    """``key=value``, in double quotes if it needs any: cmd.exe, PowerShell and POSIX shells all take those."""
    text = str(value)
    if _PLAIN.fullmatch(text.replace("\\", "/") if windows else text):
        return f"{key}={text}"
    if windows:
        # Backslashes are plain there, except before a quote.
        text = re.sub(r'(\\*)("|\Z)', lambda match: match[1] * 2 + (match[2] and r"\""), text)
    elif _LIVE_IN_DOUBLE_QUOTES.search(text):
        return f"{key}={shlex.quote(text)}"
    return f'{key}="{text}"'
