"""A leaderboard, or the matrix of a suite, as CSV, Markdown and LaTeX."""

import re
from pathlib import Path

import pandas as pd

from ....datasets.formats.atomic import write_text
from ..comparison.cells import data_words, leaderboard_cells, matrix_cells
from ..comparison.matrix import Matrix
from ..comparison.ranking import Ranking
from ..comparison.spreadsheets import guarded_csv

_FORMAT_VERSION = 2
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # A bracket or star at the start of a row would be read as an argument of the \\ before it.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "†": r"\dag{}",
        "≤": r"$\leq$",
    }
)


def write_exports(ranking: Ranking, title: str, folder: Path, name: str) -> None:
    first = ranking.runs[0]
    about: dict[str, object] = {
        "data": title,
        "protocol": first.protocol,
        "dataset_digest": first.dataset_digest,
    }
    about |= {"simulated": first.simulated, "verdict": ranking.verdict, "format_version": _FORMAT_VERSION}
    caption = " ".join([f"{title}: {data_words(ranking)}.", ranking.verdict, *ranking.notes])
    table = ranking.table.assign(ranked_by=ranking.metric, **about)
    _write(table, ranking.pairs.assign(**about), leaderboard_cells(ranking), caption, folder, name)


def write_matrix(matrix: Matrix, title: str, folder: Path, name: str) -> None:
    about = {
        "data": title,
        "simulated_sets": ", ".join(matrix.simulated),
        "left_out": ", ".join(matrix.left_out),
        "verdict": matrix.verdict,
        "format_version": _FORMAT_VERSION,
    }
    caption = " ".join([f"{title}: {matrix.data_words}.", matrix.verdict, *matrix.notes])
    table = matrix.table.assign(ranked_by=matrix.metric, **about)
    _write(table, matrix.pairs.assign(**about), matrix_cells(matrix), caption, folder, name)


def _write(
    table: pd.DataFrame,
    pairs: pd.DataFrame,
    columns: dict[str, list[str]],
    caption: str,
    folder: Path,
    name: str,
) -> None:
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    write_text(folder / f"{name}.csv", guarded_csv(table))
    write_text(folder / f"{name}.pairs.csv", guarded_csv(pairs))
    write_text(folder / f"{name}.md", _markdown(rows, caption))
    write_text(folder / f"{name}.tex", _latex(rows, caption))


def _markdown(rows: list[list[str]], caption: str) -> str:
    lines = ["| " + " | ".join(map(_markdown_text, row)) + " |" for row in rows]
    lines.insert(1, "|:--|" + "--:|" * (len(rows[0]) - 1))
    return "\n".join([*lines, "", _markdown_text(caption), ""])


def _markdown_text(text: str) -> str:
    return re.sub(
        r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", r"\\\g<0>", _one_line(text)
    )


def _latex(rows: list[list[str]], caption: str) -> str:
    heading, *body = (" & ".join(map(_latex_text, row)) + r" \\" for row in rows)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,graphicx}",
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{_latex_text(caption)}}}",
            r"\resizebox{\linewidth}{!}{%",
            rf"\begin{{tabular}}{{l{'r' * (len(rows[0]) - 1)}}}",
            r"\toprule",
            heading,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
            "",
        ]
    )


def _latex_text(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", _one_line(text).translate(_LATEX))


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)
