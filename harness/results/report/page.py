"""Fills the HTML template."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib import resources
from typing import Any

import yaml
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from ....datasets import InputError
from ...console import warn
from ..comparison.cells import data_words, leaderboard_cells, matrix_cells, number, pair_cells, score_text
from ..comparison.matrix import Matrix
from ..comparison.ranking import Ranking
from ..comparison.selection import entry_key, marked
from ..exposure import SEEN
from ..run_folder import Run
from ..sample_views import load_view
from ..summary import COUNT, POOLED
from .charts import Chart, time_chart


def render_page(
    matrices: Mapping[str, Matrix],
    boards: Mapping[str, Ranking],
    runs: Sequence[Run],
    sweeps: list[Chart],
    tunings: list[Chart],
    left_out: list[str],
) -> str:
    """``matrices`` and ``boards`` are under their titles. ``runs`` include those that a later one replaced."""
    published = yaml.safe_load(_resource("published.yaml"))
    repeats: dict[str, list[Run]] = {}
    for run in sorted(runs, key=lambda run: run.started, reverse=True):
        repeats.setdefault(entry_key(run), []).append(run)
    sections = [
        {
            "title": title,
            "data": data_words(ranking),
            "ranking": ranking,
            "cells": leaderboard_cells(ranking),
            "pairs": pair_cells(ranking.pairs),
            "published": published.get(ranking.runs[0].task, []),
            "chart": time_chart(ranking),
            "methods": [
                {
                    "name": marked(run),
                    "run": run,
                    "samples": _sample_cells(run, ranking),
                    "views": _views(run, repeats.get(entry_key(run), [run])),
                }
                for run in ranking.runs
            ],
        }
        for title, ranking in boards.items()
    ]
    suites = [
        {"title": title, "matrix": matrix, "cells": matrix_cells(matrix), "pairs": pair_cells(matrix.pairs)}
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
        left_out=left_out,
        style=_resource("page.css"),
        script=_resource("page.js"),
        plotly=get_plotlyjs(),
    )


def _resource(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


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


def _views(run: Run, repeats: list[Run]) -> list[dict[str, Any]]:
    """A repeat as a baseline stores no views, so those of an earlier one with the same counts serve."""
    counts = run.samples.filter(like=COUNT)
    for repeat in repeats:
        paths = sorted(
            (repeat.folder / "views").glob("[0-9]*.json"), key=lambda p: (len(p.name.split("-")[0]), p)
        )
        if paths and repeat.samples.filter(like=COUNT).equals(counts):
            try:
                return [load_view(path) for path in paths]
            except InputError as error:
                warn(str(error))
    return []


def _without_nan(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _without_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_nan(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
