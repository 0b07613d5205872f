"""Reads Leica's PTX: for each scan its grid, its pose, then a row for every cell of the grid."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from ..limits import check_claim, check_limit, check_line_limit
from ..records import FilePoints, ReadOptions
from .scans import SHORTEST_ROW_BYTES, filled_lines, joined_scans, number_rows, points_of_rows


def read_ptx(path: Path, options: ReadOptions) -> FilePoints:
    check_line_limit(path, options)
    scans = []
    total = 0
    with filled_lines(path) as lines:
        for columns in lines:
            total += (count := int(columns) * int(next(lines, "")))
            check_claim(path, total, path.stat().st_size // SHORTEST_ROW_BYTES)
            check_limit(path, total, options)
            number_rows(
                path, islice(lines, 4), 4
            )  # the scanner's position and axes, which the matrix repeats
            matrix = number_rows(path, islice(lines, 4), 4)
            rows = number_rows(path, _full_rows(islice(lines, count)), count)
            rows = rows[rows[:, :3].any(axis=1)]  # 0 0 0 is a pulse without a return
            rows[:, :3] = rows[:, :3] @ matrix[:3, :3] + matrix[3, :3]
            scans.append(points_of_rows(rows))
    return joined_scans(path, scans)


def _full_rows(lines: Iterator[str]) -> Iterator[str]:
    """Some scanners write no colour in an empty cell. Those cells get the width of the first return."""
    empty = 0
    for first in lines:
        if not _is_empty(first.split()):
            width = len(first.split())
            blank = "0 " * width
            rest = (
                blank if len(words := line.split()) != width and _is_empty(words) else line for line in lines
            )
            return chain((blank for _ in range(empty)), [first], rest)
        empty += 1
    return ("0 0 0" for _ in range(empty))


def _is_empty(words: list[str]) -> bool:
    return len(words) >= 3 and not any(map(float, words[:3]))
