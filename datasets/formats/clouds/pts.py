"""Reads Leica's PTS: for each scan a count, then rows of x y z [intensity] [r g b]."""

from itertools import chain, islice
from pathlib import Path

from ...errors import InputError
from ..limits import check_claim, check_limit, check_line_limit
from ..records import FilePoints, ReadOptions
from .scans import SHORTEST_ROW_BYTES, filled_lines, joined_scans, number_rows, points_of_rows
from .text import read_text


def read_pts(path: Path, options: ReadOptions) -> FilePoints:
    check_line_limit(path, options)
    scans: list[FilePoints] = []
    total = 0
    with filled_lines(path) as lines:
        first = next(lines, "0")
        if options.columns or not first.strip().isdecimal():  # other tools give plain text this suffix
            return read_text(path, options)
        for line in chain([first], lines):
            if not line.strip().isdecimal():
                raise InputError(
                    f"{path} has more rows than the {total:,} that it declares. Mend its count line."
                )
            total += (count := int(line))
            check_claim(path, total, path.stat().st_size // SHORTEST_ROW_BYTES)
            check_limit(path, total, options)
            scans.append(points_of_rows(number_rows(path, islice(lines, count), count)))
    return joined_scans(path, scans)
