"""Opens the dataset of a verb, or each set of its suite that is present."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ....datasets import ConfigError, InputError
from ....datasets.samples.transforms import Transform
from ...config.building import Choice, DatasetChoice, Named, build_dataset
from ...config.sites import site_of
from ...config.suites import Member, Suite, SuiteChoice, build_suite
from ...console import reason, warn
from ...core.blinding import Blinding
from ...core.suitability.faults import warn_of_faults
from ..cache import Cache
from ..labelled_data import LabelledData, labelled_data
from .selection import ScoredSet, SetSelection

_ABSENT = "not present"


def select_sets(
    dataset: DatasetChoice | None,
    suite: SuiteChoice | None,
    task: Choice | None,
    data_root: str | Path | None,
    *,
    read: Mapping[str, Any] | None,
    transforms: Mapping[str, Any] | Sequence[Transform],
    keep_fields: tuple[str, ...],
    seed: int,
    cache: Cache | None = None,
) -> SetSelection:
    if dataset is None and suite is None:
        raise ConfigError("Give dataset=NAME or suite=NAME. `treebench list` shows the choices.")
    if dataset is not None and suite is not None:
        raise ConfigError(
            "Give dataset= or suite=, not both. To change a suite, set suite.split=test or suite.datasets=[A,B]."
        )
    chosen = None if suite is None else build_suite(suite, data_root)
    if chosen and chosen.task:
        task = _task_of_suite(task, chosen)

    def open_set(choice: DatasetChoice) -> ScoredSet:
        data = labelled_data(
            choice, task, data_root, read=read, transforms=transforms, seed=seed, cache=cache
        )
        return ScoredSet(
            data, site_of(data.config["dataset"]), Blinding(data.task.instance, keep_fields, seed)
        )

    if chosen:
        return _present_sets(chosen, partial(build_dataset, data_root=data_root), open_set)
    assert dataset is not None
    only = open_set(dataset)
    return SetSelection(name=only.data.name, sets=[only])


def require_usable_sets(selection: SetSelection) -> None:
    """A suite's sets were tried as they were opened."""
    if not selection.is_suite:
        _require_a_usable_sample(selection.sets[0])


def warn_of_one_site(selection: SetSelection) -> None:
    if selection.is_suite and not selection.spans_sites:
        warn(f"The sets of '{selection.name}' are all of one site, so its folds hold out groups, not sites.")


def _require_a_usable_sample(scored: ScoredSet) -> None:
    """If no sample can be scored, the description is wrong, and no method should be blamed for it."""
    data, errors = scored.data, []
    for index in range(len(data.dataset)):
        try:
            sample = data.dataset[index]
            data.task.instance.protocol(sample.reference)
            scored.blinding.hide(sample.cloud)
        except Exception as error:
            errors.append(error)
        else:
            # One sample speaks for all, since they share their reading options.
            warn_of_faults(data.task.instance, sample.cloud, f"'{sample.name}' of '{data.name}'")
            return
    first = errors[0]
    raise InputError(f"No sample of '{data.name}' can be scored. The first: {reason(first)}") from first


def _task_of_suite(task: Choice | None, suite: Suite) -> Choice:
    settings = dict(task) if isinstance(task, Mapping) else {"name": task}
    if settings.get("name") not in (None, suite.task):
        raise ConfigError(
            f"The suite '{suite.name}' is for task={suite.task}, not {settings['name']}. Change one of them."
        )
    return {**settings, "name": suite.task}


def _present_sets(
    suite: Suite, describe: Callable[[Any], Named[Any]], open_set: Callable[[Any], ScoredSet]
) -> SetSelection:
    sets: list[ScoredSet] = []
    left_out: dict[str, str] = {}
    for member in suite.members:
        described = describe(member.dataset)
        name = member.name or described.name
        if name in left_out or any(each.data.name == name for each in sets):
            raise ConfigError(
                f"The suite has two sets called '{name}'. Name each, as in 'datasets: {{north: ..., south: ...}}'."
            )
        if "root" in described.config and not Path(described.config["root"]).exists():
            left_out[name] = _ABSENT
        elif (choice := _in_split(member, suite.split, describe)) is None:
            left_out[name] = f"no split '{suite.split}'"
        else:
            try:
                sets.append(_usable(open_set(choice), name, member))
            except InputError as error:
                left_out[name] = str(error).rstrip(".")
    reasons = "; ".join(f"{name} ({why})" for name, why in left_out.items())
    if not sets:
        raise InputError(
            f"No set of the suite '{suite.name}' can be run: {reasons}. Check data_root, or fetch one with "
            "`treebench download dataset=NAME`."
        )
    if len(tasks := sorted({each.data.task.name for each in sets})) > 1:
        raise ConfigError(
            f"The sets of a suite must be of one task, not {' and '.join(tasks)}. Set suite.task."
        )
    if left_out:
        warn(f"The suite '{suite.name}' goes on without: {reasons}.")
    return SetSelection(name=suite.name, sets=sets, is_suite=True, split=suite.split, left_out=left_out)


def _in_split(member: Member, split: str | None, describe: Callable[[Any], Named[Any]]) -> Any:
    """The choice of that part of the set, or None if it has none."""
    if split is None:
        return member.dataset
    if not isinstance(member.dataset, str | Path | Mapping):
        return None
    config = member.dataset if isinstance(member.dataset, Mapping) else {"name": member.dataset}
    try:
        describe(part := {**config, "split": split})
    except ConfigError:  # the whole set has just been built, so the split is what it refuses
        return None
    return part


def _usable(scored: ScoredSet, name: str, member: Member) -> ScoredSet:
    data: LabelledData = scored.data
    site = site_of({**data.config["dataset"], "name": name}) if scored.site == data.name else scored.site
    config = {**data.config, "dataset": {**data.config["dataset"], "name": name}}
    own_name = data.name if member.has_own_name else None
    named = ScoredSet(replace(data, name=name, config=config), member.site or site, scored.blinding, own_name)
    _require_a_usable_sample(named)
    return named
