"""A ranking as rows of text, the same in the terminal, the report and its exports."""

import math

import pandas as pd

from ..exposure import seen_samples
from .matrix import SEEN_MARK, Matrix
from .ranking import Ranking
from .selection import marked


def number(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)


def score_text(metric: str, value: float, sign: str = "") -> str:
    return number(value, sign + (".4f" if metric.endswith("_m") else ".3f"))


def p_text(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, ".3f")


def setting_text(value: object) -> str:
    return format(value, ".4g") if isinstance(value, float) else str(value)


def without_empty(columns: dict[str, list[str]], keep: str = "") -> dict[str, list[str]]:
    """Leaves out the columns that hold nothing but dashes and blanks, except the first and ``keep``."""
    return {
        name: cells
        for place, (name, cells) in enumerate(columns.items())
        if not place or name == keep or any(cell not in ("", "-") for cell in cells)
    }


def leaderboard_cells(ranking: Ranking) -> dict[str, list[str]]:
    """Each column under its heading. A test that could not succeed has none."""
    table, metric = ranking.table, ranking.metric
    columns = {"method": [marked(run) for run in ranking.runs]}
    for name in dict.fromkeys((metric, *ranking.scores)):
        columns[name] = [score_text(name, value) for value in table[name]]
        if name == metric:
            columns["95% interval"] = [
                "-" if math.isnan(low) else f"{score_text(name, low)} to {score_text(name, high)}"
                for low, high in zip(table["ci_low"], table["ci_high"], strict=True)
            ]
            columns["untuned"] = [score_text(name, value) for value in table["untuned"]]
        if (
            name == metric
            and table["unseen_groups"].any()
            and any(seen_samples(r).any() for r in ranking.runs)
        ):
            columns["unseen groups"] = [score_text(name, value) for value in table["unseen_score"]]
        if name == metric and ranking.can_differ:
            columns["p vs first"] = [p_text(p) for p in table["p_vs_first"]]
    if metric != "time_s":
        columns["s per sample"] = [number(value, ".2f") for value in table["time_s"]]
    columns["peak MB"] = [number(value, ".0f") for value in table["peak_memory_mb"]]
    columns["failed"] = [str(count) for count in table["failed"]]
    return without_empty(columns, keep=metric)


def matrix_cells(matrix: Matrix) -> dict[str, list[str]]:
    """A tuned method's untuned scores are in the row below it."""
    summary, metric, marks = matrix.summary, matrix.metric, matrix.marks
    ranked = summary["mean_rank"].notna()
    names = summary["method"] + summary["is_baseline"].map({True: " (baseline)", False: ""})
    columns = {"method": names.where(ranked, "  untuned").tolist()}
    for name in matrix.scores:
        heading = f"{name} (simulated)" if name in matrix.simulated else name
        columns[heading] = [
            score_text(metric, value) + mark
            for value, mark in zip(matrix.scores[name], marks[name], strict=True)
        ]
    stars = [SEEN_MARK * bool(names) for names in summary["seen_sets"]]
    columns["mean"] = [score_text(metric, v) + star for v, star in zip(summary["mean"], stars, strict=True)]
    columns["mean rank"] = [
        "" if math.isnan(v) else f"{v:.2f}{star}" for v, star in zip(summary["mean_rank"], stars, strict=True)
    ]
    columns["worst"] = [score_text(metric, v) + star for v, star in zip(summary["worst"], stars, strict=True)]
    any_met, sites = (summary["met_sites"] != "").any(), list(matrix.sites.values())
    # Where a site has several sets, the verdict's order may not be that of the rows.
    if summary["unseen_score"].notna().any() and (any_met or len(set(sites)) < len(sites)):
        texts = pd.Series([score_text(metric, value) for value in summary["unseen_score"]])
        columns["unseen sites" if any_met else "mean of sites"] = texts.where(ranked, "").tolist()
    if matrix.can_differ:
        columns["p vs first"] = summary["p_vs_first"].map(p_text).where(ranked, "").tolist()
    columns["failed"] = [str(count) for count in summary["failed"]]
    return without_empty(columns, keep="mean")


def pair_cells(pairs: pd.DataFrame, can_differ: bool) -> dict[str, list[str]]:
    """A p that could not have reached the level says nothing, and would read as "no difference"."""
    return {
        **{name: pairs[name].tolist() for name in ("method", "other", "metric")},
        "difference": [score_text(row.metric, row.difference, "+") for row in pairs.itertuples()],
        "p": [p_text(p) if can_differ else "-" for p in pairs["p"]],
        "p, corrected": [p_text(p) if can_differ else "-" for p in pairs["p_holm"]],
    }


def data_words(ranking: Ranking) -> str:
    first = ranking.runs[0]
    count, kind = len(first.samples), "simulated" if first.simulated else "real"
    return f"{count} {kind} sample{'s' * (count != 1)}, {first.protocol}"
