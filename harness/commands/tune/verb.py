"""`treebench tune`: searches a method's parameters, and scores the search on held-out groups or sites."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field, NonNegativeInt, PositiveInt

from ....datasets import ConfigError, InputError
from ....datasets.formats.atomic import writable_folder
from ....datasets.parameters import Parameters
from ....datasets.samples.dataset import digest_of
from ....datasets.samples.transforms import Transform
from ....methods.contract import is_fitted, learns
from ...config.building import Choice, DatasetChoice, Named, as_settings, build_method
from ...config.configs import Config, plain
from ...config.suites import SuiteChoice
from ...config.tracking import Tracking, store_uri
from ...console import warn
from ...execution.labelled_data import LabelledData
from ...execution.provenance import versions
from ...execution.sets.loading import require_usable_sets, select_sets, warn_of_one_site
from ...execution.sets.selection import SetSelection
from ...execution.settings import build_cache, build_executor
from ...results.exposure import KEY, SEEN, TUNED_SUFFIX, Exposure, exposure_of
from ...results.run_folder import file_name
from ...results.tracking.tracker import TrackedRun, Tracker
from ...results.tuning_folder import Tuning, save_tuning
from .nested import held_out_estimate, require_folds
from .objective import Objective
from .scorer import Scorer, Setting
from .search import Sampler, Search, Trial, importance, quiet_optuna
from .space import checked_space, search_config
from .variants import with_parameters


@dataclass(frozen=True, kw_only=True)
class TuneSettings(Parameters):
    trials: PositiveInt
    metric: str | None
    sampler: Sampler
    seed: NonNegativeInt
    device: str
    folds: Annotated[int, Field(ge=2)]
    keep_fields: tuple[str, ...]


def tune(
    *,
    dataset: DatasetChoice | None = None,
    suite: SuiteChoice | None = None,
    method: Choice | None = None,
    task: Choice | None = None,
    trials: int = 50,
    metric: str | None = None,
    sampler: Sampler = "random",
    search: str | Path | Mapping[str, Any] | None = None,
    data_root: str | Path | None = None,
    output: str | Path = "results",
    seed: int = 0,
    device: str = "auto",
    folds: int = 5,
    keep_fields: Sequence[str] = (),
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    tracking: Tracking | Mapping[str, Any] | None = None,
    executor: Choice | None = None,
    cache: Mapping[str, Any] | None = None,
) -> Tuning:
    """Chooses a method's parameters on all groups, and estimates their worth by nested folds.

    With ``suite`` in place of ``dataset``, each fold leaves out one site.
    ``method`` is a name, a YAML file, a class path or a config. The arguments are the keys of ``treebench tune``.
    """
    settings = TuneSettings(
        trials=trials,
        metric=metric,
        sampler=sampler,
        seed=seed,
        device=device,
        folds=folds,
        keep_fields=keep_fields,  # type: ignore[arg-type]
    )
    if not isinstance(method, str | Path | Mapping | None):
        raise ConfigError("tune builds the method anew for each trial. Give its name, class path or config.")
    workers, memory = build_executor(executor), build_cache(cache, output)
    selection = select_sets(
        dataset,
        suite,
        task,
        data_root,
        read=read,
        transforms=transforms,
        keep_fields=settings.keep_fields,
        seed=settings.seed,
        cache=memory,
    )
    data = selection.joined
    tracking = as_settings(Tracking, tracking, "tracking")
    store = store_uri(tracking, Path(output).expanduser())
    build = partial(
        build_method, task=data.task.name, seed=settings.seed, device=settings.device, store=store
    )
    untuned = build(method)

    def variant(setting: Setting) -> Named[Any]:
        return build(with_parameters(untuned.config, setting))

    ranges = search_config(untuned, search)
    space = checked_space(ranges, untuned, variant)
    objective = Objective.of(settings.metric, data.task.instance)
    is_learner = learns(untuned.instance) and not is_fitted(untuned.instance)
    require_folds(selection, settings.folds, settings.seed, learns=is_learner)
    require_usable_sets(selection)
    warn_of_one_site(selection)

    config = {"method": untuned.config, **data.config, **plain(settings), "search": ranges}
    folder = writable_folder(output)
    tracker = Tracker(tracking, folder, data.task.name)
    with quiet_optuna(), selection.evaluators(workers, memory) as evaluators:
        scorer = Scorer(
            selection=selection,
            evaluators=evaluators,
            build=variant,
            exposure=exposure_of(untuned, refitted=is_learner),
            learns=is_learner,
            folds=settings.folds,
            seed=settings.seed,
        )
        plan = Search(
            scorer=scorer,
            space=space,
            objective=objective,
            sampler=settings.sampler,
            trials=settings.trials,
            seed=settings.seed,
        )
        return _tune_on_record(plan, config, tracker, folder)


def _tune_on_record(search: Search, config: Config, tracker: Tracker, output: Path) -> Tuning:
    selection = search.scorer.selection
    data, method, metric = selection.joined, config["method"]["name"], search.objective.metric
    name = f"{method} on {data.name}{data.simulated_mark}"
    with tracker.started(f"tuning {name}", config) as tracked:
        if selection.is_suite:
            search.prepare(method)
        found = search.on("all groups", selection.everything, partial(_logged, tracker, tracked, data))
        if not math.isfinite(found.best.value) or found.best.failed == len(data.dataset):
            why = found.best.error or "The references may not hold what it measures: choose another metric."
            raise InputError(f"No trial of {name} has a value of {metric}. {why}")
        estimate = held_out_estimate(search)
        if estimate.summary["tuned.seen_in_training"]:
            warn(
                f"'{method}' was fitted or tuned on these groups before, so they are not held out. Do not cite it."
            )
        elif count := int(estimate.summary[f"tuned.{SEEN}"]):
            warn(
                f"'{method}' was developed on {count} of these samples, so both of its scores are optimistic."
            )
        tuning = Tuning(
            name=name,
            task=data.task.name,
            dataset=data.name,
            method=method,
            metric=metric,
            direction=search.objective.direction,
            simulated=data.dataset.simulated,
            protocol=estimate.protocol,
            dataset_digest=data.digest,
            config=config,
            versions=versions(),
            summary=estimate.summary,
            folds=estimate.folds,
            best=_best_config(search.scorer.build(found.best.setting), selection, config),
            importance=importance(found.study),
            trials=_trial_table(found.trials),
            samples=estimate.samples,
            folder=output
            / "tunings"
            / f"{file_name(f'{data.name}-{method}')}-{digest_of(config, data.digest)[:8]}",
        )
        save_tuning(tuning, [found.study, *estimate.studies])
        shares = {f"importance.{key}": share for key, share in tuning.importance.items()}
        tags = {
            key: getattr(tuning, key) for key in ("task", "dataset", "method", "protocol", "dataset_digest")
        }
        tracked.finish(
            tuning.folder, tuning.summary | shares, tags | {"role": "tuning"}, simulated=tuning.simulated
        )
    return tuning


@contextmanager
def _logged(tracker: Tracker, parent: TrackedRun, data: LabelledData, trial: Trial) -> Iterator[None]:
    with tracker.started(f"trial {trial.number}", {"method": trial.setting}, parent=parent) as tracked:
        yield
        tags = {
            "role": "trial",
            "dataset": data.name,
            "dataset_digest": data.digest,
            **({"error": trial.error[:500]} if trial.error else {}),
        }
        tracked.finish(None, trial.summary, tags, simulated=data.dataset.simulated)


def _best_config(best: Named[Any], selection: SetSelection, config: Config) -> Config:
    """Leaves the seed and the device to the command that uses it, unless the method had its own."""
    own = {k: v for k, v in best.config.items() if k not in ("seed", "device") or v != config[k]}
    # `tuned_on` does not name the set, and so would confuse the groups of a suite.
    tuned_on = {*own.get("tuned_on", ()), *(() if selection.is_suite else selection.joined.dataset.groups)}
    return {
        **own,
        "name": best.name.removesuffix(TUNED_SUFFIX) + TUNED_SUFFIX,
        "tasks": [selection.joined.task.name],
        "tuned_on": sorted(tuned_on),
        KEY: Exposure.of(own.get(KEY), *(each.as_developed_on for each in selection.sets)).declaration,
    }


def _trial_table(trials: Sequence[Trial]) -> pd.DataFrame:
    rows = [
        {
            "number": trial.number,
            "value": trial.value,
            **{f"param_{name}": value for name, value in trial.setting.items()},
            "failed": trial.summary.get("failed"),
            "time_s": trial.summary.get("time_s"),
            "error": trial.error,
        }
        for trial in trials
    ]
    return pd.DataFrame(rows)
