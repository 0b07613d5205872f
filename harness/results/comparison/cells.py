"""A ranking as rows of text, the same in the terminal, the report and its exports."""

import math

from .ranking import Ranking
from .selection import marked


def number(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)


def score_text(metric: str, value: float, sign: str = "") -> str:
    return number(value, sign + (".4f" if metric.endswith("_m") else ".3f"))


def p_text(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, ".3f")


def leaderboard_cells(ranking: Ranking) -> dict[str, list[str]]:
    """Each column under its heading. An interval or a test that no row has gets no column."""
    table, metric = ranking.table, ranking.metric
    columns = {"method": [marked(run) for run in ranking.runs]}
    for name in dict.fromkeys((metric, *ranking.scores)):
        columns[name] = [score_text(name, value) for value in table[name]]
        if name == metric and table["ci_low"].notna().any():
            columns["95% interval"] = [
                "-" if math.isnan(low) else f"{score_text(name, low)} to {score_text(name, high)}"
                for low, high in zip(table["ci_low"], table["ci_high"], strict=True)
            ]
        if name == metric and table["p_vs_first"].notna().any():
            columns["p vs first"] = [p_text(p) for p in table["p_vs_first"]]
    if metric != "time_s":
        columns["s per sample"] = [number(value, ".2f") for value in table["time_s"]]
    columns["peak MB"] = [number(value, ".0f") for value in table["peak_memory_mb"]]
    columns["failed"] = [str(count) for count in table["failed"]]
    return columns


def pair_cells(ranking: Ranking) -> dict[str, list[str]]:
    pairs = ranking.pairs
    return {
        **{name: pairs[name].tolist() for name in ("method", "other", "metric")},
        "difference": [score_text(row.metric, row.difference, "+") for row in pairs.itertuples()],
        "p": [p_text(p) for p in pairs["p"]],
        "p, corrected": [p_text(p) for p in pairs["p_holm"]],
    }


def data_words(ranking: Ranking) -> str:
    first = ranking.runs[0]
    count, kind = len(first.samples), "simulated" if first.simulated else "real"
    return f"{count} {kind} sample{'s' * (count != 1)}, {first.protocol}"
