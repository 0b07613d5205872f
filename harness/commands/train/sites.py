"""Validates a training on a suite: each site is scored by a fit on the others."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from ....datasets.formats.atomic import write_text
from ...config.building import Named
from ...console import warn
from ...execution.cache import Cache
from ...execution.sets.loading import warn_of_one_site
from ...execution.sets.selection import SetSelection
from ...execution.workers.executors import Serial
from ...results.comparison.spreadsheets import guarded_csv
from ...results.exposure import SEEN, exposure_of
from ..tune.scorer import Scorer

HELD_OUT = "held_out."


def validate_by_site(
    learner: Named[Any], selection: SetSelection, folds: int, seed: int, cache: Cache
) -> tuple[dict[str, float], pd.DataFrame | None]:
    """The task's figures as means over sites, its main one for each set, and the scores of every sample."""
    if len(set(selection.joined.dataset.groups)) < 2:
        warn(
            f"'{selection.name}' has one group here, so the model cannot be validated. Add sets to get its scores."
        )
        return {}, None
    warn_of_one_site(selection)
    with selection.evaluators(Serial(), cache) as evaluators:
        scorer = Scorer(
            selection=selection,
            evaluators=evaluators,
            build=lambda _: learner,
            exposure=exposure_of(learner, refitted=True),
            learns=True,
            folds=folds,
            seed=seed,
        )
        outcomes = scorer.within({}, selection.everything)
    headline, overall = selection.joined.task.instance.headline, scorer.summary(outcomes)
    summary = {"sites": float(len({each.site for each in selection.sets}))}
    summary |= {HELD_OUT + name: overall.get(name, math.nan) for name in (*headline, "failed", SEEN)}
    tables = []
    for position, own in outcomes.items():
        name = selection.sets[position].data.name
        summary[f"{HELD_OUT}{name}.{headline[0]}"] = scorer.set_summary(position, own).get(
            headline[0], math.nan
        )
        tables.append(scorer.table(position, own))
        tables[-1].insert(0, "dataset", name)
    samples = pd.concat(tables, ignore_index=True)
    if len(errors := samples["error"][samples["failed"]]):
        warn(f"{len(errors)} held-out samples failed, and score as all wrong. The first: {errors.iloc[0]}")
    if overall[SEEN]:
        warn(
            f"'{learner.name}' was developed on {overall[SEEN]:.0f} of the held-out samples, which flatters it."
        )
    return summary, samples


def save_held_out(samples: pd.DataFrame | None, folder: Path) -> None:
    if samples is not None:
        write_text(folder / "held_out.csv", guarded_csv(samples))
