"""Tunes every method of a run with the same number of trials, on the same folds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ....datasets import ConfigError
from ...config.building import Named
from ...config.catalog import choices_hint
from ...config.configs import Config
from ...console import warn
from ...execution.evaluator import Evaluator
from ...execution.sets.selection import SetSelection
from ..tune.nested import choose_in_folds, require_folds
from ..tune.objective import Objective
from ..tune.scorer import Scorer, Setting
from ..tune.search import Search, quiet_optuna
from ..tune.space import checked_space, has_parameters, search_ranges
from .entrants import Entrant, Plan, fitted_on


def planned_tunings(
    entrants: Sequence[Entrant],
    selection: SetSelection,
    search: Mapping[str, Any],
    rebuild: Callable[[Named[Any], Setting], Named[Any]],
    *,
    trials: int,
    folds: int,
    seed: int,
) -> list[Callable[[Sequence[Evaluator]], Entrant]]:
    """One for each entrant that can be tuned, checked before any work is spent. ``search`` is by method name."""
    names = {entrant.method.name for entrant in entrants}
    if strangers := sorted(set(search) - names):
        raise ConfigError(
            f"Write search.METHOD.KEY, for a method of this run. {choices_hint(strangers[0], names)}"
        )
    require_folds(selection, folds, seed, learns=False)
    tunings: list[Callable[[Sequence[Evaluator]], Entrant]] = []
    for entrant in entrants:
        method = entrant.method
        ranges = search_ranges(method, search.get(method.name))
        if not ranges and has_parameters(method):
            warn(
                f"'{method.name}' has no search space, and stays untuned. Give search.{method.name}=FILE.yaml."
            )
        if not ranges or not _can_hold_out(entrant, selection, folds, seed):
            continue
        scorer = Scorer(
            selection=selection,
            evaluators=(),
            build=partial(rebuild, method),
            exposure=entrant.exposure,
            learns=entrant.cross_validated,
            train=None if entrant.cross_validated else fitted_on(entrant),
            folds=folds,
            seed=seed,
        )
        plan = Search(
            scorer=scorer,
            space=checked_space(ranges, method, scorer.build),
            objective=Objective.of(None, selection.joined.task.instance),
            sampler="random",  # all folds then try the same settings, so each runs once on a sample
            trials=trials,
            seed=seed,
        )
        tunings.append(partial(_tuned, entrant, ranges, plan))
    return tunings


def _can_hold_out(entrant: Entrant, selection: SetSelection, folds: int, seed: int) -> bool:
    try:
        require_folds(selection, folds, seed, learns=entrant.cross_validated)
    except ConfigError as error:
        if entrant.requested:
            raise
        warn(f"The baseline '{entrant.label}' learns, and stays untuned. {error}")
        return False
    return True


def _tuned(entrant: Entrant, ranges: Config, search: Search, evaluators: Sequence[Evaluator]) -> Entrant:
    """The entrant that answers for each sample with the parameters chosen without its group or site."""
    scorer = replace(search.scorer, evaluators=evaluators)
    search = replace(search, scorer=scorer)
    with quiet_optuna():
        search.prepare(entrant.label)
        chosen = [(split, dict(found.best.setting)) for split, found in choose_in_folds(search)]
    plans: list[Plan] = [[] for _ in scorer.selection.sets]
    for split, setting in chosen:
        for position, indices in scorer.selection.by_set(split.test).items():
            plans[position].append((scorer.build(setting), [scorer.fold(split.train, indices)]))
    return replace(
        entrant,
        label=f"{entrant.label} tuned",
        plans=plans,
        in_sweep=True,
        cross_validated=True,
        tuning={"trials": search.trials, "search": {entrant.method.name: ranges}},
        choices=[{"held_out": split.held_out, "parameters": setting} for split, setting in chosen],
    )
