"""`treebench tune`: searches a method's parameters, and scores the search on held-out groups."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field, NonNegativeInt, PositiveInt

from ....datasets import ConfigError, Dataset, InputError
from ....datasets.formats.atomic import writable_folder
from ....datasets.parameters import Parameters
from ....datasets.samples.dataset import digest_of
from ....datasets.samples.transforms import Transform
from ...config.building import Choice, Named, as_settings, build_method
from ...config.configs import Config, plain
from ...config.tracking import Tracking, store_uri
from ...console import warn
from ...core.blinding import Blinding
from ...core.fitting import learns
from ...execution.evaluator import Evaluator
from ...execution.labelled_data import LabelledData, labelled_data
from ...execution.provenance import versions
from ...execution.settings import build_cache, build_executor
from ...results.run_folder import file_name
from ...results.tracking.tracker import TrackedRun, Tracker
from ...results.tuning_folder import Tuning, save_tuning
from ..run.verb import require_a_usable_sample
from .nested import held_out_estimate
from .objective import Objective
from .scorer import Scorer, Setting
from .search import Sampler, Search, Trial, importance, quiet_optuna
from .space import TUNED_SUFFIX, build_space, extremes, search_config, with_parameters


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
    dataset: Choice | Dataset,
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
    data = labelled_data(
        dataset, task, data_root, read=read, transforms=transforms, seed=settings.seed, cache=memory
    )
    tracking = as_settings(Tracking, tracking, "tracking")
    store = store_uri(tracking, Path(output).expanduser())
    build = partial(
        build_method, task=data.task.name, seed=settings.seed, device=settings.device, store=store
    )
    untuned = build(method)

    def variant(setting: Setting) -> Named[Any]:
        return build(with_parameters(untuned.config, setting))

    ranges = search_config(untuned, search)
    space = build_space(ranges, untuned)
    for name, distribution in space.items():
        for value in extremes(distribution):
            variant({name: value})  # a wrong range is bad usage, not a failure of some trials
    objective = Objective.of(settings.metric, data.task.instance)
    is_learner = learns(untuned.instance) and not getattr(untuned.instance, "is_fitted", False)
    _require_enough_groups(data, settings.folds, is_learner)
    blinding = Blinding(data.task.instance, settings.keep_fields, settings.seed)
    require_a_usable_sample(data, blinding)

    config = {"method": untuned.config, **data.config, **plain(settings), "search": ranges}
    folder = writable_folder(output)
    tracker = Tracker(tracking, folder, data.task.name)
    with quiet_optuna(), Evaluator(data, blinding, workers, memory) as evaluator:
        scorer = Scorer(
            data=data,
            evaluator=evaluator,
            build=variant,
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


def _require_enough_groups(data: LabelledData, folds: int, is_learner: bool) -> None:
    count = len(set(data.dataset.groups))
    if count - math.ceil(count / folds) < 1 + is_learner:
        need = "two groups to fit and search on" if is_learner else "a group to search on"
        raise ConfigError(
            f"Each fold needs {need}, and another to hold out. '{data.name}' has {count} in all, "
            f"with folds={folds}. Add trees, plants or plots" + (", or raise folds." if count > 2 else ".")
        )


def _tune_on_record(search: Search, config: Config, tracker: Tracker, output: Path) -> Tuning:
    data, method, metric = search.scorer.data, config["method"]["name"], search.objective.metric
    name = f"{method} on {data.name}{data.simulated_mark}"
    with tracker.started(f"tuning {name}", config) as tracked:
        found = search.on("all groups", set(data.dataset.groups), partial(_logged, tracker, tracked, data))
        if not math.isfinite(found.best.value) or found.best.failed == len(data.dataset):
            why = found.best.error or "The references may not hold what it measures: choose another metric."
            raise InputError(f"No trial of {name} has a value of {metric}. {why}")
        estimate = held_out_estimate(search)
        if estimate.summary["tuned.seen_in_training"]:
            warn(
                f"'{method}' was fitted or tuned on these groups before, so they are not held out. Do not cite it."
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
            best=_best_config(search.scorer.build(found.best.setting), data, config),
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
        tags = {"role": "trial", **({"error": trial.error[:500]} if trial.error else {})}
        tracked.finish(None, trial.summary, tags, simulated=data.dataset.simulated)


def _best_config(best: Named[Any], data: LabelledData, config: Config) -> Config:
    """Leaves the seed and the device to the command that uses it, unless the method had its own."""
    own = {k: v for k, v in best.config.items() if k not in ("seed", "device") or v != config[k]}
    return {
        **own,
        "name": best.name.removesuffix(TUNED_SUFFIX) + TUNED_SUFFIX,
        "tasks": [data.task.name],
        "tuned_on": sorted({*own.get("tuned_on", ()), *data.dataset.groups}),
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
