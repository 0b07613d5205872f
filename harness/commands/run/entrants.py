"""The methods of a run, the baselines beside them, and what each is fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ....datasets import ConfigError, Dataset
from ....methods.contract import is_fitted, learns
from ...config.building import Named
from ...config.configs import Config, flattened
from ...config.sites import set_names, site_of
from ...console import warn
from ...core.fitting import FitMode, Fold, plan_folds
from ...execution.labelled_data import LabelledData
from ...execution.sets.selection import SetSelection
from ...results.exposure import KEY, Exposure, exposure_of

# What answers for the samples of one set. A tuned method has other parameters in each fold.
Plan = list[tuple[Named[Any], list[Fold]]]


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """A method that was asked for, a baseline that others are measured against, or both.

    Attributes:
        plans: One for each set.
        cross_validated: It is fitted or tuned on the other folds of what it is scored on.
        met_sites: The sites that shaped it before this run, or that it is fitted on.
        tuning: The keys that a tuned method adds to the run's config.
    """

    label: str
    method: Named[Any]
    plans: list[Plan]
    requested: bool
    is_baseline: bool
    in_sweep: bool
    cross_validated: bool
    exposure: Exposure
    met_sites: set[str]
    tuning: Config | None = None
    choices: list[dict[str, Any]] | None = None


def line_up(
    methods: Sequence[Named[Any]],
    baselines: Sequence[Named[Any]],
    selection: SetSelection,
    train: LabelledData | None,
    *,
    fit: FitMode,
    folds: int,
    seed: int,
) -> list[Entrant]:
    everyone = [*methods, *(each for each in baselines if not _is_among(each, methods))]
    entrants: list[Entrant] = []
    for position, method in enumerate(everyone):
        requested = position < len(methods)
        try:
            folds_of_set = _folds(
                method.instance, selection, train, fit if requested else "auto", folds, seed
            )
        except ConfigError as error:
            if requested:
                raise
            warn(f"The baseline '{method.name}' learns, and is left out. {error}")
            continue
        label = _label(method, everyone)
        if any(entrant.label == label for entrant in entrants):
            label += f" #{position + 1}"
        refitted = folds_of_set[0][0].train is not None
        exposure = exposure_of(method, refitted=refitted)
        trained_at = {site_of(train.config["dataset"])} if train and refitted else set()
        entrants.append(
            Entrant(
                label=label,
                method=method,
                plans=[[(method, each)] for each in folds_of_set],
                requested=requested,
                is_baseline=_is_among(method, baselines),
                in_sweep=sum(type(each.instance) is type(method.instance) for each in everyone) > 1,
                cross_validated=refitted and train is None,
                exposure=exposure,
                met_sites=_met_sites(exposure, selection, train if refitted else None) | trained_at,
            )
        )
    if train is not None and not any(fitted_on(entrant) is not None for entrant in entrants):
        raise ConfigError("No method here is fitted, so train_dataset would do nothing. Leave it out.")
    return entrants


def fitted_on(entrant: Entrant) -> Dataset | None:
    """The training set of its first fold, which is that of all unless it is cross-validated."""
    _, folds = entrant.plans[0][0]
    return folds[0].train


def _folds(
    method: Any, selection: SetSelection, train: LabelledData | None, fit: FitMode, folds: int, seed: int
) -> list[list[Fold]]:
    """For each set. In a suite, a learner is fitted on the other sites."""
    refits = learns(method) and (fit is True or (fit == "auto" and not is_fitted(method)))
    if train or not (selection.is_suite and refits):
        given = train.dataset if train else None
        return [plan_folds(method, each.data.dataset, given, fit, folds, seed) for each in selection.sets]
    folds_of_set: list[list[Fold]] = [[] for _ in selection.sets]
    for split in selection.splits(selection.everything, folds, seed):
        for position, indices in selection.by_set(split.test).items():
            folds_of_set[position].append(Fold(selection.subset(split.train), indices))
    return folds_of_set


def _met_sites(exposure: Exposure, selection: SetSelection, train: LabelledData | None) -> set[str]:
    """A suite may put a set at another site than the set's own config does."""
    trained_on = set(set_names(train.config["dataset"])) if train else set()
    sites = set(exposure.sites)
    for each in selection.sets:
        config = each.data.config["dataset"]
        is_known = exposure.mentions(each.names) or trained_on.intersection([each.data.name, each.own_name])
        if is_known or site_of(config) in exposure.sites:
            sites.add(each.site)
    return sites


def _parameters(method: Named[Any]) -> Config:
    """A method is the same whether or not its config repeats what it was developed on."""
    return {key: value for key, value in flattened(method.config).items() if KEY not in key.split(".")}


def _is_among(method: Named[Any], others: Sequence[Named[Any]]) -> bool:
    return any(_parameters(method) == _parameters(other) for other in others)


def _label(method: Named[Any], everyone: Sequence[Named[Any]]) -> str:
    """The name, with the parameters that differ among methods of that name."""
    namesakes = [_parameters(other) for other in everyone if other.name == method.name]
    varied = [
        f"{key}={value}"
        for key, value in _parameters(method).items()
        if key != "model_digest" and any(each.get(key) != value for each in namesakes)
    ]
    return " ".join([method.name, *varied])
