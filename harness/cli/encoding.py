"""Lets the command print any text, also where the output is not UTF-8, as on a Windows pipe."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_HANDLER = "treebench.spelled_out"
_ASCII_OF_SIGN = {
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "±": "+/-",
    "→": "->",
    "…": "...",
    "²": "2",
    "³": "3",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "-",
}


@contextmanager
def any_text_printable() -> Iterator[None]:
    """What the encoding lacks is spelled out in ASCII if it is a sign, and otherwise escaped."""
    codecs.register_error(_HANDLER, _spelled_out)
    streams = {each: each.errors for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)}
    for stream in streams:
        stream.reconfigure(errors=_HANDLER)
    try:
        yield
    finally:
        for stream, errors in streams.items():
            stream.reconfigure(errors=errors)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(str.maketrans(_ASCII_OF_SIGN))
    return lacking.encode("ascii", "backslashreplace").decode(), error.end
