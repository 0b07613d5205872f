"""Which scores are on data that their method was developed on, or on a site that it has met."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from ...datasets import ConfigError
from ...methods.contract import model_of, training_groups_of
from ..config.building import Named
from ..config.catalog import shipped_configs
from ..config.configs import class_path
from ..config.sites import set_names, site_of
from .run_folder import Run

KEY = "developed_on"
SEEN = "seen_in_development"
TUNED_SUFFIX = "_tuned"

_WHOLE_SET = "all"
_DESCRIPTIVE_KEYS = {"about", "tasks", "_target_", KEY}


@dataclass(frozen=True)
class Exposure:
    """For each dataset's name, the groups that shaped a method.

    A group may be a glob. A name without groups says only that the method has met that site.
    """

    groups_of_set: Mapping[str, frozenset[str]]

    @classmethod
    def of(cls, *declarations: object) -> "Exposure":
        joined: dict[str, frozenset[str]] = {}
        for declaration in declarations:
            for name, groups in _checked(declaration).items():
                joined[name] = joined.get(name, frozenset()) | groups
        return cls(joined)

    def covers(self, names: Iterable[str], groups: Iterable[str]) -> list[bool]:
        """Whether each group of the dataset that goes by these names is one of them."""
        patterns = {each for name in names for each in self.groups_of_set.get(name, ())}
        return [any(_names(pattern, group) for pattern in patterns) for group in groups]

    def mentions(self, names: Iterable[str]) -> bool:
        return any(name in self.groups_of_set for name in names)

    @property
    def sites(self) -> set[str]:
        return {site_of({"name": name}) for name in self.groups_of_set}

    @property
    def declaration(self) -> dict[str, str | list[str]]:
        return {
            name: _WHOLE_SET if "*" in groups else sorted(groups)
            for name, groups in self.groups_of_set.items()
        }


def exposure_of(method: Named[Any], *, refitted: bool) -> Exposure:
    """All that its config, its class and the classes that it extends declare, and what its model learned from."""
    instance = method.instance
    targets = [class_path(owner) for owner in type(instance).__mro__]
    declarations = [method.config.get(KEY), getattr(instance, KEY, None), *_shipped(method.name, targets)]
    if not refitted:
        model = model_of(instance)
        declarations.append(model.details.get(KEY) if model else None)
        # A training on a suite puts the set's name before each group.
        parts = (str(group).partition("/") for group in training_groups_of(instance))
        declarations += [{name: [group]} for name, _, group in parts if group]
    return Exposure.of(*declarations)


def written_by_user(method: Named[Any]) -> Exposure:
    """The part that may hold a slip of the pen, unlike what is shipped or what `tune` wrote."""
    is_ours = method.name in shipped_configs("method") or method.name.endswith(TUNED_SUFFIX)
    return Exposure.of(*(() if is_ours else (method.config.get(KEY), getattr(method.instance, KEY, None))))


def stored_exposure(method: Mapping[str, Any]) -> Exposure:
    """What a method's stored config declares, and what the shipped method declares today."""
    return Exposure.of(method.get(KEY), *_shipped(method.get("name"), [method.get("_target_")]))


def with_exposure(run: Run) -> Run:
    """A run from before methods declared anything gets today's declaration of its method."""
    if SEEN in run.samples:
        return run
    dataset = run.config.get("dataset", {"name": run.dataset})
    exposure = stored_exposure(run.config.get("method", {}))
    seen = exposure.covers(set_names(dataset), run.samples["group"])
    site = run.site or site_of(dataset)
    return replace(
        run,
        site=site,
        met_site=run.met_site or site in exposure.sites or bool(run.summary.get("seen_in_training")),
        samples=run.samples.assign(**{SEEN: seen}),
        summary={**run.summary, SEEN: float(sum(seen))},
    )


def seen_samples(run: Run) -> "pd.Series[bool]":
    return run.samples["seen_in_training"] | run.samples[SEEN]


def _names(pattern: str, group: str) -> bool:
    """Either may leave out the folders."""
    return f"/{pattern}".endswith(f"/{group}") or fnmatchcase(f"/{group}", f"*/{pattern}")


def _checked(declaration: object) -> dict[str, frozenset[str]]:
    if not declaration:
        return {}
    if isinstance(declaration, str):
        declaration = [declaration]
    if isinstance(declaration, list | tuple) and all(isinstance(name, str) for name in declaration):
        declaration = dict.fromkeys(declaration, _WHOLE_SET)
    if isinstance(declaration, Mapping):
        listed = {
            str(name): [groups] if isinstance(groups, str | int) else groups
            for name, groups in declaration.items()
        }
        if all(_is_list_of_names(groups) for groups in listed.values()):
            return {
                name: frozenset("*" if group == _WHOLE_SET else str(group) for group in groups)
                for name, groups in listed.items()
            }
    raise ConfigError(
        f"{KEY}={declaration!r} is not valid. Give each dataset's groups, or all, as in "
        "{marsh: [Patch_1, Patch_6], chablais3: all}."
    )


def _is_list_of_names(groups: object) -> bool:
    is_list = isinstance(groups, list | tuple | set | frozenset)
    return is_list and all(type(group) in (str, int) for group in groups)  # type: ignore[attr-defined]


def _shipped(name: object, targets: Sequence[object]) -> list[object]:
    """A variant shares the history of its class's plain config, so a new name or an object hides nothing."""
    return [
        config.get(KEY)
        for own, config in shipped_configs("method").items()
        if config["_target_"] in targets and (own == name or set(config) <= _DESCRIPTIVE_KEYS)
    ]
