"""Refuses a file that is too large, or smaller than its header claims, before its points are allocated."""

from pathlib import Path

from ..errors import InputError
from .records import ReadOptions

_SAMPLES, _SAMPLE_BYTES = 16, 1 << 14
# An estimate must pass the limit by this factor. Nearer to it, the file is read and counted.
_ESTIMATE_MARGIN = 1.1


def check_claim(path: Path, claimed: int, room: int) -> None:
    """``room`` is the most points that the file's bytes can hold."""
    if not 0 <= claimed <= room:
        raise InputError(
            f"{path} declares {claimed:,} points but has room for at most {max(room, 0):,}. Copy it again."
        )


def check_limit(path: Path, count: int, options: ReadOptions, *, estimated: bool = False) -> None:
    if count > options.max_points * (_ESTIMATE_MARGIN if estimated else 1):
        raise InputError(
            f"{path} holds {'about ' * estimated}{count:,} points, over the limit of {options.max_points:,}. "
            "Thin or tile it, or raise read.max_points if you have the memory."
        )


def check_line_limit(path: Path, options: ReadOptions) -> None:
    """Estimates the lines of a text file from its size and a few stretches spread over it."""
    size = path.stat().st_size
    if size <= _SAMPLES * _SAMPLE_BYTES:
        return
    lines = 0
    with path.open("rb") as file:
        for sample in range(_SAMPLES):
            file.seek(size * sample // _SAMPLES)
            stretch = file.read(_SAMPLE_BYTES).replace(b"\0", b"")  # UTF-16 pads with zeros
            lines += sum(bool(line.strip()) for line in stretch.splitlines()[1:])
    check_limit(path, lines * size // (_SAMPLES * _SAMPLE_BYTES), options, estimated=True)
