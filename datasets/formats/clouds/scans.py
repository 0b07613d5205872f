"""What several formats share: scans in one file, a header of text, and rows of numbers."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...arrays import Array, Floats
from ...errors import InputError, TreebenchWarning
from ..records import FilePoints
from ..tables.encodings import decoded, detect_encoding

SHORTEST_ROW_BYTES = 5
_FIRST_LINE_BYTES = 64
COLOURS = ("red", "green", "blue")
_FIELDS_OF_WIDTH = {3: (), 4: ("intensity",), 6: COLOURS, 7: ("intensity", *COLOURS)}


def joined_scans(path: Path, scans: Sequence[FilePoints]) -> FilePoints:
    """Of several scans, each point gets its ``scan_index``."""
    filled = {index: scan for index, scan in enumerate(scans) if len(scan.coordinates)}
    if len(filled) < 2:
        return next(iter(filled.values()), FilePoints(np.empty((0, 3))))
    names = dict.fromkeys(name for scan in filled.values() for name in scan.fields)
    shared = [name for name in names if all(name in scan.fields for scan in filled.values())]
    if lost := [name for name in names if name not in shared]:
        message = f"{path}: left out {', '.join(lost)}, which only some of its scans have."
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    fields = {name: np.concatenate([scan.fields[name] for scan in filled.values()]) for name in shared}
    fields["scan_index"] = np.repeat(
        np.array(list(filled), np.int32), [len(s.coordinates) for s in filled.values()]
    )
    return FilePoints(np.vstack([scan.coordinates for scan in filled.values()]), fields)


@contextmanager
def filled_lines(path: Path) -> Iterator[Iterator[str]]:
    with path.open("rb") as raw:
        encoding = detect_encoding(raw.read(4096))
    with path.open(encoding=encoding, errors="replace") as file:
        yield (line for line in file if not line.isspace())


def opened_by_lines(path: Path) -> BinaryIO:
    """A file whose header is text. If an editor has saved it as UTF-16 or with old Mac line ends, that is undone."""
    with path.open("rb") as file:
        start = file.read(_FIRST_LINE_BYTES)
    if detect_encoding(start).startswith(("utf-16", "utf-32")) or (b"\r" in start and b"\n" not in start):
        return io.BytesIO(decoded(path.read_bytes()).replace("\r", "\n").encode())
    return path.open("rb")


def remaining_lines(file: BinaryIO) -> Iterator[str]:
    """Programs built with Visual C++ write NaN as ``-nan(ind)``."""
    return (line.decode("latin-1").replace("(ind)", "") for line in file if not line.isspace())


def number_rows(path: Path, lines: Iterable[str], count: int) -> Floats:
    lines = iter(lines)
    first = next(lines, None)  # NumPy would warn of no rows
    rows = np.empty((0, 3)) if first is None else np.loadtxt(chain([first], lines), ndmin=2, comments=None)
    if len(rows) != count:
        raise InputError(f"{path} has {len(rows):,} rows where it declares {count:,}. Copy it again.")
    return rows


def points_of_rows(rows: Floats) -> FilePoints:
    width = rows.shape[1]
    if width < 3:
        raise ValueError("its rows lack x, y and z")
    names = _FIELDS_OF_WIDTH.get(width, [f"column_{number}" for number in range(4, width + 1)])
    fields: dict[str, Array] = {name: rows[:, column].copy() for column, name in enumerate(names, start=3)}
    if "red" in fields:
        colours = rows[:, -3:]
        if ((colours >= 0) & (colours <= 255) & (colours % 1 == 0)).all():
            fields |= {
                name: fields[name].astype(np.uint16) * 257 for name in COLOURS
            }  # 16 bits, as LAS has them
    return FilePoints(rows[:, :3], fields)
