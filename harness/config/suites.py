"""The config of a suite: which datasets of one task it holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...datasets import ConfigError
from .building import Choice
from .catalog import choices_hint, config_names, shipped_config
from .configs import YAML_SUFFIXES, Config, anchored_root, escaped, merged, read_config_file, resolved

# A shipped name, a YAML file, a config, or just the list of datasets.
SuiteChoice = Choice | Sequence[Any]

_KEYS = ("name", "about", "task", "datasets", "split")
_UNNAMED = "own"


@dataclass(frozen=True)
class Member:
    """One dataset of a suite. ``name`` and ``site``, where given, take the place of the dataset's own."""

    dataset: Any
    name: str | None = None
    site: str | None = None

    @property
    def has_own_name(self) -> bool:
        """A shipped set or a YAML file has. A folder's name, such as ``scans``, may be that of many sets."""
        given = self.dataset.get("name") if isinstance(self.dataset, Mapping) else self.dataset
        return isinstance(given, str | Path) and (
            str(given).lower().endswith(YAML_SUFFIXES)
            or (given != "folder" and given in config_names("dataset"))
        )


@dataclass(frozen=True, kw_only=True)
class Suite:
    name: str
    task: str | None
    split: str | None
    members: list[Member]


def find_suite(choice: str | Path) -> Config:
    """Paths in a file count from its folder. Interpolations such as ``${data_root}`` are left in."""
    if str(choice) in config_names("suite"):
        return {"name": str(choice), **shipped_config("suite", str(choice))}
    if not str(choice).lower().endswith(YAML_SUFFIXES):
        hint = choices_hint(str(choice), config_names("suite"))
        raise ConfigError(f"There is no suite '{choice}'. {hint} For your own, give a .yaml file.")
    path = Path(choice).expanduser().absolute()
    return anchored_suite({"name": path.stem, **read_config_file(path)}, path.parent)


def anchored_suite(config: Config, folder: Path) -> Config:
    def anchored(entry: Any) -> Any:
        if isinstance(entry, Mapping):
            named = {"name": anchored(entry["name"])} if "root" not in entry and "name" in entry else {}
            return anchored_root({**entry, **named}, folder)
        if not isinstance(entry, str) or entry in config_names("dataset"):
            return entry
        path = folder / Path(entry).expanduser()
        return escaped(str(path)) if path.exists() else entry

    entries = config.get("datasets")
    if isinstance(entries, Mapping):
        return {**config, "datasets": {name: anchored(entry) for name, entry in entries.items()}}
    return {**config, "datasets": list(map(anchored, entries))} if isinstance(entries, list) else config


def build_suite(choice: SuiteChoice, data_root: str | Path | None) -> Suite:
    config = _full_config(choice, data_root)
    for key in config:
        if key not in _KEYS:
            raise ConfigError(f"There is no setting suite.{key}. {choices_hint(str(key), _KEYS)}")
    entries = config.get("datasets")
    if not entries or not isinstance(entries, Mapping | list | tuple):
        raise ConfigError("A suite needs a list of datasets, as in 'datasets: [marsh, my_plots.yaml]'.")
    named = entries.items() if isinstance(entries, Mapping) else [(None, entry) for entry in entries]
    return Suite(
        name=str(config.get("name", _UNNAMED)),
        task=config.get("task"),
        split=config.get("split"),
        members=[_member(entry, name) for name, entry in named],
    )


def _full_config(choice: SuiteChoice, data_root: str | Path | None) -> Config:
    if isinstance(choice, str | Path):
        return resolved(find_suite(choice), data_root)
    if not isinstance(choice, Mapping):
        return {"datasets": choice}
    if "datasets" in choice or "name" not in choice:
        return dict(choice)
    base = _full_config(choice["name"], data_root)
    return {**merged(base, choice), "name": base["name"]}


def _member(entry: Any, name: object) -> Member:
    name = None if name is None else str(name)
    if not isinstance(entry, Mapping):
        return Member(entry, name)
    config = dict(entry)
    site = config.pop("site", None)
    # Beside a root, a name that is not shipped only says what the folder is called.
    if "root" in config and "_target_" not in config and config.get("name") not in config_names("dataset"):
        own = config.pop("name", None)
        name = name or (None if own is None else str(own))
    return Member(config, name, None if site is None else str(site))
