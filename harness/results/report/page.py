"""Fills the HTML template."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib import resources
from typing import Any

import yaml
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from ..comparison.cells import (
    data_words,
    leaderboard_cells,
    matrix_cells,
    number,
    pair_cells,
    score_text,
    without_empty,
)
from ..comparison.matrix import Matrix
from ..comparison.ranking import Ranking
from ..comparison.selection import entry_key, marked
from ..exposure import SEEN
from ..run_folder import Run
from ..summary import POOLED
from .cards import Card
from .charts import Chart, sample_grid, time_chart
from .views import views_by_sample


def render_page(
    matrices: Mapping[str, Matrix],
    boards: Mapping[str, Ranking],
    runs: Sequence[Run],
    sweeps: list[Chart],
    tunings: list[Card],
    trainings: list[Card],
    left_out: list[str],
) -> str:
    """``matrices`` and ``boards`` are under their titles. ``runs`` include those that a later one replaced."""
    published = yaml.safe_load(_resource("published.yaml"))
    repeats: dict[str, list[Run]] = {}
    for run in sorted(runs, key=lambda run: run.started, reverse=True):
        repeats.setdefault(entry_key(run), []).append(run)
    sections = [
        _section(ranking, repeats) | {"title": title, "published": published.get(ranking.runs[0].task, [])}
        for title, ranking in boards.items()
    ]
    suites = [
        {
            "title": title,
            "matrix": matrix,
            "cells": matrix_cells(matrix),
            "pairs": pair_cells(matrix.pairs, matrix.can_differ),
        }
        for title, matrix in matrices.items()
    ]
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["plain"] = lambda chart: _without_nan(asdict(chart))
    return environment.from_string(_resource("page.html")).render(
        suites=suites,
        sections=sections,
        sweeps=sweeps,
        tunings=tunings,
        trainings=trainings,
        left_out=left_out,
        style=_resource("page.css"),
        script=_resource("page.js") + _resource("viewer.js"),
        plotly=get_plotlyjs(),
    )


def _resource(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _section(ranking: Ranking, repeats: Mapping[str, list[Run]]) -> dict[str, Any]:
    views, worst = views_by_sample(
        [(marked(run), run, repeats.get(entry_key(run), [run])) for run in ranking.runs]
    )
    return {
        "data": data_words(ranking),
        "ranking": ranking,
        "cells": leaderboard_cells(ranking),
        "pairs": pair_cells(ranking.pairs, ranking.can_differ),
        "chart": time_chart(ranking),
        "grid": sample_grid(ranking),
        "views": views,
        "methods": [
            {
                "name": marked(run),
                "run": run,
                "samples": without_empty(_sample_cells(run, ranking)),
                "worst": own,
            }
            for run, own in zip(ranking.runs, worst, strict=True)
        ],
    }


def _sample_cells(run: Run, ranking: Ranking) -> dict[str, list[str]]:
    table = run.samples
    metrics = [name.removeprefix(POOLED) for name in ranking.scores]
    marks = table["seen_in_training"].map({True: " (fitted on)", False: ""})
    marks = marks.mask(table[SEEN] & ~table["seen_in_training"], " (developed on)")
    return {
        "sample": (table["sample"] + marks).tolist(),
        "group": table["group"].tolist(),
        **{name: [score_text(name, value) for value in table[name]] for name in metrics if name in table},
        "points": [number(value, ".0f") for value in table["points"]],
        "seconds": [number(value, ".2f") for value in table["time_s"]],
        **({"error": table["error"].tolist()} if table["failed"].any() else {}),
    }


def _without_nan(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _without_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_nan(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
